// Waits out a lost connection, or a server that restarts.

/** Pauses that grow, and are spread so that a whole class does not come back in the same instant. */
export class Backoff {
  #pause = 0;

  next() {
    this.#pause = Math.min(Math.max(500, 1.6 * this.#pause), 8000);
    return this.#pause * (1 + Math.random() / 2);
  }

  reset() {
    this.#pause = 0;
  }
}

const PROBE_MS = 8000;
const backoff = new Backoff();
/** @type {{ resume: (release: string) => void, timer: number } | null} */
let waiting = null;

async function probe() {
  const own = waiting;
  if (!own) return;
  clearTimeout(own.timer);
  const options = { cache: /** @type {const} */ ("no-store"), signal: AbortSignal.timeout(PROBE_MS) };
  const answer = await fetch("_release", options).then((answer) => answer.ok ? answer.text() : "").catch(() => "");
  if (waiting !== own) return;
  waiting = null;
  // A school's login page answers every address too, but not with the mark of a release.
  /^[0-9a-f]{16}$/.test(answer) ? own.resume(answer) : whenReachable(own.resume);
}

/** @param {(release: string) => void} resume Called with the server's release, once it answers again. */
export function whenReachable(resume) {
  waiting ??= { resume, timer: setTimeout(probe, backoff.next()) };
}

/** Only a whole result ends the growth of the pauses, since a failing server may still answer a probe. */
export function recovered() {
  clearTimeout(waiting?.timer);
  waiting = null;
  backoff.reset();
}

globalThis.addEventListener("online", probe);
document.addEventListener("visibilitychange", () => document.hidden || probe());
