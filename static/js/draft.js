// Saves the form as a draft shortly after each change, so that a closed window loses nothing.
"use strict";

const draftForm = document.querySelector("form[data-draft]");
const draftStatus = draftForm.querySelector("[data-draft-status]");
let draftTimer;
let draftSaving = null;

async function saveDraft() {
  const body = new URLSearchParams(new FormData(draftForm));
  body.set("action", "autosave");
  draftSaving = fetch(draftForm.dataset.draft, { method: "POST", body }).catch(() => null);
  const saved = (await draftSaving)?.status === 204;
  draftSaving = null;
  draftStatus.textContent = saved
    ? "Draft saved. It is not submitted yet."
    : "The draft could not be saved. Keep this page open, and sign in again in another tab.";
}

draftForm.addEventListener("input", () => {
  clearTimeout(draftTimer);
  draftTimer = setTimeout(saveDraft, 1500);
});

// A draft that arrived after the submission would outlive it.
draftForm.addEventListener("submit", (event) => {
  clearTimeout(draftTimer);
  if (draftSaving) {
    event.preventDefault();
    draftSaving.then(() => draftForm.requestSubmit(event.submitter));
  }
});
