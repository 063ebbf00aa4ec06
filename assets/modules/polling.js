// Follows a job beside the page's own, on a plain route: Dash's renderer would only slow it.

import { TAB } from "./link.js";
import { onPicture, shared } from "./page.js";

let requests = 0;

/**
 * Yields how the job stands until that is final. The server follows one job for each `channel` of a tab, so a
 * new job on it ends the one before.
 * @param {string} route
 * @param {string} link
 * @param {string} channel
 * @returns {AsyncGenerator<{ final: boolean, error?: string, [field: string]: unknown }>}
 */
export async function* follow(route, link, channel) {
  const body = JSON.stringify({ tab: TAB + channel, number: ++requests, link });
  for (let final = false; !final;) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const progress = await (await fetch(route, { ...options, signal: AbortSignal.timeout(20_000) })).json();
    final = progress.final || Boolean(progress.error);
    yield { ...progress, final };
  }
}

let fetchedAhead = "";
// Has what will be wanted next computed now. A failure costs only that head start.
onPicture(async (picture) => {
  const links = shared.page?.ahead ?? [];
  if (picture?.progress !== 1 || fetchedAhead === links.join()) return;
  const own = fetchedAhead = links.join();
  try {
    for (const link of links) {
      for await (const _ of follow("_picture/unrefined", link, "a")) if (own !== fetchedAhead) return;
    }
  } catch {
    fetchedAhead = "";
  }
});
