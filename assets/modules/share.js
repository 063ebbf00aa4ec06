// Sharing and downloads.

/** @import { Figure } from "./messages.d.ts" */
import { plotly, shownFigures } from "./chart.js";
import { flow } from "./labels.js";
import { annotation, coloured, layOut } from "./layout.js";
import { isAnswered, presentLink } from "./link.js";
import { byId, onPage, shared, state } from "./page.js";
import { stills } from "./player.js";

const REPORT = { width: 1000, chartHeight: 560, stillsHeight: 480, inset: 20, fontSize: 16 };

const dialog = () => /** @type {HTMLDialogElement} */ (byId("share"));

function address() {
  const link = isAnswered() ? shared.page?.short : presentLink();
  return `${location.origin}${location.pathname}${link ? `?${link}` : ""}`;
}

/** @param {string} text */
export function tell(text) {
  if (dialog().open) byId("share-message").textContent = text;
  else shared.say([text], "note");
}

/**
 * @param {string} text
 * @param {string} what
 */
async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A classroom server on plain HTTP has no clipboard API.
    const field = dialog().appendChild(Object.assign(document.createElement("textarea"), { value: text }));
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    if (!copied) return tell("The browser would not copy; please select the text and copy it yourself.");
  }
  tell(`${what} copied.`);
}

/**
 * @param {string} href
 * @param {string} download
 */
const save = (href, download) => Object.assign(document.createElement("a"), { href, download }).click();

/** @param {string} ending */
const fileName = (ending) => `forewarn-${shared.page?.model}-${shared.page?.view}${ending}`;

function finishedPicture() {
  if (!state.stale && shared.picture?.progress === 1 && plotly) return shared.picture;
  tell("There is no finished result to save yet.");
}

/**
 * The figure as the page shows it, but always light, between its words and the link that makes it again.
 * @param {Figure} shown
 */
function forReport(shown) {
  const { width, inset, fontSize } = REPORT;
  const notes = [...byId("numbers").children, byId("remark")].map((part) =>
    [...part.childNodes].filter((node) => !(node instanceof HTMLButtonElement)).map((node) => node.textContent).join("")
  );
  /** @type {{ label: import("./labels.js").Label, size: number }[]} */
  const words = [];
  let y = inset;
  const write = (/** @type {string[]} */ texts, /** @type {number} */ size, colour = "var(--muted)") => {
    const phrases = texts.map((text) => ({ text: text.trim().replace("βc", "β_c"), colour, weight: 400 }));
    const { labels, height } = flow(phrases, { left: inset, top: y, width: width - 2 * inset }, size);
    words.push(...labels.map((label) => ({ label, size })));
    y += height + size / 2;
  };
  write([shared.page?.title ?? ""], 14);
  write([byId("summary").textContent ?? ""], 22, "var(--ink)");
  write(notes, fontSize);
  const [frames, stillsTop] = [stills(900), y];
  const top = y += frames.length ? REPORT.stillsHeight : 0;
  y += REPORT.chartHeight;
  write([`Forewarn ?${shared.page?.link}`], 10);

  const sheet = { width, height: y + inset, fontSize, top, bottom: y + inset - top - REPORT.chartHeight, inset };
  const { data, layout } = layOut(shown, sheet).figure;
  const { margin } = layout;
  const [across, down] = [width - margin.l - margin.r, sheet.height - margin.t - margin.b];
  const side = REPORT.stillsHeight - 3 * fontSize;
  layout.images = frames.map(({ source, title }, i) => {
    const x = inset + i * width / 2;
    words.push({
      label: { text: title, x, y: stillsTop + fontSize, colour: "var(--ink)", weight: 600 },
      size: fontSize,
    });
    const place = { x: (x - margin.l) / across, y: 1 + (margin.t - stillsTop - 2 * fontSize) / down };
    return { source, xref: "paper", yref: "paper", ...place, sizex: side / across, sizey: side / down };
  });
  layout.annotations?.push(...words.map(({ label, size }) => annotation(label, margin, size)));
  return coloured({ data, layout }, "light");
}

/** @param {"png" | "svg"} format */
async function saveFigures(format) {
  const figures = (finishedPicture() ? shownFigures() : []).flatMap((figure) => figure ? [forReport(figure)] : []);
  for (const [index, figure] of figures.entries()) {
    const { width, height } = figure.layout;
    const image = await plotly?.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 });
    if (image) save(image, fileName(`${index ? `-${index + 1}` : ""}.${format}`));
  }
}

async function saveNumbers() {
  const picture = finishedPicture();
  if (picture && !picture.csv) tell("This view has no numbers to save.");
  if (!picture?.csv) return;
  if (state.status !== "done") tell("The theory is not solved yet, so this table lacks some of its rows.");
  save(URL.createObjectURL(new Blob([await shared.unpack(picture.csv)], { type: "text/csv" })), fileName(".csv"));
}

/** The old code and Python go at once, since the new ones may be slow to come. */
function fillDialog() {
  byId("share-link").textContent = address();
  for (const id of ["qr", "python"]) shared.set(id, { children: "" });
  shared.set("share-request", { data: { address: address(), asked: Date.now() } });
}

Object.assign(shared.actions, {
  "open-share": () => {
    byId("share-message").textContent = "";
    fillDialog();
    dialog().showModal();
  },
  "copy-link": () => copy(address(), "Link"),
  "copy-python": () => copy(byId("python").textContent ?? "", "Python"),
  "save-png": () => saveFigures("png"),
  "save-svg": () => saveFigures("svg"),
  "save-json": () => save(`_export/scenario?${presentLink()}`, "forewarn-scenario.json"),
  "save-csv": saveNumbers,
});
onPage(() => dialog().open && fillDialog());
