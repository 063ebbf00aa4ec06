// What the other scripts share. Dash loads them in the order of their names.
window.forewarn = {
  // What a button's data-action names.
  actions: {},
  // The server's latest description of the page, and the latest picture.
  page: null,
  picture: null,

  byId: (id) => document.getElementById(id),
  set: (id, props) => window.dash_clientside.set_props(id, props),
  // The stylesheet reads the page's state from the body's data attributes.
  state: (values) => Object.assign(document.body.dataset, values),

  element(tag, props, ...children) {
    const element = Object.assign(document.createElement(tag), props);
    element.append(...children);
    return element;
  },

  say(lines, kind = "problem") {
    const { byId, element, state } = forewarn;
    byId("message-text").replaceChildren(...lines.map((line) => element("p", {}, line)));
    state({ message: lines.length ? kind : "" });
    clearTimeout(forewarn.fading);
    if (kind === "note") forewarn.fading = setTimeout(() => forewarn.say([]), 8000);
  },

  async unpack(text) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  },
};

window.dash_clientside = { ...window.dash_clientside, forewarn: { start: () => void import("./modules/main.js").then(({ start }) => start()) } };

forewarn.actions.dismiss = () => forewarn.say([]);
forewarn.actions["close-dialog"] = (button) => button.closest("dialog").close();

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-action]");
  if (button) forewarn.actions[button.dataset.action](button);
});
