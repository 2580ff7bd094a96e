// The conclusion, the mark of a finished review, and the list of edits.
import { Field } from "./drafts.js";
import { send } from "./edit.js";
import { showMoment } from "./navigate.js";
import { $, element, on, once, plural, state } from "./state.js";

const conclusion = new Field(
  $("conclusion"),
  () => state.record.review.conclusion ?? "",
  (text) => ({ action: "conclusion", text }),
).savesOnLeaving();

// The reviewer's name is stored with the mark, and stays in the tab for the next recording.
const finish = () => send({ action: "reviewed", text: $("reviewer").value.trim() });

function entry({ text, at_s, stands }, index) {
  const { review, can_edit } = state.record;
  const number = index + 1;
  const item = element("li", {}, element(stands ? "span" : "s", {}, text));
  const unfit = review.unfit?.find((edit) => edit.number === number);
  if (unfit) item.append(element("span", { className: "alert" }, ` No longer fits: ${unfit.reason}.`));
  if (at_s !== null) item.append(element("button", { onclick: () => showMoment(at_s) }, "show"));
  if (stands && can_edit)
    item.append(element("button", { onclick: once(() => send({ action: "withdraw", number })) }, "withdraw"));
  return item;
}

function showReview() {
  const { review, edits, redo, can_edit } = state.record;
  if (document.activeElement !== $("reviewer"))
    $("reviewer").value = review.reviewed ? (review.reviewer ?? "") : (sessionStorage.getItem("reviewer") ?? "");
  $("reviewer").readOnly = $("reviewed").disabled = $("conclude").disabled = !can_edit;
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
$("conclude").addEventListener("click", () => conclusion.save());
$("reviewer").addEventListener("input", () => sessionStorage.setItem("reviewer", $("reviewer").value));
$("reviewer").addEventListener("change", () => state.record?.review.reviewed && finish());
$("reviewed").addEventListener("change", ({ target }) => (target.checked ? finish() : send({ action: "reopen" })));
