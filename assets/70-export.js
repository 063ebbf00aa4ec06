// Sharing and downloads.
(() => {
  const { byId, element, actions } = forewarn;
  const REPORT = { width: 1000, height: 640, fontSize: 16 };

  const address = () => `${location.origin}${location.pathname}${forewarn.page?.short ? `?${forewarn.page.short}` : ""}`;

  function tell(text) {
    if (byId("share").open) byId("share-message").textContent = text;
    else forewarn.say([text], "note");
  }

  async function copy(text, what) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A classroom server on plain HTTP has no clipboard API.
      const field = (document.querySelector("dialog[open]") || document.body).appendChild(element("textarea", { value: text }));
      field.select();
      const copied = document.execCommand("copy");
      field.remove();
      if (!copied) return tell("The browser would not copy; please select the text and copy it yourself.");
    }
    tell(`${what} copied.`);
  }

  const save = (href, name) => element("a", { href, download: name }).click();
  const fileName = (ending) => `forewarn-${forewarn.page.model}-${forewarn.page.view}${ending}`;

  function finished() {
    const ready = !document.body.dataset.stale && forewarn.picture?.progress === 1 && forewarn.picture;
    if (!ready) tell("There is no finished result to save yet.");
    return ready;
  }

  const wrapped = (text, width) => text.match(new RegExp(`.{1,${width}}(?:[ &]|$)|.{1,${width}}`, "g")).map((line) => line.replaceAll("&", "&amp;"));

  // Always light, with a title, the summary, and the link that makes the figure again.
  function forReport(figure) {
    const { data, layout } = forewarn.themed(figure, REPORT.fontSize, "light");
    const summary = wrapped(forewarn.picture.description.replace(/([α-ω])_(\w+)/g, "$1<sub>$2</sub>"), 120);
    const link = wrapped(`Forewarn ?${forewarn.page.link}`, 130);
    const subtitle = { text: summary.join("<br>") };
    layout.title = { text: `<b>${forewarn.page.title}</b>`, subtitle, x: 0.02, y: 0.97, yanchor: "top" };
    const stills = forewarn.stills(900);
    const extra = stills.length ? 480 : 0;
    const height = REPORT.height + extra;
    layout.margin = { l: 90, r: Math.max(40, layout.margin.r), t: 110 + 20 * summary.length + extra, b: 80 + 14 * link.length };
    const area = height - layout.margin.t - layout.margin.b;
    const fixed = { xref: "paper", yref: "paper", showarrow: false };
    const credit = { ...fixed, text: link.join("<br>"), x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -64, align: "left", font: { size: 10 } };
    layout.images = stills.map(({ source }, i) => ({ source, xref: "paper", yref: "paper", x: 0.25 + i / 2, y: 1 + 30 / area, sizex: 0.48, sizey: 430 / area, xanchor: "center", yanchor: "bottom" }));
    const titles = stills.map(({ title }, i) => ({ ...fixed, text: title, x: 0.25 + i / 2, y: 1 + 462 / area, xanchor: "center", yanchor: "bottom" }));
    layout.annotations = [...(layout.annotations || []), credit, ...titles];
    return { data, layout: { ...layout, width: REPORT.width, height } };
  }

  async function saveFigures(format) {
    const figures = (finished()?.figures || []).filter(Boolean);
    for (const [index, figure] of figures.map(forReport).entries()) {
      const { width, height } = figure.layout;
      const image = await Plotly.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 });
      save(image, fileName(`${index ? `-${index + 1}` : ""}.${format}`));
    }
  }

  actions["open-share"] = () => {
    byId("share-link").textContent = address();
    byId("share-message").textContent = "";
    forewarn.set("python", { children: "" });
    forewarn.set("share-request", { data: { address: address(), asked: Date.now() } });
    byId("share").showModal();
  };
  actions["copy-link"] = () => copy(address(), "Link");
  actions["copy-python"] = () => copy(byId("python").textContent, "Python");
  actions["save-png"] = () => saveFigures("png");
  actions["save-svg"] = () => saveFigures("svg");
  actions["save-json"] = () => save(`_export/scenario?${forewarn.page.link}`, "forewarn-scenario.json");
  actions["save-csv"] = async () => {
    const picture = finished();
    if (picture && !picture.csv) tell("This view has no numbers to save.");
    if (!picture?.csv) return;
    save(URL.createObjectURL(new Blob([await forewarn.unpack(picture.csv)], { type: "text/csv" })), fileName(".csv"));
  };
  forewarn.tell = tell;
})();
