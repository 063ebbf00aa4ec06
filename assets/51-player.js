// Plays a film: transport buttons, the scrubber, the cursor on the curves, and the chosen person.
(() => {
  const { byId, element, actions } = forewarn;
  const LAYERS = ["news", "health"];
  let film = null;
  let frame = 0;
  let chosen = null;
  let held = null;
  let reel;
  let playing = false;
  let scrubber;

  function moveCursor() {
    const area = byId("figure-1").querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) return;
    const left = area.left - byId("secondary").getBoundingClientRect().left + (area.width * frame) / Math.max(1, film.frames - 1);
    byId("cursor").style.transform = `translateX(${left}px)`;
  }

  function render() {
    if (!film) return;
    for (const layer of LAYERS) {
      const canvas = byId(`canvas-${layer}`);
      const size = Math.round(Math.min(canvas.clientWidth, canvas.clientHeight) * Math.min(2, devicePixelRatio)) || 300;
      if (canvas.width !== size) Object.assign(canvas, { width: size, height: size });
      film.draw(canvas, layer, frame, chosen);
    }
    scrubber.value = frame;
    scrubber.style.setProperty("--filled", frame / Math.max(1, film.frames - 1));
    byId("frame-number").textContent = `Step ${frame}`;
    moveCursor();
    document.dispatchEvent(new CustomEvent("forewarn:person", { detail: { film, person: chosen, isHeld: chosen === held, frame } }));
  }

  function goTo(target) {
    if (!film) return;
    frame = Math.max(0, Math.min(film.frames - 1, target));
    render();
  }

  function play(on) {
    const run = (playing = on && film && {});
    byId("play").textContent = playing ? "Pause" : "Play";
    byId("person").setAttribute("aria-live", playing ? "off" : "polite");
    let due = performance.now();
    requestAnimationFrame(function tick(now) {
      if (!run || playing !== run) return;
      const interval = 1000 / byId("speed").value;
      const steps = Math.floor((now - due) / interval);
      if (steps > 0) {
        due += steps * interval;
        goTo(frame + Math.min(steps, 3));
      }
      if (frame === film.frames - 1) play(false);
      else requestAnimationFrame(tick);
    });
  }

  function writeLegends() {
    const entry = (style, words) => element("span", { className: "entry" }, element("i", { className: style }), words);
    for (const layer of LAYERS) {
      const entries = film.states[layer].map(([state, label]) => {
        const swatch = entry("swatch", label);
        swatch.style.setProperty("--swatch", `var(--${forewarn.Film.tone(state)})`);
        return swatch;
      });
      if (layer === "health") entries.push(entry("ring", "First case"));
      else if (film.ignorers.length) entries.push(entry("cross", "Ignores it"));
      if (layer === "news" && film.messengers.length) entries.push(entry("square", "Messenger"));
      byId(`legend-${layer}`).replaceChildren(...entries);
    }
  }

  function personAt(event) {
    const box = event.target.getBoundingClientRect();
    const side = Math.min(box.width, box.height);
    const share = (offset, length) => (offset - (length - side) / 2) / side;
    return film.nearest(share(event.clientX - box.left, box.width), share(event.clientY - box.top, box.height), frame);
  }

  function choose(person) {
    chosen = person;
    render();
  }

  const hold = (person) => choose((held = person));

  function wire() {
    // React does not own the scrubber: playback moves it many times a second.
    scrubber = byId("scrubber-place").appendChild(element("input", { id: "scrubber", type: "range", min: 0, step: 1 }));
    scrubber.addEventListener("input", () => pauseAt(Number(scrubber.value)));
    for (const canvas of LAYERS.map((layer) => byId(`canvas-${layer}`))) {
      canvas.addEventListener("pointermove", (event) => film && choose(personAt(event) ?? held));
      canvas.addEventListener("pointerdown", (event) => film && hold(personAt(event)));
      canvas.addEventListener("pointerleave", () => choose(held));
      canvas.addEventListener("keydown", (event) => {
        const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
        if (event.key === "Escape") hold(null);
        if (!move || !film) return;
        event.preventDefault();
        hold(((chosen ?? -move) + move + film.people) % film.people);
      });
    }
    new ResizeObserver(render).observe(byId("player"));
    // Dash replaces the figure's own element once Plotly has loaded, which can be after the film.
    new MutationObserver(() => film && moveCursor()).observe(byId("secondary"), { childList: true, subtree: true });
  }

  function pauseAt(target) {
    play(false);
    goTo(target);
  }

  document.addEventListener("forewarn:picture", async ({ detail: picture }) => {
    // A later picture of the same job brings the same film, which plays on.
    const own = JSON.stringify(picture?.film ?? null);
    if (own === reel) return;
    reel = own;
    if (playing) play(false);
    if (!picture?.film) {
      film = null;
      return forewarn.state({ film: "" });
    }
    if (film) forewarn.state({ film: "loading" });
    const loaded = await forewarn.Film.load(picture.film);
    if (reel !== own) return;
    if (!scrubber) wire();
    if (loaded.friends !== film?.friends) held = null;
    [film, frame, chosen] = [loaded, 0, held];
    scrubber.max = film.frames - 1;
    forewarn.state({ film: film.kind });
    writeLegends();
    render();
    play(!film.waits && !forewarn.page.lesson?.stepwise && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  });
  document.addEventListener("forewarn:restyle", render);

  // The frame on screen, drawn afresh for a report.
  forewarn.stills = (size) =>
    (film ? LAYERS : []).map((layer) => {
      const canvas = element("canvas", { width: size, height: size });
      film.draw(canvas, layer, frame, null, "light");
      return { source: canvas.toDataURL(), title: `${layer === "news" ? "Who knows" : "Who is ill"}, at step ${frame}` };
    });

  actions.play = () => {
    if (!playing && frame === film?.frames - 1) goTo(0);
    play(!playing);
  };
  actions["step-back"] = () => pauseAt(frame - 1);
  actions["step-on"] = () => pauseAt(frame + 1);
})();
