// The page loads this module, and through it all others.

import "./lesson.js";
import "./live.js";
import "./person.js";
import "./sheets.js";
