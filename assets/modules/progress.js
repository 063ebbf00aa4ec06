// How far a student has come with the lessons and challenges. It is kept in this browser alone.

import { read, write } from "./storage.js";
import { classStep } from "./votes.js";

/** @typedef {{ answer: number, tried: number[], done: boolean }} Step */

const [STEPS, SCORES] = ["forewarn-lessons", "forewarn-scores"];

/** @param {string} lesson */
export function stepOf(lesson) {
  const step = /** @type {Step | undefined} */ (read(STEPS)[lesson]);
  return Array.isArray(step?.tried) ? step : undefined;
}

/** @param {string} lesson The one on the page. In a live class, it is as far as the room is. */
export const presentStep = (lesson) => classStep() ?? stepOf(lesson);

/** @type {(lesson: string, step: Step) => void} */
export const saveStep = (lesson, step) => write(STEPS, { ...read(STEPS), [lesson]: step });

/** @param {string} challenge */
export const bestScore = (challenge) => Number(read(SCORES)[challenge]) || 0;

/** @type {(challenge: string, score: number) => void} */
export const saveScore = (challenge, score) =>
  write(SCORES, { ...read(SCORES), [challenge]: Math.max(score, bestScore(challenge)) });

export const forgetAll = () => [STEPS, SCORES].forEach((store) => write(store, {}));
