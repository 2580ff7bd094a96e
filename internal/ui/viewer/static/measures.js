// The measurements beside the strip: this minute's average beat with its marks, and their trends.
import { floats, remembered } from "./api.js";
import { goAround } from "./navigate.js";
import { ACCENT, INK, LINE, MUTED, label, prepare, scale, timeAxis } from "./pen.js";
import { $, state } from "./state.js";

const [LEFT_PX, ROW_PX, AXIS_PX] = [40, 62, 16];
// A trend spans at least this much, so that what is too small to matter also looks small.
const LEAST_RANGE = { ms: 60, µV: 300 };

const askMinute = remembered("minute", (html) => html);
const askTrends = remembered("measurements", (answer) => ({
  from: answer.start_s,
  to: answer.end_s,
  series: answer.series
    .map((series) => ({ ...series, range: floats(series.range) }))
    .filter(({ range }) => range.some(Number.isFinite)),
}));

let axis;
let shownHTML;

function drawSeries(pen, { name, unit, range }, top) {
  const known = range.filter(Number.isFinite);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const margin = Math.max(0, LEAST_RANGE[unit] - (most - least)) / 2;
  const [low, high] = [10 * Math.floor((least - margin) / 10), 10 * Math.ceil((most + margin) / 10)];
  const yOf = (value) => top + ROW_PX - 6 - ((ROW_PX - 24) * (value - low)) / (high - low);
  for (const value of [low, high]) {
    pen.fillStyle = LINE;
    pen.fillRect(axis.left, Math.round(yOf(value)), axis.right - axis.left, 1);
    label(pen, value, axis.left - 4, yOf(value) + 4, MUTED, "right");
  }
  label(pen, `${name} (${unit})`, axis.left + 2, top + 13);
  const columnPx = (axis.right - axis.left) / (range.length / 2);
  pen.fillStyle = INK;
  for (let k = 0; k < range.length / 2; k++) {
    const y = yOf(range[2 * k + 1]);
    pen.fillRect(axis.left + k * columnPx, y - 0.75, columnPx, yOf(range[2 * k]) - y + 1.5);
  }
}

// askMeasures returns the function that draws them.
export async function askMeasures(record, view) {
  const atS = (view.from + view.to) / 2;
  const width = $("minute").clientWidth;
  const [html, trends] = await Promise.all([
    askMinute(record, { from: 60 * Math.floor(atS / 60) }),
    askTrends(record, { columns: width - LEFT_PX }),
  ]);
  return () => {
    // The server draws the beat as the report does, and escapes the names in it.
    if (html !== shownHTML || !$("minute").firstChild) $("minute").innerHTML = shownHTML = html;
    const height = trends.series.length * ROW_PX;
    const pen = prepare($("trends"), width, height + AXIS_PX);
    axis = scale(trends, LEFT_PX, width);
    if (height === 0) return label(pen, "No minute could be measured.", 0, 12, MUTED);
    timeAxis(pen, record, axis, height + 12, height);
    trends.series.forEach((series, row) => drawSeries(pen, series, row * ROW_PX));
    pen.fillStyle = ACCENT;
    pen.fillRect(Math.round(axis.xAt(atS)), 0, 1, height);
  };
}

$("trends").addEventListener("click", (event) => state.record && axis && goAround(axis.at(event.offsetX)));
