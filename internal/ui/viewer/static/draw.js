// Draws on the three canvases. A view is {from, to} in seconds, with the choices of leads, traces and gain.

export const PX_PER_MM = 96 / 25.4;
export const PAPER_MM_PER_S = 25;

const css = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
const GRADE_COLOURS = ["--good", "--restored", "--poor", "--unreadable"].map(css);
const KINDS = {
  o: { index: 0, name: "original", colour: "#3f6f9f" },
  c: { index: 1, name: "cleaned", colour: "#000" },
  r: { index: 2, name: "removed", colour: "#a85400" },
};
const FONT = "12px system-ui, sans-serif";
const BAND_PX = 16;

function prepare(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  canvas.style.width = `${width}px`;
  canvas.style.height = `${height}px`;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = FONT;
  return pen;
}

function label(pen, text, x, y, colour = "#15191e") {
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeStyle = "#fff";
  pen.strokeText(text, x, y);
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

// The recorder's clock has no zone, so it is handled as UTC throughout.
const startMs = (record) => Date.parse(`${record.start}Z`);

export function clock(record, seconds, decimals = 0) {
  const iso = new Date(Math.round(startMs(record) + 1000 * seconds)).toISOString();
  return iso.slice(11, decimals ? 20 + decimals : 19);
}

export function day(record, seconds) {
  const at = startMs(record) + 1000 * seconds;
  return record.start_known ? new Date(at).toISOString().slice(0, 10) : `day ${1 + Math.floor(at / 864e5)}`;
}

// ticks yields the times in a view at which the clock is a multiple of a step.
function* ticks(record, view, step) {
  const offset = (startMs(record) / 1000) % 86400;
  for (let k = Math.ceil((view.from + offset) / step); k * step - offset <= view.to; k++) yield k * step - offset;
}

function tickStep(pxPerS) {
  const steps = [0.04, 0.2, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400, 172800];
  return steps.find((step) => step * pxPerS >= 85) ?? 7 * 86400;
}

function gradeBand(pen, grades, xOf, top, height) {
  for (let from = 0, to = 0; from < grades.length; from = to) {
    while (to < grades.length && grades[to] === grades[from]) to++;
    pen.fillStyle = GRADE_COLOURS[grades[from]];
    pen.fillRect(xOf(from), top, Math.max(1, xOf(to) - xOf(from)), height);
  }
}

function drawGrid(pen, record, view, width, height) {
  const pxPerS = width / (view.to - view.from);
  const isPaper = 0.04 * pxPerS >= 2.5;
  const rules = isPaper
    ? [
        [0.04, 1, "#f9e6e6"],
        [0.2, 5, "#ebb8b8"],
      ]
    : [[tickStep(pxPerS), 5, "#f3dada"]];
  for (const [stepS, stepMM, colour] of rules) {
    pen.fillStyle = colour;
    for (const at of ticks(record, view, stepS)) pen.fillRect(Math.round((at - view.from) * pxPerS), 0, 1, height);
    for (let y = 0; y < height; y += stepMM * PX_PER_MM) pen.fillRect(0, Math.round(y), width, 1);
  }
}

function quantile(values, share) {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

// level is the value to put in the middle of a row: the baseline if samples show, else the envelope's middle.
function level(envelope, isDense) {
  const some = envelope.filter((_, i) => i % 7 === 0);
  return isDense ? (quantile(some, 0.2) + quantile(some, 0.8)) / 2 : quantile(some, 0.5);
}

function drawTrace(pen, envelope, xOf, yOf, isDense) {
  const columns = envelope.length / 2;
  if (isDense) {
    // Bars are many times quicker to draw than a line that doubles back in every column.
    for (let k = 0; k < columns; k++) {
      const top = yOf(Math.max(envelope[2 * k + 1], envelope[2 * k - 2] || -Infinity));
      const bottom = yOf(Math.min(envelope[2 * k], envelope[2 * k - 1] || Infinity));
      const [left, right] = [Math.round(xOf(k)), Math.round(xOf(k + 1))];
      pen.fillRect(left, top, Math.max(1, right - left), Math.max(1, bottom - top));
    }
    return;
  }
  pen.beginPath();
  for (let k = 0, last = NaN; k < columns; k++) {
    let [first, second] = [envelope[2 * k], envelope[2 * k + 1]];
    if (Math.abs(second - last) < Math.abs(first - last)) [first, second] = [second, first];
    if (Number.isNaN(last)) pen.moveTo(xOf(k), yOf(first));
    else pen.lineTo(xOf(k), yOf(first));
    if (second !== first) pen.lineTo(xOf(k + 0.5), yOf(second));
    last = second;
  }
  pen.stroke();
}

function drawCalibration(pen, view, width, y) {
  const pulse = Math.min(5 * PX_PER_MM, Math.max(4, (0.2 * width) / (view.to - view.from)));
  const top = y - view.gain * PX_PER_MM;
  pen.fillStyle = "#fffc";
  pen.fillRect(0, top - 3, 14 + pulse, y - top + 6);
  pen.beginPath();
  for (const [x, at] of [
    [2, y],
    [6, y],
    [6, top],
    [6 + pulse, top],
    [6 + pulse, y],
    [10 + pulse, y],
  ])
    pen.lineTo(x, at);
  pen.strokeStyle = css("--muted");
  pen.lineWidth = 1.5;
  pen.stroke();
}

// reaches has, per recording, how far each lead's cleaned trace has gone above and below its baseline,
// in µV. It only grows, so that rows do not jump about as the view moves.
const reaches = new WeakMap();
const MOST_REACH_UV = 3500;
const HEADROOM_UV = 200;

function reachOf(record, lead, envelope, isDense) {
  if (!reaches.has(record))
    reaches.set(
      record,
      record.leads.map(() => ({ above: 1200, below: 700 })),
    );
  const reach = reaches.get(record)[lead];
  const middle = level(envelope, isDense);
  for (const uv of isDense ? [] : envelope) {
    if (Number.isNaN(uv)) continue;
    reach.above = Math.min(MOST_REACH_UV, Math.max(reach.above, uv - middle + HEADROOM_UV));
    reach.below = Math.min(MOST_REACH_UV, Math.max(reach.below, middle - uv + HEADROOM_UV));
  }
  return reach;
}

// layOut gives each lead rows that hold its beats whole, and shares out the room that is left.
function layOut(record, view, data, rows, roomPx, isDense) {
  const pxPerUV = (view.gain * PX_PER_MM) / 1000;
  const reach = view.leads.map((lead) => reachOf(record, lead, data.traces[3 * lead + KINDS.c.index], isDense));
  const neededPx = rows * pxPerUV * reach.reduce((sum, { above, below }) => sum + above + below, 0);
  const stretch = Math.max(1, Math.min(3, (roomPx - BAND_PX * reach.length) / neededPx));
  let bottom = 0;
  return reach.map(({ above, below }) => {
    const [top, rowPx] = [bottom, Math.floor(stretch * pxPerUV * (above + below))];
    bottom += BAND_PX + rows * rowPx;
    return { top, bottom, rowPx, zeroPx: (rowPx * above) / (above + below) };
  });
}

// drawTraces returns where each lead ends.
export function drawTraces(canvas, record, view, data, width, roomPx) {
  const kinds = [...view.show].filter((key) => key === "c" || !record.original_note).map((key) => KINDS[key]);
  const isDense = data.stride / record.rate_hz > 0.02;
  const places = layOut(record, view, data, Math.max(1, kinds.length), roomPx, isDense);
  const pen = prepare(canvas, width, places.at(-1).bottom);
  const xAt = (seconds) => ((seconds - view.from) / (view.to - view.from)) * width;
  const xOf = (column) => xAt((data.first_sample + column * data.stride) / record.rate_hz);
  drawGrid(pen, record, view, width, places.at(-1).bottom);
  view.leads.forEach((lead, place) => {
    const { top, bottom, rowPx, zeroPx } = places[place];
    gradeBand(pen, data.grades[lead], xOf, top, BAND_PX);
    for (const w of data.windows?.filter((w) => w.lead === record.leads[lead]) ?? []) {
      const [left, right] = [xAt(5 * w.index), xAt(5 * w.index + 5)];
      pen.fillStyle = "#fff";
      pen.fillRect(left, top, 1, BAND_PX);
      pen.fillStyle = w.quality === "unreadable" ? "#fff" : "#000";
      const text = `${w.quality} · ${w.reason} · route ${w.route}`;
      if (right - Math.max(0, left) > pen.measureText(text).width + 8)
        pen.fillText(text, Math.max(0, left) + 4, top + 12);
    }
    kinds.forEach((kind, row) => {
      const envelope = data.traces[3 * lead + kind.index];
      const rowTop = top + BAND_PX + row * rowPx;
      const [zero, middle] = [rowTop + zeroPx, level(envelope, isDense)];
      const yOf = (uv) =>
        Math.max(top + BAND_PX, Math.min(bottom, zero - ((uv - middle) / 1000) * view.gain * PX_PER_MM));
      pen.strokeStyle = pen.fillStyle = kind.colour;
      pen.lineWidth = 1; // browsers draw anything wider several times more slowly
      drawTrace(pen, envelope, xOf, yOf, isDense);
      if (row === 0 && place === 0) drawCalibration(pen, view, width, rowTop + rowPx - 2);
      label(pen, `${record.leads[lead]} ${kind.name}`, 6, rowTop + 14, kind.colour);
    });
  });
  return places.map(({ bottom }) => bottom);
}

export function drawAxis(canvas, record, view, data, width) {
  const pen = prepare(canvas, width, 38);
  const pxPerS = width / (view.to - view.from);
  const xAt = (seconds) => (seconds - view.from) * pxPerS;
  const step = tickStep(pxPerS);
  pen.textAlign = "center";
  for (const at of ticks(record, view, step)) {
    const text = clock(record, at, step < 1 ? 2 : 0);
    label(pen, text === "00:00:00" && step >= 3600 ? day(record, at) : text, xAt(at), 14, css("--muted"));
  }
  for (const event of record.events) {
    if (event.end_s < view.from || event.start_s > view.to) continue;
    const [left, right] = [Math.max(0, xAt(event.start_s)), Math.min(width, xAt(event.end_s))];
    pen.fillStyle = css("--alert");
    pen.fillRect(left, 35, Math.max(2, right - left), 3);
    // An event with beats has their labels in that place.
    if (!event.beats && !event.lead && right - left > 120)
      label(pen, describeEvent(event), (left + right) / 2, 31, css("--alert"));
  }
  for (const beat of data.beats ?? []) {
    const isNormal = beat.label === "N";
    pen.font = isNormal ? FONT : `bold ${FONT}`;
    if (!isNormal || pxPerS > 20)
      label(pen, beat.label, xAt(beat.sample / record.rate_hz), 31, css(isNormal ? "--muted" : "--alert"));
  }
}

export function describeEvent(event) {
  return [
    event.kind.replace("st_", "ST ").replaceAll("_", " "),
    `${(event.end_s - event.start_s).toFixed(1)} s`,
    event.lead && `${event.uv} µV in ${event.lead}`,
    event.bpm && `${Math.round(event.bpm)} bpm`,
    event.text,
  ]
    .filter(Boolean)
    .join(", ");
}

// drawDay shows the worst grade over the whole recording, its events, and where the view lies.
export function drawDay(canvas, record, view, whole, width) {
  const pen = prepare(canvas, width, 18);
  const xAt = (seconds) => ((seconds - record.from_s) / (record.to_s - record.from_s)) * width;
  const worst = whole.grades[0].map((_, k) => Math.max(...whole.grades.map((lead) => lead[k])));
  gradeBand(pen, worst, (column) => xAt((whole.first_sample + column * whole.stride) / record.rate_hz), 3, 12);
  pen.fillStyle = css("--alert");
  for (const event of record.events)
    pen.fillRect(xAt(event.start_s), 0, Math.max(2, xAt(event.end_s) - xAt(event.start_s)), 3);
  pen.strokeStyle = css("--accent");
  pen.lineWidth = 2;
  pen.strokeRect(Math.min(width - 5, xAt(view.from) + 1), 1, Math.max(4, xAt(view.to) - xAt(view.from) - 2), 16);
}
