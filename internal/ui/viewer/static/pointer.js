// What the pointer does on the paper, and the layer that shows the selection and the calipers.
import { drawCalipers, legAt, moveLeg, openCalipers } from "./calipers.js";
import { clock } from "./clock.js";
import { GRADE_MEANINGS, describeMovement, describeRoute } from "./draw.js";
import { go, here, pan, paperS, paperWidth, showMoment, zoom } from "./navigate.js";
import { ACCENT, WINDOW_S, fillSpan, prepare } from "./pen.js";
import { beatAt, isOfClass, spanOf } from "./selection.js";
import { $, clamp, on, select, state, view } from "./state.js";

const marks = $("marks");
const CHOSEN = "#ffc80030";

function timeAt(event) {
  const { axis, lines, linePx } = state.painted;
  const line = axis ?? lines[clamp(Math.floor(event.offsetY / linePx), 0, lines.length - 1)];
  return clamp(line.at(Math.max(line.left, event.offsetX)), state.record.from_s, state.record.to_s);
}

function drawSelection(pen, axis, top, height) {
  const { selection, painted } = state;
  const around = (atS) => ({ start_s: atS - 0.12, end_s: atS + 0.16 });
  pen.fillStyle = CHOSEN;
  if (selection.type === "beat") fillSpan(pen, axis, around(selection.atS), top, height);
  else if (selection.type === "class") {
    for (const beat of painted.data.beats ?? [])
      if (isOfClass(beat, selection)) fillSpan(pen, axis, around(beat.atS), top, height);
    // The beat that stepping has reached is the darker.
    const reached = beatAt(here());
    if (reached && isOfClass(reached, selection)) fillSpan(pen, axis, around(reached.atS), top, height);
  } else if (selection.type === "moment") {
    pen.fillStyle = ACCENT;
    fillSpan(pen, axis, { start_s: selection.atS, end_s: selection.atS }, top, height);
  } else {
    pen.fillStyle = selection.type === "finding" ? "#ffc8001c" : CHOSEN;
    fillSpan(pen, axis, spanOf(selection), top, height);
  }
}

function drawMarks() {
  const { painted, selection } = state;
  if (!painted || !state.record) return;
  const pen = prepare(marks, painted.width, painted.height);
  marks.classList.toggle("aiming", state.tool !== "pan" || !painted.axis);
  if (selection && painted.axis) drawSelection(pen, painted.axis, 0, painted.height);
  else if (selection) painted.lines.forEach((axis, k) => drawSelection(pen, axis, k * painted.linePx, painted.linePx));
  drawCalipers(pen);
}

function describeWindow(event) {
  const { record, painted, showsDetails } = state;
  const atS = timeAt(event);
  const lead = record.leads[painted.view.leads[painted.leadEndsPx?.findIndex((end) => event.offsetY < end)]];
  const w = painted.data.windows?.find((w) => w.lead === lead && w.index === Math.floor(atS / WINDOW_S));
  const figure = (value) => (value == null ? "–" : Number(value.toPrecision(2)));
  marks.classList.toggle("leg", legAt(event.offsetX) >= 0);
  const parts = [clock(record, atS, 2)];
  if (w) parts.push(`${lead} is ${GRADE_MEANINGS[w.quality]}${describeMovement([w])}`);
  if (w && showsDetails) {
    parts.push(
      describeRoute(w),
      `negentropy ${figure(w.negentropy)} (at rest ${figure(w.negentropy_rest)})`,
      `whitening ${figure(w.whitening)}`,
      `removed ${figure(w.removed_rms_uv)} µV RMS`,
      `model share ${figure(w.model_share)}`,
    );
  }
  $("window").textContent = parts.join(" · ");
}

function click(event) {
  const NEAR_PX = 14;
  const { axis, data } = state.painted;
  const atS = timeAt(event);
  if (!axis || !data.beats) return showMoment(atS, paperS());
  const beat = beatAt(atS, NEAR_PX / axis.pxPerS);
  select(beat ? { type: "beat", atS: beat.atS } : { type: "moment", atS });
}

// drag has where the pointer went down, and whether it has since moved too far for a click.
let drag;

function continueDrag(event) {
  const LEAST_PX = 4;
  drag.hasMoved ||= Math.hypot(event.offsetX - drag.x, event.offsetY - drag.y) > LEAST_PX;
  if (!drag.hasMoved) return;
  const [atS, lengthS] = [timeAt(event), view.to - view.from];
  if (drag.tool === "span") {
    select({ type: "span", start_s: Math.min(drag.atS, atS), end_s: Math.max(drag.atS, atS) });
  } else if (drag.tool === "calipers") {
    if (drag.leg < 0) drag.leg = openCalipers(drag.atS, drag.y);
    moveLeg(drag.leg, atS, event.offsetY);
    drawMarks();
  } else {
    go(drag.atS - (event.offsetX / paperWidth()) * lengthS, lengthS);
  }
}

const whenPainted = (listener) => (event) => state.record && state.painted && listener(event);

function startDrag(event) {
  if (event.button !== 0) return;
  marks.setPointerCapture(event.pointerId);
  let { tool } = state;
  const leg = legAt(event.offsetX);
  if (event.shiftKey || !state.painted.axis) tool = "span";
  else if (event.altKey || leg >= 0) tool = "calipers";
  drag = { tool, leg, atS: timeAt(event), x: event.offsetX, y: event.offsetY };
}

function turnWheel(event) {
  const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  const scrolls = $("paper").scrollHeight > $("paper").clientHeight;
  if (scrolls && !isSideways && !event.ctrlKey) return;
  event.preventDefault();
  if (!state.painted.axis && !event.ctrlKey) pan(Math.sign(event.deltaY) / state.painted.lines.length);
  else if (isSideways) pan((event.deltaX || event.deltaY) / paperWidth());
  else zoomAt(event);
}

// wheeled is the time that the wheel began on. It holds while the pointer rests, whatever comes to lie under that.
let wheeled;

function zoomAt(event) {
  const RESTING_PX = 8;
  const rests = wheeled && Math.hypot(event.clientX - wheeled.x, event.clientY - wheeled.y) <= RESTING_PX;
  if (!rests || wheeled.atS !== here()) wheeled = { x: event.clientX, y: event.clientY, atS: timeAt(event) };
  zoom(Math.exp(clamp(event.deltaY / 200, -0.5, 0.5)), wheeled.atS, event.offsetX / paperWidth());
}

for (const [type, listener] of Object.entries({
  pointerdown: startDrag,
  pointermove: (event) => (drag ? continueDrag(event) : describeWindow(event)),
  pointerup: (event) => drag && !drag.hasMoved && click(event),
  lostpointercapture: () => (drag = undefined),
  wheel: turnWheel,
}))
  marks.addEventListener(type, whenPainted(listener), { passive: false });
$("axis").addEventListener(
  "click",
  whenPainted((event) => state.painted.axis && click(event)),
);
on("painted", drawMarks);
on("selection", drawMarks);
