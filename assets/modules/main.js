// The page loads this module, and through it all others.

import "./live.js";
import "./person.js";
