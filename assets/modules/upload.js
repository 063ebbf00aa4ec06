// Bringing in a network or a scenario file. Nothing changes on the page until the server has accepted it.

import { edit, open } from "./link.js";
import { byId, shared } from "./page.js";
import { tell } from "./share.js";

/** @typedef {{ file?: File, options: Record<string, string> }} Slot */

const LIMIT_MB = Number(document.querySelector("meta[name=upload-limit-mb]")?.getAttribute("content"));
// Changing an option resets those after it, which were chosen for another reading of the file.
const ORDER = "part encoding header shape columns layered ties strays layer meetings weight".split(" ");
const NAMING = ["j", "names", "more"];
const OF_A_PAIR = ["w", "amount", "tie"];
/** @type {Record<string, Slot>} */
const slots = { info: { options: {} }, contact: { options: {} }, both: { options: {} } };
let latest = 0;

/** @param {string} id */
const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));
/** @param {Element} control */
const slotOf = (control) => slots[control.closest("[data-slot]")?.getAttribute("data-slot") ?? ""];
/** @param {unknown} error */
const messageOf = (error) => error instanceof Error ? error.message : String(error);

/**
 * @param {string} children
 * @param {string} [className]
 */
function say(children, className) {
  const paragraph = { namespace: "dash_html_components", type: "P", props: { children, className } };
  shared.set("reading-both", { children: paragraph });
}

/** @param {(file: File) => void} use */
function chooseFile(use) {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.addEventListener("change", () => input.files?.[0] && use(input.files[0]));
  input.click();
}

/**
 * @param {string} route
 * @param {BodyInit} body
 */
async function post(route, body) {
  const response = await fetch(route, { method: "POST", body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (!answer || !response?.ok) throw new Error(answer?.error || "The server did not take the file.");
  return answer;
}

/** @param {boolean} keep */
function form(keep) {
  const body = new FormData();
  body.set("link", shared.page?.link ?? "");
  slots.both.options.numbers = /** @type {HTMLSelectElement} */ (byId("both-numbers")).value;
  if (keep) body.set("keep", "yes");
  for (const [name, { file, options }] of Object.entries(slots)) {
    if (file && file.size > LIMIT_MB * 2 ** 20) {
      throw new Error(`${file.name} is larger than this server takes (FOREWARN_MAX_UPLOAD_MB is ${LIMIT_MB}).`);
    }
    if (file) body.set(name, file);
    body.set(`${name}-options`, JSON.stringify(options));
  }
  return body;
}

async function read(keep = false) {
  const number = ++latest;
  byId("use-network").toggleAttribute("disabled", true);
  say("Reading…");
  try {
    const { reports, changes } = await post("_upload/network", form(keep));
    if (number !== latest) return;
    for (const [name, children] of Object.entries(reports)) shared.set(`reading-${name}`, { children });
    byId("use-network").toggleAttribute("disabled", !changes);
    if (!keep || !changes) return;
    dialog("upload").close();
    edit(changes, true);
  } catch (error) {
    if (number === latest) say(messageOf(error), "refusal");
  }
}

/**
 * @param {Slot} slot
 * @param {File} [file]
 */
function replace(slot, file) {
  Object.assign(slot, { file, options: {} });
  for (const [name, other] of Object.entries(slots)) {
    if (name === "both") delete other.options.merge;
    else if (!other.file) other.options = {};
    if (other === slot || !other.file) shared.set(`reading-${name}`, { children: null });
  }
  read();
}

/**
 * @param {Slot} slot
 * @param {Record<string, string>} chosen
 */
function choose(slot, chosen) {
  const first = ORDER.findIndex((option) => option in chosen);
  const isOfTheFile = first >= 0 && first < ORDER.indexOf("layer");
  const sharing = isOfTheFile ? [slots.info, slots.contact].filter((other) => !other.file) : [];
  if (isOfTheFile || "layer" in chosen) {
    for (const { options } of [slot, ...sharing]) ORDER.slice(first).forEach((option) => delete options[option]);
  }
  // The columns say the shape themselves.
  if ("columns" in chosen) delete slot.options.shape;
  Object.assign(slot.options, chosen);
  read();
}

/**
 * Gives the control's column a role, and changes the others as far as that demands.
 * @param {HTMLElement} control
 * @param {string} role
 */
function chooseRole(control, role) {
  const slot = slotOf(control);
  const column = Number(control.dataset.column);
  // A quick second click comes before the table has been drawn again.
  /** @type {string[]} */
  let roles = slot.options.columns?.split(",") ?? JSON.parse(control.closest("table")?.dataset.roles ?? "[]");
  const was = roles[column];
  if (role === "i") roles = roles.map((each) => each !== "i" ? each : NAMING.includes(was) ? was : "skip");
  roles[column] = role === "names" && control.dataset.action && NAMING.includes(was) ? "skip" : role;
  const naming = roles.filter((each) => NAMING.includes(each));
  if (naming.length > 1) roles = roles.map((each) => each === "j" ? "names" : OF_A_PAIR.includes(each) ? "skip" : each);
  const first = roles.findIndex((each) => NAMING.includes(each));
  if (roles[first] === "more") roles[first] = "names";
  if (roles[first] === "names" && roles.some((each) => OF_A_PAIR.includes(each))) roles[first] = "j";
  choose(slot, { columns: Array.from(roles, (each) => each || "skip").join() });
}

shared.actions["open-upload"] = () => {
  byId("slot-contact").hidden = !shared.page?.hasContactLayer;
  dialog("upload").showModal();
  read();
};
shared.actions["choose-file"] = (button) => chooseFile((file) => replace(slotOf(button), file));
shared.actions["clear-file"] = (button) => replace(slotOf(button));
shared.actions["answer-file"] = (button) => choose(slotOf(button), JSON.parse(button.dataset.options ?? "{}"));
shared.actions["choose-column"] = (button) => chooseRole(button, button.dataset.role ?? "");
shared.actions["use-network"] = () => read(true);
document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLSelectElement && target.dataset.option)) return;
  if (target.dataset.column) chooseRole(target, target.value);
  else choose(slotOf(target), { [target.dataset.option]: target.value });
});

shared.actions["import-scenario"] = () =>
  chooseFile(async (file) => {
    try {
      const { link } = await post("_upload/scenario", file);
      dialog("share").close();
      open(link);
    } catch (error) {
      tell(messageOf(error));
    }
  });
