// The conclusion, the mark of a finished review, and the list of edits.
import { send } from "./edit.js";
import { showMoment } from "./navigate.js";
import { $, element, on, plural, state, view } from "./state.js";

// stored is the conclusion as last shown. What the user has typed since is never overwritten.
let stored = {};

const isUnsaved = () => $("conclusion").value !== stored.text;

function conclude() {
  if (!isUnsaved() || !state.record || stored.sent === $("conclusion").value) return;
  stored.sent = $("conclusion").value;
  send({ action: "conclusion", text: stored.sent });
}

function entry({ text, at_s, stands }, index) {
  const { review, can_edit } = state.record;
  const number = index + 1;
  const item = element("li", {}, element(stands ? "span" : "s", {}, text));
  const unfit = review.unfit?.find((edit) => edit.number === number);
  if (unfit) item.append(element("span", { className: "alert" }, ` No longer fits: ${unfit.reason}.`));
  if (at_s !== null) item.append(element("button", { onclick: () => showMoment(at_s) }, "show"));
  if (stands && can_edit)
    item.append(element("button", { onclick: () => send({ action: "withdraw", number }) }, "withdraw"));
  return item;
}

function showReview() {
  const { review, edits, redo, can_edit } = state.record;
  const text = review.conclusion ?? "";
  if (stored.name !== view.name || !isUnsaved() || stored.sent?.trim() === text) $("conclusion").value = text;
  stored = { name: view.name, text };
  $("conclude").disabled = !isUnsaved();
  $("conclusion").readOnly = $("reviewed").disabled = !can_edit;
  $("reviewed").checked = review.reviewed;
  $("edited").textContent = edits.length
    ? `${plural(review.edits, "edit")} in force: ${plural(review.beats_relabelled, "beat")} relabelled, ` +
      `${review.beats_added} added, ${review.beats_deleted} deleted.`
    : "Nothing has been edited.";
  $("edits").replaceChildren(...edits.map(entry).reverse());
  const last = edits.at(-1)?.text;
  Object.assign($("undo"), { disabled: !can_edit || !last, title: last ? `Undo: ${last} (Z)` : "" });
  Object.assign($("redo"), { disabled: !can_edit || !redo, title: redo ? `Redo: ${redo} (Shift+Z)` : "" });
}

on("record", showReview);
$("conclusion").addEventListener("input", () => ($("conclude").disabled = !isUnsaved()));
$("conclusion").addEventListener("change", conclude);
$("conclude").addEventListener("click", conclude);
$("reviewed").addEventListener("change", ({ target }) => send({ action: target.checked ? "reviewed" : "reopen" }));
addEventListener("beforeunload", (event) => state.record && isUnsaved() && event.preventDefault());
