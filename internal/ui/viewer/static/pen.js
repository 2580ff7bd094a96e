// What all canvases share: colours, sizes and small figures.
import { tickStep, tickText, ticks } from "./clock.js";

export const PX_PER_MM = 96 / 25.4;
export const PAPER_MM_PER_S = 25;
export const WINDOW_S = 5;
export const FONT = "12px system-ui, sans-serif";

const style = getComputedStyle(document.documentElement);
const css = (name) => style.getPropertyValue(`--${name}`).trim();
export const [INK, MUTED, LINE, ACCENT, ALERT] = ["ink", "muted", "line", "accent", "alert"].map(css);
export const GRADES = ["good", "restored", "poor", "unreadable"];
export const GRADE_COLOURS = GRADES.map(css);
export const POOR = GRADES.indexOf("poor");
export const BEAT_COLOURS = { N: MUTED, V: css("ventricular"), S: css("supraventricular"), P: css("paced"), Q: INK };
export const BEAT_NAMES = { N: "normal", V: "ventricular", S: "supraventricular", P: "paced", Q: "unknown" };

// SHADE lies over what cannot be read.
export const SHADE = "#22262b40";
export const eventColour = (event) => (event.kind === "marker" ? ACCENT : ALERT);

export function prepare(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return Object.assign(pen, { font: FONT, textAlign: "left", lineWidth: 1, globalAlpha: 1 });
}

const scratch = document.createElement("canvas");
const packedColours = new Map();

// packColour turns #rrggbb into a pixel.
function packColour(colour) {
  if (!packedColours.has(colour)) {
    const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    packedColours.set(colour, new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0]);
  }
  return packedColours.get(colour);
}

// plotPixels lets draw fill tens of thousands of small boxes, several times faster than the pen would.
export function plotPixels(pen, width, height, draw) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  draw((colour, left, top, across, down) => {
    const pixel = packColour(colour);
    for (let y = Math.max(0, top); y < Math.min(height, top + down); y++)
      for (let x = Math.max(0, left); x < Math.min(width, left + across); x++) pixels[y * width + x] = pixel;
  });
  Object.assign(scratch, { width, height }).getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(scratch, 0, 0);
}

export function label(pen, text, x, y, colour = INK, align = "left") {
  Object.assign(pen, { lineWidth: 3, lineJoin: "round", strokeStyle: "#fff", fillStyle: colour, textAlign: align });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// scale maps a span of time onto the pixels from left to right, and back.
export function scale({ from, to }, left, right) {
  const pxPerS = (right - left) / (to - from);
  return {
    from,
    to,
    left,
    right,
    pxPerS,
    xAt: (s) => left + (s - from) * pxPerS,
    at: (x) => from + (x - left) / pxPerS,
  };
}

// runs yields each stretch of equal values, with its first place and the one after its last.
export function* runs(values) {
  for (let from = 0, to = 0; from < values.length; from = to) {
    while (to < values.length && values[to] === values[from]) to++;
    yield [values[from], from, to];
  }
}

export function gradeBand(pen, grades, xOf, top, height) {
  for (const [grade, from, to] of runs(grades)) {
    pen.fillStyle = GRADE_COLOURS[grade];
    pen.fillRect(xOf(from), top, Math.max(1, xOf(to) - xOf(from)), height);
  }
}

// fillSpan keeps the shortest span visible.
export function fillSpan(pen, axis, { start_s, end_s }, top, height) {
  if (end_s < axis.from || start_s > axis.to) return;
  const [left, right] = [Math.max(axis.left, axis.xAt(start_s)), Math.min(axis.right, axis.xAt(end_s))];
  pen.fillRect(left, top, Math.max(2, right - left), height);
}

// timeAxis writes the clock at y, and rules its ticks upwards over a height.
export function timeAxis(pen, record, axis, y, height) {
  const stepS = tickStep(axis.pxPerS);
  for (const at of ticks(record, axis, stepS)) {
    const [x, text] = [Math.round(axis.xAt(at)), tickText(record, at, stepS)];
    pen.fillStyle = LINE;
    pen.fillRect(x, y - 11 - height, 1, height);
    const half = pen.measureText(text).width / 2;
    if (x > half && x + half < axis.right + 4) label(pen, text, x, y, MUTED, "center");
  }
}

export function quantile(values, share) {
  const sorted = new Float32Array(values).filter((value) => !Number.isNaN(value)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

// thinned keeps enough of an envelope for a quantile. Its step is odd, so that it takes lows and highs in turn.
export function thinned(envelope) {
  const step = Math.max(7, Math.floor(envelope.length / 2000) | 1);
  return new Float32Array(Math.ceil(envelope.length / step)).map((_, i) => envelope[i * step]);
}

// tracePoints visits an envelope in the order that the signal took. isStart follows a gap.
export function tracePoints(envelope, visit) {
  for (let k = 0, last = NaN; k < envelope.length / 2; k++) {
    let [first, second] = [envelope[2 * k], envelope[2 * k + 1]];
    if (Math.abs(second - last) < Math.abs(first - last)) [first, second] = [second, first];
    if (!Number.isNaN(first)) visit(k, first, Number.isNaN(last));
    if (second !== first && !Number.isNaN(second)) visit(k + 0.5, second, false);
    last = second;
  }
}

export function describeEvent(event) {
  const kind = event.diary ? "diary" : event.kind;
  const name = kind.replace("st_", "ST ").replace("av_", "AV ").replace("blocked_p", "blocked P").replaceAll("_", " ");
  return event.text ? `${name}: ${event.text}` : `${name}${event.lead ? ` in ${event.lead}` : ""}`;
}
