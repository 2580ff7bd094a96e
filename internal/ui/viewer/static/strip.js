// Saves a strip as an SVG drawing whose unit is the millimetre, so that it prints at true scale.
import { askView } from "./api.js";
import { clock, day } from "./clock.js";
import { GRID_COLOURS, level, shownTraces } from "./draw.js";
import { BEAT_COLOURS, GRADES, GRADE_COLOURS, INK, MUTED, PAPER_MM_PER_S, runs, scale, tracePoints } from "./pen.js";
import { clamp, element } from "./state.js";

const [MARGIN_MM, PULSE_MM, HEAD_MM, BAND_MM] = [5, 10, 15, 1];
const MOST_COLUMNS = 8192;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const text = (words, x, y, fill = INK, anchor = "start") =>
  shape("text", { x: x.toFixed(2), y: y.toFixed(2), fill, "text-anchor": anchor }, words);
const line = (d, stroke, width) =>
  shape("path", { d, stroke, fill: "none", "stroke-width": width, "stroke-linejoin": "round" });

function grid(right, bottom) {
  return Object.entries({ fine: 1, bold: 5 }).map(([weight, stepMM]) => {
    let d = "";
    for (let x = MARGIN_MM; x <= right; x += stepMM) d += `M${x} ${HEAD_MM}V${bottom}`;
    for (let y = HEAD_MM; y <= bottom; y += stepMM) d += `M${MARGIN_MM} ${y}H${right}`;
    return line(d, GRID_COLOURS[weight], 0.1 * Math.sqrt(stepMM));
  });
}

function gradeMarks(grades, xOf, top) {
  return [...runs(grades)].flatMap(([grade, from, to]) => [
    shape("rect", { x: xOf(from), y: top, width: xOf(to) - xOf(from), height: BAND_MM, fill: GRADE_COLOURS[grade] }),
    ...(grade > 0 && xOf(to) - xOf(from) > 40 ? [text(GRADES[grade], xOf(to) - 1, top + 4, MUTED, "end")] : []),
  ]);
}

// row returns the shapes of one trace, and its height: whole squares that hold it and the 1 mV pulse.
function row(record, envelope, { name, colour, gain, xOf, top }) {
  const MOST_MM = 60;
  const middle = level(envelope, false);
  const mmOf = (uv) => clamp(((uv - middle) / 1000) * gain, -MOST_MM, MOST_MM);
  const reach = (sign, least) => envelope.reduce((most, uv) => Math.max(most, sign * mmOf(uv) || 0), least);
  const [above, below] = [reach(1, gain) + 4, reach(-1, 0) + 1].map((mm) => 5 * Math.ceil(mm / 5));
  const zero = top + above;
  let d = "";
  tracePoints(envelope, (k, uv, isStart) => {
    d += `${isStart ? "M" : "L"}${xOf(k).toFixed(2)} ${(zero - mmOf(uv)).toFixed(2)}`;
  });
  const shapes = [line(d, colour, 0.2), text(name, MARGIN_MM + 1, top + 4, colour)];
  if (!record.uncalibrated) shapes.push(line(`M${MARGIN_MM} ${zero}h2v${-gain}h5v${gain}h2`, MUTED, 0.25));
  return { shapes, height: above + below };
}

function drawing(record, view, data, span) {
  const left = MARGIN_MM + PULSE_MM;
  const axis = scale(span, left, left + (span.to - span.from) * PAPER_MM_PER_S);
  const xOf = (column) => axis.xAt((data.first_sample + column * data.stride) / record.rate_hz);
  const size = record.uncalibrated ? "size not calibrated" : `${view.gain} mm/mV`;
  const title = `${view.name} · ${day(record, span.from)} ${clock(record, span.from)} · 25 mm/s · ${size}`;
  const shapes = [text(title, MARGIN_MM, 7)];
  for (const beat of data.beats)
    shapes.push(text(beat.kind, axis.xAt(beat.atS), HEAD_MM - 1.5, BEAT_COLOURS[beat.kind], "middle"));
  let top = HEAD_MM;
  for (const lead of view.leads) {
    shapes.push(...gradeMarks(data.grades[lead], xOf, top));
    for (const { index, name, colour } of shownTraces(record, view)) {
      const look = { name: `${record.leads[lead]} ${name}`, colour, gain: view.gain, xOf, top };
      const drawn = row(record, data.traces[3 * lead + index], look);
      shapes.push(...drawn.shapes);
      top += drawn.height;
    }
  }
  const [width, height] = [Math.ceil(Math.max(axis.right, 1.7 * title.length)) + MARGIN_MM, top + MARGIN_MM];
  const page = { width: `${width}mm`, height: `${height}mm`, viewBox: `0 0 ${width} ${height}` };
  const paper = [shape("rect", { width, height, fill: "#fff" }), ...grid(axis.right, top)];
  return shape("svg", { ...page, "font-family": "sans-serif", "font-size": 3 }, ...paper, ...shapes);
}

export async function saveStrip(record, view, { start_s, end_s }) {
  const data = await askView(record, start_s, end_s, MOST_COLUMNS);
  const svg = new XMLSerializer().serializeToString(drawing(record, view, data, { from: start_s, to: end_s }));
  const href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  element("a", { href, download: `${view.name}-${clock(record, start_s).replaceAll(":", "")}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
