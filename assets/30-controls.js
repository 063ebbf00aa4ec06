// Turns the controls' events into edits of the link, and keeps the controls showing what the link holds.
(() => {
  const { byId, set } = forewarn;
  const openFolds = new Set();
  // The control in which the user is typing or dragging; an answer to an earlier edit must not overwrite it.
  let busy = null;
  let focused = null;

  const stopsOf = (slider) => JSON.parse(slider.closest("[data-stops]").dataset.stops);
  const keyOf = (element) => element.closest("[data-key]")?.dataset.key;

  // Where a value lies along a slider, in stops.
  function position(stops, value) {
    const above = stops.findIndex((stop) => stop >= value);
    if (above <= 0) return above === 0 ? 0 : stops.length - 1;
    return above - (stops[above] - value) / (stops[above] - stops[above - 1]);
  }

  function paint(slider, index, text) {
    slider.style.setProperty("--filled", index / slider.max);
    slider.setAttribute("aria-valuetext", text);
  }

  function show(control, value) {
    const key = control.dataset.key;
    const [box, slider, picker, toggle] = ["box", "slider", "pick", "switch"].map((kind) => byId(`${kind}-${key}`));
    if (box && box.value !== value) set(box.id, { value });
    if (picker) picker.value = value;
    toggle?.setAttribute("aria-checked", value === "on");
    if (slider) {
      const index = Math.round(position(stopsOf(slider), Number(value)));
      slider.value = index;
      paint(slider, index, value);
    }
    const varied = forewarn.page.varied.includes(key);
    control.toggleAttribute("data-varied", varied);
    for (const input of [box, slider, picker, toggle].filter(Boolean)) {
      input.disabled = varied;
      if (byId(`help-${key}`)) input.setAttribute("aria-describedby", `help-${key}`);
    }
  }

  function sync() {
    const values = forewarn.page?.values || {};
    for (const control of document.querySelectorAll("[data-key]")) {
      if (control.dataset.key in values && control.dataset.key !== busy) show(control, values[control.dataset.key]);
    }
  }

  // A region that is built afresh loses its open folds and the keyboard's focus.
  function restore() {
    sync();
    openFolds.forEach((id) => byId(id)?.setAttribute("open", ""));
    if (focused && document.activeElement === document.body) (byId(focused) ?? byId("lesson-title"))?.focus({ preventScroll: true });
  }

  function commit(element) {
    const key = keyOf(element);
    const value = element.type === "range" ? String(stopsOf(element)[element.value]) : element.value;
    busy = null;
    if (element.type === "range") {
      // Until the answer comes, any redrawing of the controls would put the slider back.
      forewarn.page.values[key] = value;
      set(`box-${key}`, { value });
    }
    forewarn.edit({ [key]: value }, key === "model");
  }

  document.addEventListener("input", ({ target }) => {
    if (!keyOf(target)) return;
    busy = keyOf(target);
    if (target.type !== "range") return;
    const value = String(stopsOf(target)[target.value]);
    paint(target, target.value, value);
    // Dash learns of it on release, since it takes several frames to.
    byId(`box-${busy}`).value = value;
  });
  document.addEventListener("change", ({ target }) => keyOf(target) && commit(target));
  document.addEventListener("click", ({ target }) => {
    if (target.getAttribute("role") !== "switch") return;
    const on = target.getAttribute("aria-checked") !== "true";
    target.setAttribute("aria-checked", on);
    forewarn.edit({ [keyOf(target)]: on ? "on" : "off" });
  });
  document.addEventListener("focusin", ({ target }) => (focused = target.id || "unnamed"));
  document.addEventListener("focusout", ({ target }) => keyOf(target) === busy && (busy = null));
  document.addEventListener("pointerdown", ({ target }) => {
    focused = null;
    if (!target.closest("#fold-ranges, #controls")) byId("fold-ranges")?.removeAttribute("open");
  });
  document.addEventListener("keydown", ({ key, target }) => {
    const ranges = key === "Escape" && target.closest("#fold-ranges");
    if (!ranges) return;
    ranges.open = false;
    ranges.querySelector("summary").focus();
  });
  document.addEventListener("toggle", ({ target }) => target.isConnected && openFolds[target.open ? "add" : "delete"](target.id), true);

  let watching = false;
  document.addEventListener("forewarn:page", ({ detail: { page, edited } }) => {
    if (!edited) busy = null;
    if ("picker" in page.regions) byId("side").scrollTo(0, 0);
    if (!watching) {
      const observer = new MutationObserver(restore);
      ["picker", "controls", "options", "tabs", "lead"].forEach((id) => observer.observe(byId(id), { childList: true, subtree: true }));
      watching = true;
    }
    sync();
  });
})();
