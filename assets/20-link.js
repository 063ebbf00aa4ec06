// The link is the page's only state. Every change goes to the server, which answers with the new link.
(() => {
  const { set, state, actions } = forewarn;
  const ANSWER_WITHIN_MS = 15000;
  const tab = (forewarn.tab = Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join(""));
  // A mark for each region's content, so that the server sends only what differs.
  const shown = {};
  let request = { number: 0, link: "", changes: {} };
  let addsHistory = false;
  let deadline;

  function send(link, changes, newEntry) {
    request = { tab, number: request.number + 1, link, changes, shown: { ...shown } };
    addsHistory ||= newEntry;
    forewarn.expect(request.number);
    clearTimeout(deadline);
    deadline = setTimeout(() => forewarn.fail("The server does not answer."), ANSWER_WITHIN_MS);
    set("request", { data: request });
  }

  forewarn.open = (link, newEntry = true) => send(link.replace(/^\?/, ""), {}, newEntry);
  // Changes that are still unanswered go along, since Dash drops the answer to an older request.
  forewarn.edit = (changes, newEntry = false) => send(request.link, { ...request.changes, ...changes }, newEntry);
  // Follows the same link once more, and leaves the page as it is.
  forewarn.renumber = () => ++request.number;

  function fill(name, { mark, children }) {
    shown[name] = mark;
    // A new key makes React build the region afresh, so that no control keeps an old value.
    const content = { namespace: "dash_html_components", type: "Div", props: { key: mark, children, className: "region" } };
    set(name, { children: children.length ? content : null });
  }

  function writeAddress(link) {
    const address = `${location.pathname}?${link}`;
    const isNew = addsHistory && location.search !== `?${link}`;
    history[isNew ? "pushState" : "replaceState"](null, "", address);
    addsHistory = false;
    return isNew;
  }

  dash_clientside.forewarn.showPage = (page) => {
    if (page.number !== request.number) return;
    clearTimeout(deadline);
    if (page.failure) return forewarn.fail(page.failure);
    const before = forewarn.page;
    const edited = Object.keys(request.changes).length > 0;
    forewarn.page = page;
    request = { ...request, link: page.link, changes: {} };
    if (writeAddress(page.link) && !edited) scrollTo(0, 0);
    document.title = `${page.title} · Forewarn`;
    state({ mode: page.mode, view: page.view, model: page.model });
    forewarn.say([...page.problems, ...page.notes], page.problems.length ? "problem" : "note");
    Object.entries(page.regions).forEach(([name, region]) => fill(name, region));
    document.dispatchEvent(new CustomEvent("forewarn:page", { detail: { page, before, edited } }));
  };

  dash_clientside.forewarn.start = () => void import("./modules/main.js").then(() => forewarn.open(location.search, false));
  addEventListener("popstate", () => {
    addsHistory = false;
    forewarn.open(location.search, false);
  });

  actions.reset = () => forewarn.page && forewarn.open(forewarn.page.home);
  actions.retry = () => forewarn.edit({});
  actions["next-seed"] = () => forewarn.edit({ seed: String((Number(new URLSearchParams(request.link).get("seed")) + 1) % 2 ** 32) });

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-change]");
    if (button) forewarn.edit(JSON.parse(button.dataset.change), true);
    const link = event.target.closest("a[data-go]");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      forewarn.open(link.getAttribute("href"));
    }
  });
})();
