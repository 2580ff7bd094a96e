// Shows minutes or hours of one cleaned lead in many lines, as a page of full disclosure does.
import { ask, bytes, floats, pointsOf } from "./api.js";
import { clock } from "./clock.js";
import { ALERT, BEAT_COLOURS, INK, MUTED, POOR, PX_PER_MM, SHADE, WINDOW_S } from "./pen.js";
import { eventColour, fillSpan, label, plotPixels, prepare, quantile, runs, scale, thinned } from "./pen.js";
import { clamp } from "./state.js";

// Beats cannot be told apart in one line of over SHORTEST_S, nor in the lines of a page of over LONGEST_S.
const [SHORTEST_S, LONGEST_S] = [150, 7200];
const CLOCK_PX = 62;

// linesOf returns how a span divides into lines, or undefined if it is shown as a strip.
export function linesOf(lengthS) {
  if (lengthS <= SHORTEST_S || lengthS > LONGEST_S + 1) return undefined;
  const lineS = [30, 60].find((lineS) => lengthS <= 31 * lineS) ?? 120;
  return { lineS, count: Math.min(60, Math.ceil(lengthS / lineS - 0.01)) };
}

// With no lead chosen, the server picks the clearest.
const sheetLead = (view) => (view.leads.length === 1 ? view.leads[0] : -1);

export async function askSheet(record, view, width) {
  const { count } = linesOf(view.to - view.from);
  const columns = Math.max(1, width - CLOCK_PX);
  const answer = await ask("sheet", {
    from: view.from,
    to: view.to,
    lines: count,
    columns,
    lead: sheetLead(view),
  });
  const { envelope, beats, grades } = answer;
  return { ...answer, columns, envelope: floats(envelope), points: pointsOf(beats), grades: bytes(grades), beats: [] };
}

// coloursOf gives the columns of each beat that is not normal its label's colour.
function coloursOf({ points, envelope }, view) {
  const [BEFORE_S, AFTER_S] = [0.12, 0.3];
  const colours = new Array(envelope.length / 2).fill(INK);
  const columnOf = (atS) => Math.max(0, Math.round(((atS - view.from) / (view.to - view.from)) * colours.length));
  points.atS.forEach((atS, i) => {
    if (points.labels[i] === "N") return;
    colours.fill(BEAT_COLOURS[points.labels[i]], columnOf(atS - BEFORE_S), columnOf(atS + AFTER_S));
  });
  return colours;
}

function drawBackground(pen, record, data, axis, top, linePx) {
  for (const [grade, from, to] of runs(data.grades)) {
    if (grade < POOR) continue;
    const [start_s, end_s] = [from, to].map((window) => (data.first_window + window) * WINDOW_S);
    pen.fillStyle = grade === POOR ? "#d9730d38" : SHADE;
    if (end_s > axis.from && start_s < axis.to) fillSpan(pen, axis, { start_s, end_s }, top, linePx);
  }
  pen.fillStyle = SHADE;
  for (const span of record.review.artifact ?? []) fillSpan(pen, axis, span, top, linePx);
  for (const event of record.events) {
    pen.fillStyle = eventColour(event);
    fillSpan(pen, axis, event, top + linePx - 2, 1.5);
  }
}

// drawSheet returns the layout: the height, each line's axis and height, and the gain in mm/mV.
export function drawSheet(canvas, record, view, data, { width, height }) {
  const { lineS, count } = linesOf(view.to - view.from);
  // A page never scrolls, or turning it would skip lines.
  const linePx = clamp(Math.floor(height / count), 1, 80);
  const pen = prepare(canvas, width, count * linePx);
  // At the usual gain a typical beat takes most of a line, and the choice of gain scales that.
  const some = thinned(data.envelope);
  const [low, high] = [quantile(some, 0.02), quantile(some, 0.98)];
  const pxPerUV = (0.07 * view.gain * linePx) / Math.max(300, high - low);
  const colours = coloursOf(data, view);
  const lines = Array.from({ length: count }, (_, k) =>
    scale({ from: view.from + k * lineS, to: view.from + (k + 1) * lineS }, CLOCK_PX, width),
  );
  lines.forEach((axis, k) => drawBackground(pen, record, data, axis, k * linePx, linePx));
  const offsetOf = (uv) => clamp((uv - (low + high) / 2) * pxPerUV, -linePx, linePx);
  plotPixels(pen, width, count * linePx, (fill) => {
    colours.forEach((colour, column) => {
      if (Number.isNaN(data.envelope[2 * column])) return;
      const middle = (Math.floor(column / data.columns) + 0.5) * linePx;
      const top = Math.round(middle - offsetOf(data.envelope[2 * column + 1]));
      const bottom = Math.round(middle - offsetOf(data.envelope[2 * column]));
      fill(colour, CLOCK_PX + (column % data.columns), top, 1, Math.max(1, bottom - top));
    });
  });
  pen.font = "11px system-ui, sans-serif";
  const TEXT_PX = 11;
  lines.forEach((axis, k) => {
    const hasRoom = k % Math.ceil(TEXT_PX / linePx) === 0 && axis.from < record.to_s;
    if (hasRoom) label(pen, clock(record, axis.from), 4, (k + 0.5) * linePx + 4, MUTED);
  });
  return { height: count * linePx, lines, linePx, gain: (1000 * pxPerUV) / PX_PER_MM };
}

export function drawSheetTitle(canvas, record, view, data, width) {
  const pen = prepare(canvas, width, 20);
  const { lineS } = linesOf(view.to - view.from);
  let x = 4;
  for (const [text, colour] of [
    [`${record.leads[data.lead]} cleaned, ${lineS} s a line. Click to see the strip.`, INK],
    ["ventricular", BEAT_COLOURS.V],
    ["supraventricular", BEAT_COLOURS.S],
    ["paced", BEAT_COLOURS.P],
    ["underlined: a finding", ALERT],
  ]) {
    label(pen, text, x, 14, colour);
    x += pen.measureText(text).width + 16;
  }
}
