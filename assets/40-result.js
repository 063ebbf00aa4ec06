// Shows pictures as they stream in, and says how the job stands.
(() => {
  const { byId, set, state, actions } = forewarn;
  // The server answers every poll within three seconds, so this much silence means a lost connection.
  const SILENCE_MS = 6000;
  const QUIET_RETRIES = 2;
  // Longer than the server keeps an ended job's answer. The spread keeps a class from asking all at once.
  const ASK_AGAIN_MS = [12500, 16500];
  let awaited = null;
  let retries = 0;
  let silence;
  let written;

  function report(status, text = "", progress = null) {
    state({ status });
    byId("status-text").textContent = text;
    if (progress === null) byId("progress").removeAttribute("value");
    else byId("progress").value = progress;
  }

  function listen() {
    clearTimeout(silence);
    silence = setTimeout(() => {
      if (retries++ < QUIET_RETRIES) actions.retry();
      else forewarn.fail("The connection to the server was lost.");
    }, SILENCE_MS);
  }

  function settle(status, text) {
    clearTimeout(silence);
    awaited = null;
    report(status, text);
  }

  forewarn.expect = (number) => {
    clearTimeout(silence);
    awaited = number;
    state({ stale: "yes" });
    report("running", "Computing…");
  };
  forewarn.fail = (text) => {
    retries = 0;
    settle("failed", text);
  };

  function drawFigures(picture) {
    const fontSize = Math.round(parseFloat(getComputedStyle(byId("stage")).fontSize));
    picture.figures.forEach((figure, index) => {
      if (!figure) return;
      set(`figure-${index}`, { figure: forewarn.themed(figure, fontSize) });
      byId(`figure-${index}-frame`).setAttribute("aria-label", picture.description);
    });
  }

  function writeDetails() {
    const children = forewarn.picture?.details ?? null;
    const text = JSON.stringify(children);
    if (text !== written) set("details", { children });
    written = text;
  }

  function show(picture) {
    const before = forewarn.picture;
    forewarn.picture = picture;
    const figures = [0, 1].filter((index) => picture?.figures[index]).join("");
    state({ figures, stale: "" });
    document.dispatchEvent(new CustomEvent("forewarn:picture", { detail: picture }));
    if (picture) drawFigures(picture);
    // The curve is what the eye waits for, so the words follow it.
    if (picture && before) setTimeout(writeDetails);
    else writeDetails();
  }

  document.addEventListener("forewarn:page", ({ detail: { page, before } }) => {
    // A dimmed old picture helps after a small change, but would mislead under another model or view.
    if (["model", "view", "mode", "title"].some((part) => page[part] !== before?.[part]) && !page.news?.figures) show(null);
    if (page.news) showNews({ ...page.news, number: page.number });
    else settle(page.refusal ? "refused" : "done", page.refusal);
    if (page.job && page.number === awaited) set("job", { data: { tab: forewarn.tab, number: awaited, link: page.job } });
  });
  document.addEventListener("forewarn:restyle", () => forewarn.picture && drawFigures(forewarn.picture));

  function askAgainLater() {
    const [least, most] = ASK_AGAIN_MS;
    report("running", "Simulated. The room is busy, so the refined theory comes later…");
    clearTimeout(silence);
    silence = setTimeout(() => {
      awaited = forewarn.renumber();
      set("job", { data: { tab: forewarn.tab, number: awaited, link: forewarn.page.link } });
      listen();
    }, least + Math.random() * (most - least));
  }

  function showNews(news) {
    if (!news || news.number !== awaited) return;
    if (news.figures) retries = 0;
    if (news.error) return forewarn.fail(news.error);
    if (news.figures) show(news);
    if (news.owed) return askAgainLater();
    if (news.final) return news.figures ? settle("done") : forewarn.fail("The computation was stopped.");
    const progress = document.body.dataset.stale ? null : forewarn.picture?.progress ?? null;
    const working = progress === null ? "Computing…" : progress === 1 ? "Simulated. The refined theory is next…" : `Computing… ${Math.floor(100 * progress)}%`;
    report("running", news.place ? `Waiting: number ${news.place} in the queue` : working, progress === 1 ? null : progress);
    listen();
  }
  dash_clientside.forewarn.showNews = showNews;

  dash_clientside.forewarn.openCell = (click) => {
    const keys = forewarn.picture?.figures[0]?.layout.meta?.cellKeys;
    const cell = keys && click?.points.find((point) => point.curveNumber === 0);
    if (!cell) return;
    const heat = forewarn.picture.figures[0].data[0];
    const [row, column] = ["y", "x"].map((axis) => heat[axis].findLastIndex((edge) => edge < cell[axis]));
    const values = heat.customdata[row][column];
    forewarn.edit({ view: "curves", [keys[0]]: String(values[0]), [keys[1]]: String(values[1]) }, true);
    set("figure-0", { clickData: null });
  };

  actions.cancel = () => {
    set("job-cancel", { data: awaited });
    settle("cancelled", "Cancelled. What is shown is incomplete.");
  };
})();
