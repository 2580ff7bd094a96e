// Keeps what a key acts on, and what the page shows, the same thing.
import { beatAt, spanOf } from "./selection.js";
import { $, on, select, state, view } from "./state.js";

/** isDrawn is false while the paper still shows another place than the view's. */
export function isDrawn() {
  const shown = state.painted?.view;
  return shown?.name === view.name && shown.from < view.to && shown.to > view.from && isWithin(shown);
}

/**
 * isWithin reports whether some of the selection lies in a view. A class is seen on its card.
 * @param {{from: number, to: number}} span
 */
function isWithin({ from, to }) {
  const { selection } = state;
  if (!selection || selection.type === "class") return !selection || view.panel === "classes";
  const { start_s = selection.atS, end_s = selection.atS } = spanOf(selection);
  return end_s >= from && start_s <= to;
}

function dropUnseen() {
  if (!isWithin(view)) select(undefined);
}

function dropVanished() {
  const { selection, painted, record, editsUnderWay } = state;
  if (!painted || !record) return;
  const isSettled = editsUnderWay === 0 && painted.data.revision === record.revision && painted.axis && isDrawn();
  if (selection?.type === "beat" && isSettled && painted.data.beats && !beatAt(selection.atS)) select(undefined);
}

/** Nothing of one recording may stand under the name of another, even if that never opens. */
function clearPage() {
  for (const canvas of document.querySelectorAll("canvas"))
    canvas.getContext("2d")?.clearRect(0, 0, 2 * canvas.width, 2 * canvas.height);
  const parts = [
    "findings", "classes", "edits", "edited", "actions", "selected", "window", "scale", "minute", "leads",
  ];
  for (const id of parts) $(id)?.replaceChildren();
  for (const id of ["note", "report"]) $(id)?.toggleAttribute("hidden", true);
  for (const id of ["undo", "redo", "reviewed", "pdf", "disclosure"]) $(id)?.toggleAttribute("disabled", true);
  Object.assign($("reviewed") ?? {}, { checked: false });
  for (const dialog of document.querySelectorAll("dialog")) dialog.close("");
  document.title = "holter";
}

/** @type {{name?: string, from: number, to: number}} */
let lastShown = { from: 0, to: 0 };

/** After a jump, a paper that scrolls shows the finding's lead, or else the clearest. */
function showBestLead() {
  const { painted, record, selection } = state;
  if (!painted || !record) return;
  const [shown, paper] = [painted.view, $("paper")];
  const hasJumped = shown.name !== lastShown.name || shown.from > lastShown.to || shown.to < lastShown.from;
  lastShown = shown;
  if (!hasJumped || !painted.axis || !paper) return;
  /** @type {(grades: Uint8Array) => number} */
  const faultsOf = (grades) => grades.reduce((sum, grade) => sum + Math.max(0, grade - 1), 0);
  /** @type {number[]} */
  const faults = shown.leads.map((/** @type {number} */ lead) =>
    record.leads[lead] === selection?.event?.lead ? -1 : faultsOf(painted.data.grades[lead]),
  );
  /** @type {number[]} */
  const endsPx = painted.leadEndsPx;
  const topOf = (/** @type {number} */ k) => endsPx[k - 1] ?? 0;
  const isInSight = (/** @type {number} */ k) =>
    topOf(k) >= paper.scrollTop && endsPx[k] <= paper.scrollTop + paper.clientHeight;
  const best = [...faults.keys()].filter((k) => faults[k] === Math.min(...faults));
  if (!best.some(isInSight)) paper.scrollTop = topOf(best[0]);
}

on("view", dropUnseen);
on("panel", () => state.selection?.type === "class" && dropUnseen());
on("painted", dropVanished);
on("painted", showBestLead);
on("opening", clearPage);
