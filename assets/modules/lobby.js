// Starting, joining and running a class: the dialog, and the strip in the page's header.

/** @import { Room } from "./room.d.ts" */
import { edit, open } from "./link.js";
import { aside, button, draw, form, line, onForm, row, strong, tag } from "./markup.js";
import { byId, shared } from "./page.js";
import { command, enter, goToRoom, isStudent, isTeacher, onRoom, resume, room } from "./room.js";

let refusal = "";

const dialog = () => /** @type {HTMLDialogElement} */ (byId("class"));
const place = () => location.host + location.pathname.replace(/\/$/, "");
const isOnlyHere = () => /^(localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(location.hostname);

/** @param {Room} room */
function qrCode({ code }) {
  const address = `${location.origin}${location.pathname}?room=${code}`;
  return tag("img", { src: `_qr?${new URLSearchParams({ address })}`, alt: `QR code of ${address}` });
}

const entrance = () => [
  tag(
    "div.halves",
    {},
    tag(
      "section",
      {},
      tag("h3", {}, "For students"),
      form("code", "The four letters on the projector", "Join", { autocapitalize: "characters", maxlength: 9 }),
    ),
    tag(
      "section",
      {},
      tag("h3", {}, "For teachers"),
      line("Students follow your page, vote on its questions and hand in their picks. Nobody gives a name."),
      button("Start a class", "start-class", "button.primary"),
    ),
  ),
];

/** @param {Room} room */
function desk({ teachers = 1 }) {
  const second = tag(
    "details",
    {},
    tag("summary", {}, "Control from a second device"),
    form("pin", "Join with it, press Class there, and type its six digits here", "Add", { inputmode: "numeric" }),
    teachers > 1 && button("Only show the class on this one", { do: "GiveUpControl" }, "inline"),
  );
  const end = button("End class", "end-class");
  return [
    row(button("Our own network", "own-network"), tag("a.button", { href: "_room/results.csv" }, "Results (CSV)"), end),
    second,
  ];
}

/** @param {Room} room */
const seat = ({ pin = "" }) => [
  aside("Your teacher can give this device control with ", strong(pin.replace(/^.../, "$& ")), "."),
  row(button("Leave the class", "leave-class")),
];

/** @param {Room} room */
function invitation(room) {
  const warning = `Only this machine can reach ${location.hostname}. End the class, open this page under the ` +
    "machine's name or IP address, and start again. Without Docker, start Forewarn with --host 0.0.0.0.";
  const words = [
    line("Scan it, or go to ", strong(place()), ", press Class, and type"),
    tag("p.code", {}, room.code),
    tag("p.heads", { role: "status" }, strong(room.heads), " here"),
    isOnlyHere() && tag("p.refusal", {}, warning),
  ];
  return [tag("div.share", {}, qrCode(room), tag("div", {}, ...words, ...isTeacher() ? desk(room) : seat(room)))];
}

/** @param {Room} room */
function strip(room) {
  const offline = tag("span.unreachable", {}, "Offline");
  if (isStudent()) return [offline, tag("strong.code", {}, room.code)];
  const pace = room.isFree
    ? button("Call back", { do: "SetFree", free: false }, "button.primary")
    : button("Let go", { do: "SetFree", free: true }, "button", { title: "Let the class explore by itself" });
  const join = tag("span.wide-only.address", {}, "· join at ", strong(place()), " with");
  const code = [tag("strong.code.wide-only", {}, room.code), qrCode(room)];
  return [offline, tag("span", { id: "heads" }, `${room.heads} here`), join, ...code, isTeacher() && pace];
}

function show() {
  const inside = room && (isStudent() ? [line("You are in class ", strong(room.code), "."), ...seat(room)] : null);
  const body = room ? inside ?? invitation(room) : entrance();
  draw("class-body", [...body, refusal && tag("p.refusal", { role: "alert" }, refusal)]);
  draw("room-strip", room ? strip(room) : []);
}

/**
 * @param {Parameters<typeof enter>} request
 * @returns {Promise<boolean>}
 */
async function attempt(...request) {
  refusal = await enter(...request) ?? "";
  show();
  return !refusal;
}

function openDialog() {
  show();
  dialog().showModal();
}

/** Opens the address, which may name a class to join. */
export async function arrive() {
  const pairs = new URLSearchParams(location.search);
  const [key, code] = [...pairs].find(([key]) => key.toLowerCase() === "room") ?? [];
  // Chat programs add signs to the end of a link, and the code is its first letters.
  if (key && !await attempt("join", code?.match(/[a-z]+/i)?.[0] ?? code)) {
    pairs.delete(key);
    openDialog();
  }
  open(key ? String(pairs) : location.search, false);
  resume();
}

onForm("code", async (code) => {
  if (!await attempt("join", code)) return;
  dialog().close();
  goToRoom();
});
onForm("pin", (pin) => {
  command({ do: "ShareControl", pin });
  dialog().close();
});
Object.assign(shared.actions, {
  "open-class"() {
    refusal = "";
    openDialog();
  },
  // Sending the page's link again makes it the room's place.
  "start-class": async () => await attempt("start") && edit({}),
  "leave-class": async () => await attempt("leave") && dialog().close(),
  "end-class"() {
    if (!confirm("End the class, and delete its results?")) return;
    command({ do: "End" });
    dialog().close();
  },
  "own-network"() {
    command({ do: "OurNetwork" });
    dialog().close();
  },
});
onRoom(show);
