// Bringing in a network or a scenario file. Nothing changes on the page until the server has accepted it.
(() => {
  const { byId, set, element, actions } = forewarn;
  const LIMIT_MB = Number(document.querySelector("meta[name=upload-limit-mb]").content);
  const slots = { info: { options: {} }, contact: { options: {} }, both: { options: {} } };
  // Changing an option resets those after it, which were chosen for another reading of the file.
  const ORDER = ["part", "encoding", "shape", "header", "columns", "layer"];
  let latest = 0;

  const paragraph = (children, className) => ({ namespace: "dash_html_components", type: "P", props: { children, className } });
  const slotOf = (control) => slots[control.closest("[data-slot]").dataset.slot];

  function chooseFile(use) {
    const input = element("input", { type: "file" });
    input.addEventListener("change", () => input.files[0] && use(input.files[0]));
    input.click();
  }

  async function post(route, body) {
    const response = await fetch(route, { method: "POST", body }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (!answer || !response.ok) throw new Error(answer?.error || "The server did not take the file.");
    return answer;
  }

  function form(keep) {
    const body = new FormData();
    body.set("link", forewarn.page.link);
    slots.both.options.numbers = byId("both-numbers").value;
    if (keep) body.set("keep", "yes");
    for (const [name, { file, options }] of Object.entries(slots)) {
      if (file?.size > LIMIT_MB * 2 ** 20) throw new Error(`${file.name} is larger than this server takes (FOREWARN_MAX_UPLOAD_MB is ${LIMIT_MB}).`);
      if (file) body.set(name, file);
      body.set(`${name}-options`, JSON.stringify(options));
    }
    return body;
  }

  async function read(keep = false) {
    const number = ++latest;
    byId("use-network").disabled = true;
    set("reading-both", { children: paragraph("Reading…") });
    try {
      const { reports, changes } = await post("_upload/network", form(keep));
      if (number !== latest) return;
      for (const [name, children] of Object.entries(reports)) set(`reading-${name}`, { children });
      byId("use-network").disabled = !changes;
      if (!keep || !changes) return;
      byId("upload").close();
      forewarn.edit(changes, true);
    } catch (error) {
      if (number === latest) set("reading-both", { children: paragraph(error.message, "refusal") });
    }
  }

  function replace(slot, file) {
    Object.assign(slot, { file, options: {} });
    for (const [name, other] of Object.entries(slots)) {
      if (name === "both") delete other.options.merge;
      else if (!other.file) other.options = {};
      if (other === slot || !other.file) set(`reading-${name}`, { children: null });
    }
    read();
  }

  actions["open-upload"] = () => {
    byId("slot-contact").hidden = !forewarn.page.hasContactLayer;
    byId("upload").showModal();
    read();
  };
  actions["choose-file"] = (button) => chooseFile((file) => replace(slotOf(button), file));
  actions["clear-file"] = (button) => replace(slotOf(button), null);
  actions["use-network"] = () => read(true);
  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.option) return;
    const slot = slotOf(target);
    const { option } = target.dataset;
    const pickers = option === "columns" ? [...target.closest("tr").querySelectorAll("select")] : [target];
    if (ORDER.includes(option)) {
      const outdated = [...ORDER.slice(ORDER.indexOf(option) + 1), "meetings", "weight"];
      const sharing = option === "layer" ? [] : [slots.info, slots.contact].filter((other) => !other.file);
      for (const { options } of [slot, ...sharing]) outdated.forEach((each) => delete options[each]);
    }
    slot.options[option] = pickers.map((picker) => picker.value).join();
    read();
  });
  actions["merge-names"] = (button) => {
    slots.both.options.merge = button.dataset.value;
    read();
  };

  actions["import-scenario"] = () =>
    chooseFile(async (file) => {
      try {
        const { link } = await post("_upload/scenario", file);
        byId("share").close();
        forewarn.open(link);
      } catch (error) {
        forewarn.tell(error.message);
      }
    });
})();
