// Sends a form as soon as one of its choices changes.
// It is not deferred, or a click would be lost while the charts' script loads.
"use strict";

document.addEventListener("change", (event) => event.target.closest("form[data-at-once]")?.requestSubmit());
