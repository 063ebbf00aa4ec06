// Says how the newest request stands.

import { byId, state } from "./page.js";

/**
 * @param {"running" | "done" | "failed" | "refused" | "cancelled" | "offline"} status
 * @param {string} text
 * @param {number | null} progress
 */
export function report(status, text = "", progress = null) {
  state.status = status;
  byId("status-text").textContent = text;
  if (progress === null) byId("progress").removeAttribute("value");
  else byId("progress").setAttribute("value", String(progress));
}
