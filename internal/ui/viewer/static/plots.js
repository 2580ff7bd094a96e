// The plots that lead into the signal: the rate over the whole recording, and the intervals around the view.
import { bytes, floats, pointsOf, remembered } from "./api.js";
import { chooseNear } from "./findings.js";
import { goAround, showBeat, showMoment } from "./navigate.js";
import { ACCENT, BEAT_COLOURS, INK, LINE, MUTED } from "./pen.js";
import { eventColour, fillSpan, gradeBand, label, plotPixels, prepare, scale, timeAxis } from "./pen.js";
import { $, clamp, state } from "./state.js";

const [LEFT_PX, RIGHT_PX] = [62, 8];
const TREND = { height: 96, top: 7, bottom: 60, ectopy: 62, grades: 76 };
const INTERVALS = { height: 88, top: 3, bottom: 73, shortestMs: 220, longestMs: 3000 };

const askTrend = remembered("trend", (answer) => ({
  means: floats(answer.mean_bpm),
  ranges: floats(answer.range_bpm),
  ectopic: floats(answer.ectopic),
  grades: bytes(answer.grades),
}));
const askIntervals = remembered("intervals", pointsOf);

let trendAxis;
let plotted;

// spanAround is a quarter of an hour, or more for a long view. It moves in steps, so that panning keeps it still.
function spanAround(record, view) {
  const stepS = Math.max(300, Math.ceil((view.to - view.from) / 300) * 300);
  const lengthS = Math.min(3 * stepS, record.to_s - record.from_s);
  const from = clamp(
    (Math.floor((view.from + view.to) / 2 / stepS) - 1) * stepS,
    record.from_s,
    record.to_s - lengthS,
  );
  return { from, to: from + lengthS };
}

function frameView(pen, axis, view, top, bottom) {
  const [left, right] = [Math.max(axis.left, axis.xAt(view.from)), Math.min(axis.right, axis.xAt(view.to))];
  Object.assign(pen, { fillStyle: "#0b5ea820", strokeStyle: ACCENT, lineWidth: 1 });
  const frame = [Math.round(left) - 0.5, top + 0.5, Math.max(2, Math.round(right - left)), bottom - top - 1];
  pen.fillRect(...frame);
  pen.strokeRect(...frame);
}

function rule(pen, axis, y, text) {
  pen.fillStyle = LINE;
  pen.fillRect(axis.left, Math.round(y), axis.right - axis.left, 1);
  label(pen, text, axis.left - 4, y + 4, MUTED, "right");
}

function drawRates(pen, axis, { means, ranges }, xOf) {
  const highest = ranges.reduce((most, bpm) => (bpm > most ? bpm : most), 120);
  const [lowestBPM, stepBPM] = [20, highest > 180 ? 100 : 50];
  const yOf = (bpm) =>
    TREND.bottom - (TREND.bottom - TREND.top) * clamp((bpm - lowestBPM) / (highest + 5 - lowestBPM), 0, 1);
  for (let bpm = stepBPM; bpm <= highest; bpm += stepBPM) rule(pen, axis, yOf(bpm), `${bpm} bpm`);
  pen.fillStyle = "#aab4bf";
  means.forEach((_, k) => {
    const [low, high] = [yOf(ranges[2 * k]), yOf(ranges[2 * k + 1])];
    pen.fillRect(xOf(k), high, xOf(k + 1) - xOf(k), low - high);
  });
  pen.beginPath();
  means.forEach((bpm, k) => {
    if (Number.isNaN(bpm)) return;
    if (k === 0 || Number.isNaN(means[k - 1])) pen.moveTo(xOf(k), yOf(bpm));
    pen.lineTo(xOf(k + 0.5), yOf(bpm));
  });
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1 }).stroke();
}

// drawEctopy has a lane for each label, the darker where there are more such beats.
function drawEctopy(pen, axis, { ectopic }, xOf) {
  const LANE_PX = 6;
  const most = ectopic.reduce((most, count) => Math.max(most, count), 1);
  ectopic.forEach((count, i) => {
    if (count === 0) return;
    const [column, lane] = [i >> 1, i & 1];
    Object.assign(pen, { fillStyle: BEAT_COLOURS["VS"[lane]], globalAlpha: 0.25 + 0.75 * Math.sqrt(count / most) });
    pen.fillRect(xOf(column), TREND.ectopy + lane * LANE_PX, xOf(column + 1) - xOf(column), LANE_PX);
  });
  pen.globalAlpha = 1;
  label(pen, "V", axis.left - 16, TREND.ectopy + 10, BEAT_COLOURS.V, "right");
  label(pen, "S", axis.left - 4, TREND.ectopy + 10, BEAT_COLOURS.S, "right");
}

// background is the trend without the view's frame, which alone changes from step to step.
const background = { canvas: document.createElement("canvas") };

function drawTrend(record, view, trend, width) {
  const axis = (trendAxis = scale({ from: record.from_s, to: record.to_s }, LEFT_PX, width - RIGHT_PX));
  if (background.trend !== trend) {
    const pen = prepare(background.canvas, width, TREND.height);
    const xOf = (column) => axis.left + ((axis.right - axis.left) * column) / trend.means.length;
    timeAxis(pen, record, axis, TREND.height - 2, TREND.height - 13);
    drawRates(pen, axis, trend, xOf);
    drawEctopy(pen, axis, trend, xOf);
    gradeBand(pen, trend.grades, xOf, TREND.grades, 6);
    for (const event of record.events) {
      pen.fillStyle = eventColour(event);
      fillSpan(pen, axis, event, 0, 4);
    }
    background.trend = trend;
  }
  const pen = prepare($("day"), width, TREND.height);
  pen.drawImage(background.canvas, 0, 0, width, TREND.height);
  frameView(pen, axis, view, 0, TREND.grades + 7);
}

function intervalY(rrMs) {
  const { top, bottom, shortestMs, longestMs } = INTERVALS;
  return bottom - (bottom - top) * clamp(Math.log(rrMs / shortestMs) / Math.log(longestMs / shortestMs), 0, 1);
}

function drawIntervals(record, view, points, axis, width) {
  const pen = prepare($("intervals"), width, INTERVALS.height);
  timeAxis(pen, record, axis, INTERVALS.height - 3, INTERVALS.bottom);
  for (const rrMs of [300, 600, 1000, 2000]) rule(pen, axis, intervalY(rrMs), `${rrMs} ms`);
  // Normal beats go first and small, so that they hide no other.
  const smallPx = points.atS.length > 3 * width ? 1 : 2;
  plotPixels(pen, width, INTERVALS.height, (fill) => {
    for (const kind of "NPQSV") {
      const size = "NP".includes(kind) ? smallPx : 3;
      for (let i = points.labels.indexOf(kind); i >= 0; i = points.labels.indexOf(kind, i + 1)) {
        const [x, y] = [axis.xAt(points.atS[i]), intervalY(points.rrMs[i])];
        fill(kind === "N" ? INK : BEAT_COLOURS[kind], Math.round(x - size / 2), Math.round(y - size / 2), size, size);
      }
    }
  });
  frameView(pen, axis, view, 0, INTERVALS.bottom + 2);
  plotted = { points, axis };
}

// askPlots returns the function that draws them, so that the whole page changes at once.
export async function askPlots(record, view) {
  const width = $("work").clientWidth;
  const span = spanAround(record, view);
  const columns = width - LEFT_PX - RIGHT_PX;
  // Over many hours single pixels would only merge, and take long to draw.
  const isCrowded = span.to - span.from > 4 * 3600;
  const [trend, points] = await Promise.all([
    askTrend(record, { columns }),
    askIntervals(record, { ...span, columns: isCrowded ? columns >> 1 : columns }),
  ]);
  return () => {
    drawTrend(record, view, trend, width);
    drawIntervals(record, view, points, scale(span, LEFT_PX, width - RIGHT_PX), width);
  };
}

// A pixel of a day is over a minute, so a click near a short finding goes to that.
$("day").addEventListener("click", (event) => {
  if (!state.record || !trendAxis) return;
  const NEAR_PX = 3;
  const atS = trendAxis.at(event.offsetX);
  if (!chooseNear(atS, NEAR_PX / trendAxis.pxPerS)) goAround(atS);
});

$("intervals").addEventListener("click", (event) => {
  if (!state.record || !plotted) return;
  const NEAR_PX = 8;
  const { points, axis } = plotted;
  let nearest = { px: NEAR_PX };
  points.atS.forEach((atS, i) => {
    const px = Math.hypot(axis.xAt(atS) - event.offsetX, intervalY(points.rrMs[i]) - event.offsetY);
    if (px < nearest.px) nearest = { px, atS };
  });
  if (nearest.atS === undefined) showMoment(axis.at(event.offsetX));
  else showBeat(nearest.atS);
});
