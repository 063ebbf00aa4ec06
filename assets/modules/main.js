// The page loads this module, and through it all others.

import "./challenge.js";
import "./controls.js";
import "./curves.js";
import "./lesson.js";
import { open } from "./link.js";
import "./live.js";
import "./menus.js";
import "./person.js";
import "./result.js";
import "./share.js";
import "./sheets.js";

/** Called once Dash has built the page's frame. */
export const start = () => open(location.search, false);
