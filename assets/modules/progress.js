// How far a student has come with the lessons and challenges. It is kept in this browser alone.

/** @typedef {{ answer: number, tried: number[], done: boolean }} Step */

const [STEPS, SCORES] = ["forewarn-lessons", "forewarn-scores"];
/** @type {Record<string, Record<string, unknown>>} Where storage is forbidden, progress lasts until a reload. */
const unsaved = {};

/**
 * Read anew each time, since another tab may have gone on.
 * @param {string} store
 * @returns {Record<string, unknown>}
 */
function read(store) {
  try {
    return unsaved[store] ?? { ...JSON.parse(localStorage.getItem(store) ?? "{}") };
  } catch {
    return {};
  }
}

/**
 * @param {string} store
 * @param {Record<string, unknown>} content
 */
function write(store, content) {
  try {
    localStorage.setItem(store, JSON.stringify(content));
  } catch {
    unsaved[store] = content;
  }
}

/** @param {string} lesson */
export function stepOf(lesson) {
  const step = /** @type {Step | undefined} */ (read(STEPS)[lesson]);
  return Array.isArray(step?.tried) ? step : undefined;
}

/** @type {(lesson: string, step: Step) => void} */
export const saveStep = (lesson, step) => write(STEPS, { ...read(STEPS), [lesson]: step });

/** @param {string} challenge */
export const bestScore = (challenge) => Number(read(SCORES)[challenge]) || 0;

/** @type {(challenge: string, score: number) => void} */
export const saveScore = (challenge, score) =>
  write(SCORES, { ...read(SCORES), [challenge]: Math.max(score, bestScore(challenge)) });

export const forgetAll = () => [STEPS, SCORES].forEach((store) => write(store, {}));
