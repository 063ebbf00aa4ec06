// Follows a job beside the page's own, on a plain route: Dash's renderer would only slow it.

import { TAB } from "./link.js";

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
