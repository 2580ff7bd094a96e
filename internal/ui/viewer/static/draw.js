// Draws the strip: the leads on ECG paper, and above them the times, labels and intervals.
import { duration, tickStep, ticks } from "./clock.js";
import { ACCENT, BEAT_COLOURS, FONT, GRADES, MUTED, PX_PER_MM, SHADE, WINDOW_S } from "./pen.js";
import { describeEvent, eventColour, fillSpan, gradeBand, label, prepare, quantile, runs, scale } from "./pen.js";
import { thinned, timeAxis, tracePoints } from "./pen.js";
import { clamp } from "./state.js";

const TRACES = {
  o: { index: 0, name: "original", colour: "#3f6f9f" },
  c: { index: 1, name: "cleaned", colour: "#000" },
  r: { index: 2, name: "removed", colour: "#a85400" },
};
export const GRADE_MEANINGS = {
  good: "good: readable as recorded",
  restored: "restored: noise was removed",
  poor: "poor: count the beats, do not trust their shapes",
  unreadable: "unreadable",
};
export const GRID_COLOURS = { fine: "#f9e6e6", bold: "#ebb8b8" };
const AXIS_PX = 50;
const BAND_PX = 14;

export const shownTraces = (record, view) =>
  record.original_note ? [TRACES.c] : [...view.show].map((key) => TRACES[key]);

export function describeRoute({ route, reason }) {
  const treated = { none: "left as recorded", ica: "cleaned by ICA", swt: "cleaned by wavelets" }[route] ?? route;
  return `${treated} (gate: ${reason === "clean" ? "no motion found" : reason.replaceAll("_", " ")})`;
}

function drawGrid(pen, record, axis, height) {
  const isPaper = 0.04 * axis.pxPerS >= 2.5;
  const paperRules = [
    { stepS: 0.04, stepMM: 1, colour: GRID_COLOURS.fine },
    { stepS: 0.2, stepMM: 5, colour: GRID_COLOURS.bold },
  ];
  const plainRules = [{ stepS: tickStep(axis.pxPerS), stepMM: 5, colour: "#f3dada" }];
  for (const { stepS, stepMM, colour } of isPaper ? paperRules : plainRules) {
    pen.fillStyle = colour;
    for (const at of ticks(record, axis, stepS)) pen.fillRect(Math.round(axis.xAt(at)), 0, 1, height);
    for (let y = 0; y < height; y += stepMM * PX_PER_MM) pen.fillRect(0, Math.round(y), axis.right, 1);
  }
}

// level is the value to put in the middle of a row: the baseline if samples show, else the envelope's middle.
export function level(envelope, isDense) {
  const some = thinned(envelope);
  return isDense ? (quantile(some, 0.2) + quantile(some, 0.8)) / 2 : quantile(some, 0.5);
}

function drawTrace(pen, envelope, xOf, yOf, isDense) {
  if (isDense) {
    // Bars are many times quicker to draw than a line that doubles back in every column.
    for (let k = 0; k < envelope.length / 2; k++) {
      const top = yOf(Math.max(envelope[2 * k + 1], envelope[2 * k - 2] || -Infinity));
      const bottom = yOf(Math.min(envelope[2 * k], envelope[2 * k - 1] || Infinity));
      const [left, right] = [Math.round(xOf(k)), Math.round(xOf(k + 1))];
      pen.fillRect(left, top, Math.max(1, right - left), Math.max(1, bottom - top));
    }
    return;
  }
  pen.beginPath();
  tracePoints(envelope, (k, uv, isStart) => (isStart ? pen.moveTo(xOf(k), yOf(uv)) : pen.lineTo(xOf(k), yOf(uv))));
  pen.stroke();
}

function drawCalibration(pen, gain, axis, y) {
  const pulse = clamp(0.2 * axis.pxPerS, 4, 5 * PX_PER_MM);
  const top = y - gain * PX_PER_MM;
  pen.fillStyle = "#fffc";
  pen.fillRect(0, top - 3, 14 + pulse, y - top + 6);
  Object.assign(pen, { strokeStyle: MUTED, lineWidth: 1.5 });
  pen.stroke(new Path2D(`M2 ${y}h4V${top}h${pulse}V${y}h4`));
}

// reaches has how far each lead's cleaned trace has gone above and below its baseline, in µV. It only grows
// until the view jumps, so that rows do not move about under a pan.
const reaches = new Map();
let lastView = {};
const MOST_REACH_UV = 3500;
const HEADROOM_UV = 200;

function reachOf(lead, envelope, isDense) {
  if (!reaches.has(lead)) reaches.set(lead, { above: 1000, below: 600 });
  const reach = reaches.get(lead);
  const middle = level(envelope, isDense);
  for (const uv of isDense ? [] : envelope) {
    if (Number.isNaN(uv)) continue;
    reach.above = clamp(uv - middle + HEADROOM_UV, reach.above, MOST_REACH_UV);
    reach.below = clamp(middle - uv + HEADROOM_UV, reach.below, MOST_REACH_UV);
  }
  return reach;
}

// layOut gives each lead rows that hold its beats whole, and shares out the room that is left.
function layOut(view, data, rows, roomPx, isDense) {
  // Rows may overlap this much before the paper scrolls, since the tallest beats are few.
  const TIGHTEST = 0.8;
  if (view.name !== lastView.name || view.from > lastView.to + 1 || view.to < lastView.from - 1) reaches.clear();
  lastView = view;
  const pxPerUV = (view.gain * PX_PER_MM) / 1000;
  const reach = view.leads.map((lead) => reachOf(lead, data.traces[3 * lead + TRACES.c.index], isDense));
  const neededPx = rows * pxPerUV * reach.reduce((sum, { above, below }) => sum + above + below, 0);
  const fitting = (roomPx - BAND_PX * reach.length) / neededPx;
  const stretch = fitting < TIGHTEST ? 1 : Math.min(3, fitting);
  let bottom = 0;
  return reach.map(({ above, below }) => {
    const [top, rowPx] = [bottom, Math.floor(stretch * pxPerUV * (above + below))];
    bottom += BAND_PX + rows * rowPx;
    return { top, bottom, rowPx, zeroPx: (rowPx * above) / (above + below) };
  });
}

function writeInBand(pen, text, grade, left, right, top) {
  Object.assign(pen, { fillStyle: grade === "unreadable" ? "#fff" : "#000", textAlign: "left" });
  const fits = (words) => right - Math.max(0, left) > pen.measureText(words).width + 8;
  pen.fillText([text, grade].find(fits) ?? "", Math.max(0, left) + 4, top + 11);
}

// describeMovement names the electrodes that moved in some windows, if any.
export function describeMovement(windows) {
  const names = new Set(windows.flatMap(({ electrodes }) => electrodes.split(",")).filter(Boolean));
  return names.size > 0 ? `; electrode ${[...names].join(", ")} moved` : "";
}

function drawBand(pen, data, lead, name, axis, xOf, top, showsDetails) {
  gradeBand(pen, data.grades[lead], xOf, top, BAND_PX);
  if (showsDetails) {
    for (const w of data.windows?.filter((w) => w.lead === name) ?? []) {
      const [left, right] = [axis.xAt(WINDOW_S * w.index), axis.xAt(WINDOW_S * (w.index + 1))];
      pen.clearRect(left, top, 1, BAND_PX);
      writeInBand(pen, `${w.quality}, ${describeRoute(w)}`, w.quality, left, right, top);
    }
    return;
  }
  for (const [grade, from, to] of runs(data.grades[lead])) {
    const isWithin = ({ index }) =>
      axis.xAt(WINDOW_S * index) < xOf(to - 2) && axis.xAt(WINDOW_S * (index + 1)) > xOf(from + 2);
    const text = GRADE_MEANINGS[GRADES[grade]] + describeMovement(data.windows?.filter(isWithin) ?? []);
    if (grade > 0) writeInBand(pen, text, GRADES[grade], xOf(from), xOf(to), top);
  }
}

// drawStrip returns the layout: the axis of time, the height, where each lead ends, and each trace's scale.
export function drawStrip(canvas, record, view, data, { width, height, showsDetails }) {
  const traces = shownTraces(record, view);
  const isDense = data.stride / record.rate_hz > 0.02;
  const places = layOut(view, data, traces.length, height, isDense);
  const end = places.at(-1).bottom;
  const pen = prepare(canvas, width, end);
  const axis = scale(view, 0, width);
  const xOf = (column) => axis.xAt((data.first_sample + column * data.stride) / record.rate_hz);
  drawGrid(pen, record, axis, end);
  view.leads.forEach((lead, k) =>
    drawBand(pen, data, lead, record.leads[lead], axis, xOf, places[k].top, showsDetails),
  );
  const rows = [];
  view.leads.forEach((lead, k) => {
    const { top, rowPx, zeroPx } = places[k];
    traces.forEach((trace, row) => {
      const envelope = data.traces[3 * lead + trace.index];
      const rowTop = top + BAND_PX + row * rowPx;
      const [zero, middle] = [rowTop + zeroPx, level(envelope, isDense)];
      // A trace may reach into its neighbours' rows, so that no peak looks clipped, but a dense one would hide them.
      const [highest, lowest] = isDense ? [rowTop, rowTop + rowPx] : [-end, 2 * end];
      const pxPerUV = (view.gain * PX_PER_MM) / 1000;
      const yOf = (uv) => clamp(zero - (uv - middle) * pxPerUV, highest, lowest);
      const uvAt = (y) => middle + (zero - y) / pxPerUV;
      rows.push({ key: `${lead} ${trace.name}`, bottom: rowTop + rowPx, yOf, uvAt });
      // Browsers draw a wider line several times more slowly.
      Object.assign(pen, { strokeStyle: trace.colour, fillStyle: trace.colour, lineWidth: 1 });
      pen.globalAlpha = isDense ? 0.55 : 1;
      drawTrace(pen, envelope, xOf, yOf, isDense);
      pen.globalAlpha = 1;
      if (row === 0 && k === 0 && !record.uncalibrated) drawCalibration(pen, view.gain, axis, rowTop + rowPx - 2);
      label(pen, `${record.leads[lead]} ${trace.name}`, 6, rowTop + 14, trace.colour);
    });
  });
  pen.fillStyle = SHADE;
  for (const span of record.review.artifact ?? []) fillSpan(pen, axis, span, 0, end);
  return { axis, rows, height: end, leadEndsPx: places.map(({ bottom }) => bottom) };
}

function drawBeats(pen, beats, axis) {
  const [LABEL_PX, INTERVAL_PX] = [20, 44];
  for (const beat of beats) {
    const x = axis.xAt(beat.atS);
    pen.font = beat.kind === "N" ? FONT : `bold ${FONT}`;
    if (beat.kind !== "N" || axis.pxPerS > LABEL_PX)
      label(pen, beat.kind + (beat.edited ? "*" : ""), x, AXIS_PX - 4, BEAT_COLOURS[beat.kind], "center");
    const intervalPx = (beat.rr_ms / 1000) * axis.pxPerS;
    pen.font = "10px system-ui, sans-serif";
    if (axis.pxPerS > INTERVAL_PX && intervalPx > 28)
      label(pen, Math.round(beat.rr_ms), x - intervalPx / 2, AXIS_PX - 4, MUTED, "center");
  }
  pen.font = FONT;
}

export function drawAxis(canvas, record, view, data, width) {
  const pen = prepare(canvas, width, AXIS_PX);
  const axis = scale(view, 0, width);
  timeAxis(pen, record, axis, 13, 0);
  const named = [
    ...record.events.map((event) => ({ ...event, name: describeEvent(event), colour: eventColour(event) })),
    ...(record.review.artifact ?? []).map((span) => ({ ...span, name: "marked as artifact", colour: ACCENT })),
  ].filter((span) => span.end_s >= axis.from && span.start_s <= axis.to);
  let freePx = 0;
  for (const span of named.sort((a, b) => a.start_s - b.start_s)) {
    pen.fillStyle = span.colour;
    fillSpan(pen, axis, span, 31, 3);
    const lengthS = span.end_s - span.start_s;
    const text = lengthS > 0 ? `${span.name}, ${duration(lengthS)}` : span.name;
    const x = Math.max(freePx, axis.xAt(span.start_s), 4);
    if (!data.beats || x > Math.max(4, axis.xAt(span.end_s)) + 1) continue;
    label(pen, text, x, 28, span.colour);
    freePx = x + pen.measureText(text).width + 14;
  }
  drawBeats(pen, data.beats ?? [], axis);
}
