// The page loads this module, and through it all others.

import "./challenge.js";
import "./classroom.js";
import "./controls.js";
import "./curves.js";
import "./lesson.js";
import "./live.js";
import { arrive } from "./lobby.js";
import "./menus.js";
import "./person.js";
import "./result.js";
import "./share.js";
import "./sheets.js";
import "./upload.js";

/** Called once Dash has built the page's frame. */
export const start = arrive;
