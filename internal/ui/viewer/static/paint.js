// Fetches and draws the view whenever it changes.
import { ask, askView } from "./api.js";
import { clock, day } from "./clock.js";
import { drawAxis, drawStrip } from "./draw.js";
import { askMeasures } from "./measures.js";
import { paperWidth } from "./navigate.js";
import { PX_PER_MM } from "./pen.js";
import { askPlots } from "./plots.js";
import { askSheet, drawSheet, drawSheetTitle, linesOf } from "./sheet.js";
import { $, announce, fail, on, say, select, state, view } from "./state.js";

function writeScale(record, shown, { axis, lines, gain = shown.gain }) {
  const round = (value) => Number(value.toPrecision(value < 20 ? 2 : 3));
  $("scale").textContent = [
    `${day(record, shown.from)} ${clock(record, shown.from)}`,
    `${round((axis ?? lines[0]).pxPerS / PX_PER_MM)} mm/s`,
    record.uncalibrated ? "the size is not calibrated" : `${round(gain)} mm/mV`,
  ].join(" · ");
}

function drawPaper(record, shown, data, width) {
  const isSheet = Boolean(linesOf(shown.to - shown.from));
  // The axis is drawn first, since its height decides what is left for the paper.
  if (isSheet) drawSheetTitle($("axis"), record, shown, data, width);
  else drawAxis($("axis"), record, shown, data, width);
  const room = { width, height: $("paper").clientHeight, showsDetails: state.showsDetails };
  const layout = (isSheet ? drawSheet : drawStrip)($("traces"), record, shown, data, room);
  writeScale(record, shown, layout);
  state.painted = { view: shown, data, width, ...layout };
}

// follow takes over the results that another tab, a command or a new run has made.
export async function follow() {
  const { name } = view;
  const record = await ask("record");
  if (name !== view.name || !state.record) return;
  // Another recording may have been cleaned into this folder.
  if (record.signal !== state.record.signal) select(undefined);
  state.record = record;
  announce("record");
}

async function paint() {
  const [{ record }, shown, width] = [state, { ...view }, paperWidth()];
  const isSheet = linesOf(shown.to - shown.from);
  const [data, ...drawers] = await Promise.all([
    isSheet ? askSheet(record, shown, width) : askView(record, shown.from, shown.to, width),
    ...($("plots").hidden ? [] : [askPlots(record, shown)]),
    ...($("measures").hidden ? [] : [askMeasures(record, shown)]),
  ]);
  if (record !== state.record) return;
  drawers.forEach((draw) => draw());
  drawPaper(record, shown, data, width);
  announce("painted");
  if (data.revision !== record.revision && state.editsUnderWay === 0 && !record.edits_problem) {
    say("The results have changed elsewhere, and this page has followed.");
    await follow();
  }
}

// Only one request is under way. Moves made meanwhile are drawn together after it.
let isLoading = false;
let isStale = false;

async function refresh() {
  isStale = true;
  if (isLoading || !state.record) return;
  isLoading = true;
  document.body.ariaBusy = "true";
  while (isStale && state.record) {
    isStale = false;
    await paint().catch(fail);
  }
  isLoading = false;
  if (state.record) document.body.ariaBusy = "false";
}

on("view", refresh);
on("record", () => view.to > view.from && refresh());
addEventListener("focus", refresh);
