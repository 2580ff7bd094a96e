// The calipers. Their tips are points of one trace, in seconds and microvolts, so they stay on its samples.
import { ACCENT, FONT, label } from "./pen.js";
import { $, clamp, on, state, view } from "./state.js";

/** @typedef {{atS: number, uv: number}} Tip */
/** @typedef {import("./shapes.js").Row} Row */

/** @type {{row: string, tips: Tip[]} | undefined} */
let calipers;

/** @type {() => Row[]} */
const rows = () => state.painted?.rows ?? [];
const ownRow = () => rows().find((row) => row.key === calipers?.row);

export function dropCalipers() {
  const reading = $("window");
  if (reading?.textContent?.startsWith("Calipers")) reading.textContent = "";
  calipers = undefined;
}

/**
 * legAt returns the leg that lies under the pointer, or -1.
 * @param {number} x
 */
export function legAt(x) {
  const NEAR_PX = 6;
  const axis = state.painted?.axis;
  if (!axis) return -1;
  const isNear = (/** @type {Tip} */ tip) => Math.abs(axis.xAt(tip.atS) - x) <= NEAR_PX;
  return calipers && ownRow() ? calipers.tips.findLastIndex(isNear) : -1;
}

/**
 * openCalipers sets both legs on a point, and returns the one to move.
 * @param {number} atS
 * @param {number} y
 */
export function openCalipers(atS, y) {
  const row = rows().find(({ bottom }) => y < bottom) ?? rows()[rows().length - 1];
  const tip = { atS, uv: row.uvAt(y) };
  calipers = { row: row.key, tips: [tip, tip] };
  return 1;
}

/**
 * @param {number} leg
 * @param {number} atS
 * @param {number} y
 */
export function moveLeg(leg, atS, y) {
  const row = ownRow();
  if (calipers && row) calipers.tips[leg] = { atS, uv: row.uvAt(y) };
}

/** @param {Tip[]} tips */
function describe([first, second]) {
  const SHORTEST_BEAT_MS = 150;
  const ms = Math.round(1000 * Math.abs(second.atS - first.atS));
  const parts = [`${ms} ms`];
  if (ms >= SHORTEST_BEAT_MS) parts.push(`${Math.round(60000 / ms)} bpm`);
  if (!state.record?.uncalibrated) parts.push(`${(Math.round((second.uv - first.uv) / 10) / 100 + 0).toFixed(2)} mV`);
  return parts.join(" · ");
}

/**
 * drawCalipers also marches them on to both sides, which shows whether a rhythm is regular.
 * @param {CanvasRenderingContext2D} pen
 */
export function drawCalipers(pen) {
  const row = ownRow();
  if (!calipers || !row || !state.painted?.axis) return dropCalipers();
  const { axis, height } = state.painted;
  const xs = calipers.tips.map((tip) => axis.xAt(tip.atS));
  const ys = calipers.tips.map((tip) => row.yOf(tip.uv));
  const [left, stepPx] = [Math.min(...xs), Math.abs(xs[1] - xs[0])];
  pen.fillStyle = "#0b5ea860";
  if (stepPx > 15)
    for (let x = ((left % stepPx) + stepPx) % stepPx; x < axis.right; x += stepPx) pen.fillRect(x, ys[0] - 14, 1, 28);
  pen.fillStyle = ACCENT;
  for (const x of xs) pen.fillRect(Math.round(x), 0, 1, height);
  for (const y of ys) pen.fillRect(left, Math.round(y), stepPx, 1);
  const text = describe(calipers.tips);
  pen.font = `bold ${FONT}`;
  const x = clamp(left + stepPx + 6, 0, axis.right - pen.measureText(text).width);
  label(pen, text, x, Math.max(14, Math.min(...ys) - 18), ACCENT);
  $("window")?.replaceChildren(`Calipers: ${text}`);
}

on("opening", dropCalipers);
on("view", () => {
  const timesS = calipers?.tips.map((tip) => tip.atS) ?? [];
  if (Math.max(...timesS) < view.from || Math.min(...timesS) > view.to) dropCalipers();
});
