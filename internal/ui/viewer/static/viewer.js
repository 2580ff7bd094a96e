import { PAPER_MM_PER_S, PX_PER_MM, clock, day, describeEvent, drawAxis, drawDay, drawTraces } from "./draw.js";

const $ = (id) => document.getElementById(id);
const SHORTEST_S = 0.4;

// view is what the address holds. record describes the open recording; whole and data are answers about it.
const view = { name: "", from: 0, to: 0, gain: 10, show: "oc", lead: "", leads: [] };
let record, whole, data;
let leadEndsPx = [];

const width = () => $("paper").clientWidth;
const paperS = () => width() / PX_PER_MM / PAPER_MM_PER_S;
const centre = () => (view.from + view.to) / 2;
const say = (text) => ($("message").textContent = text);

async function ask(path, parameters) {
  const response = await fetch(`api/${path}?${new URLSearchParams({ record: view.name, ...parameters })}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function bytes(base64) {
  const text = atob(base64);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < raw.length; i++) raw[i] = text.charCodeAt(i);
  return raw;
}

async function askView(from, to) {
  const answer = await ask("view", { from, to, columns: width() });
  return {
    ...answer,
    traces: answer.traces.map((trace) => new Float32Array(bytes(trace).buffer)),
    grades: answer.grades.map(bytes),
  };
}

function paint(shown) {
  leadEndsPx = drawTraces($("traces"), record, shown, data, width(), $("paper").clientHeight);
  drawAxis($("axis"), record, shown, data, width());
  drawDay($("day"), record, shown, whole, width());
  const at = (shown.from + shown.to) / 2;
  const within = record.events.filter((event) => event.start_s <= at && at <= event.end_s);
  $("events").textContent = within.map(describeEvent).join(" · ");
  const speed = width() / PX_PER_MM / (shown.to - shown.from);
  $("scale").textContent = [
    `${day(record, shown.from)} ${clock(record, shown.from)}`,
    `${Number(speed.toPrecision(3))} mm/s`,
    `${shown.gain} mm/mV`,
    "the mark is 1 mV",
  ].join(" · ");
}

// Only one request is under way. Moves made meanwhile are drawn together after it.
let isLoading = false;
let isStale = false;
let addressTimer;

async function refresh() {
  isStale = true;
  if (isLoading || !whole) return;
  isLoading = true;
  document.body.ariaBusy = "true";
  try {
    while (isStale && whole) {
      isStale = false;
      const shown = { ...view };
      const answer = await askView(shown.from, shown.to);
      if (shown.name !== view.name || !whole) continue;
      data = answer;
      paint(shown);
      if (!$("measures").hidden) await showMeasures(shown);
    }
  } catch (error) {
    fail(error);
  }
  isLoading = false;
  // Browsers limit how often the address may change.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, 100);
  if (whole) document.body.ariaBusy = "false";
}

// The charts' plots leave these shares of their width free on the left, and take up so much.
const [PLOT_LEFT, PLOT_WIDTH] = [14 / 185, 165 / 185];
const measured = { name: "", minute: NaN };

// The server draws the charts, and escapes the names in them.
async function showMeasures(shown) {
  const at = (shown.from + shown.to) / 2;
  const share = Math.min(1, (at - record.from_s) / (record.to_s - record.from_s));
  $("trends").style.setProperty("--at", `${100 * (PLOT_LEFT + PLOT_WIDTH * share)}%`);
  if (measured.name !== shown.name) $("trends").innerHTML = await ask("trends", { record: shown.name });
  if (measured.name !== shown.name || measured.minute !== Math.floor(at / 60))
    $("minute").innerHTML = await ask("minute", { record: shown.name, from: at });
  Object.assign(measured, { name: shown.name, minute: Math.floor(at / 60) });
}

function toggleMeasures() {
  $("measures").hidden = !$("measures").hidden;
  $("measure").ariaPressed = String(!$("measures").hidden);
  refresh();
}

function fail(error) {
  say(error instanceof TypeError ? "The viewer has stopped; start it again with holter view." : error.message);
  document.body.ariaBusy = "false";
}

function writeAddress() {
  const { name, from, to, gain, show, lead } = view;
  const address = new URLSearchParams({ record: name, from: from.toFixed(3), to: to.toFixed(3), gain, show, lead });
  history.replaceState(null, "", `#${address}`);
}

function go(from, length) {
  length = Math.max(SHORTEST_S, Math.min(length, Math.max(paperS(), record.to_s - record.from_s)));
  view.from = Math.max(record.from_s, Math.min(from, record.to_s - length));
  view.to = view.from + length;
  refresh();
}

const pan = (share) => go(view.from + share * (view.to - view.from), view.to - view.from);
const zoom = (factor, at = centre()) => go(at - (at - view.from) * factor, (view.to - view.from) * factor);

// place is where the last jump went. Near either end of the recording that is not the view's centre.
let place;

const JUMP_OF_KIND = {
  pause: "pause",
  silence: "pause",
  oscillation: "run or oscillation",
  ventricular_run: "run or oscillation",
  supraventricular_run: "run or oscillation",
};

async function jump(what, isBack) {
  const from = place?.from === view.from ? place.at : centre();
  let at;
  if (what === "pause" || what === "run or oscillation" || what === "episode") {
    const times = record.events
      .filter((event) => (JUMP_OF_KIND[event.kind] ?? "episode") === what)
      .map((event) => event.peak_s ?? event.start_s + Math.min((event.end_s - event.start_s) / 2, paperS() / 3))
      .sort((a, b) => a - b);
    at = isBack ? times.findLast((time) => time < from - 0.05) : times.find((time) => time > from + 0.05);
  } else {
    at = await ask("find", { what: what.split(" ")[0], from, ...(isBack && { back: 1 }) });
  }
  if (at == null) return say(`No ${isBack ? "earlier" : "later"} ${what}.`);
  const length = view.to - view.from > 60 ? paperS() : view.to - view.from;
  go(at - length / 2, length);
  place = { at, from: view.from };
}

const KEYS = {
  ArrowLeft: () => pan(-0.25),
  ArrowRight: () => pan(0.25),
  PageUp: () => pan(-1),
  PageDown: () => pan(1),
  Home: () => pan(-Infinity),
  End: () => pan(Infinity),
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  0: () => go(record.from_s, Infinity),
  1: () => go(centre() - paperS() / 2, paperS()),
  m: toggleMeasures,
};
for (const [key, what] of Object.entries({
  e: "ectopic beat",
  p: "pause",
  v: "run or oscillation",
  a: "episode",
  w: "poor window",
})) {
  KEYS[key] = () => jump(what, false).catch(fail);
  KEYS[key.toUpperCase()] = () => jump(what, true).catch(fail);
}

function press(key) {
  if (!whole) return;
  say("");
  KEYS[key]();
}

const timeAt = (event) => view.from + (event.offsetX / width()) * (view.to - view.from);

function describeWindow(event) {
  const lead = record.leads[view.leads[leadEndsPx.findIndex((end) => event.offsetY < end)]];
  const w = data?.windows?.find((w) => w.lead === lead && w.index === Math.floor(timeAt(event) / 5));
  const figure = (value) => (value == null ? "–" : Number(value.toPrecision(2)));
  $("window").textContent = w
    ? [
        `${lead} at ${clock(record, timeAt(event), 2)}: ${w.quality}`,
        w.reason,
        `route ${w.route}`,
        `negentropy ${figure(w.negentropy)} (at rest ${figure(w.negentropy_rest)})`,
        `whitening ${figure(w.whitening)}`,
        `removed ${figure(w.removed_rms_uv)} µV RMS`,
        `model share ${figure(w.model_share)}`,
      ].join(" · ")
    : "Zoom in to two minutes or less to see beats and windows.";
}

function applyChoices() {
  const chosen = record.leads.indexOf(view.lead);
  view.leads = chosen >= 0 ? [chosen] : [...record.leads.keys()];
  $("gain").value = view.gain;
  $("leads").value = chosen >= 0 ? view.lead : "";
  for (const box of $("kinds").querySelectorAll("input")) {
    box.disabled = Boolean(record.original_note) && box.value !== "c";
    box.checked = view.show.includes(box.value) && !box.disabled;
  }
}

async function open(address) {
  const names = [...$("records").options].map((option) => option.value);
  const name = address.get("record") ?? names[0];
  if (!names.includes(name)) {
    const why = name ? `There are no results named ${name} here; pick a recording.` : "No recording here is done yet.";
    return fail(new Error(why));
  }
  document.body.ariaBusy = "true";
  if (name !== view.name || !whole) {
    whole = undefined;
    view.name = $("records").value = name;
    say("Opening…");
    const described = await ask("record");
    const answer = name === view.name && (await askView(described.from_s, described.to_s));
    if (name !== view.name) return;
    [record, whole] = [described, answer];
    say("");
    document.title = `${name} · holter`;
    $("leads").replaceChildren(new Option("all", ""), ...record.leads.map((lead) => new Option(lead, lead)));
    $("note").textContent = record.original_note;
    $("note").hidden = !record.original_note;
    $("report").href = `report?${new URLSearchParams({ record: name })}`;
    $("report").hidden = !record.has_report;
  }
  const gain = Number(address.get("gain"));
  view.gain = [...$("gain").options].some((option) => Number(option.value) === gain) ? gain : 10;
  view.show = [..."ocr"].filter((kind) => (address.get("show") ?? "oc").includes(kind)).join("") || "c";
  view.lead = address.get("lead") ?? "";
  applyChoices();
  const from = Number(address.get("from")) || 0;
  go(from, Number(address.get("to")) > from ? Number(address.get("to")) - from : paperS());
}

const openAddress = () => open(new URLSearchParams(location.hash.slice(1))).catch(fail);

function choose(event) {
  if (!whole) return;
  view.gain = Number($("gain").value);
  view.lead = $("leads").value;
  view.show = [...$("kinds").querySelectorAll("input:checked")].map((box) => box.value).join("") || "c";
  event.target.blur();
  applyChoices();
  refresh();
}

for (const id of ["gain", "leads", "kinds"]) $(id).addEventListener("change", choose);
for (const button of document.querySelectorAll("[data-key]"))
  button.addEventListener("click", () => press(button.dataset.key));
$("records").addEventListener("change", (event) => {
  event.target.blur();
  location.hash = new URLSearchParams({ record: event.target.value });
});
addEventListener("hashchange", openAddress);
addEventListener("keydown", (event) => {
  if (
    !Object.hasOwn(KEYS, event.key) ||
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    event.target.tagName === "SELECT"
  )
    return;
  event.preventDefault();
  press(event.key);
});

// A change of width keeps the paper's speed.
let lastWidth = width();
new ResizeObserver(() => {
  const factor = width() / lastWidth;
  lastWidth = width();
  document.body.style.setProperty("--paper-width", `${lastWidth}px`);
  if (whole && factor > 0 && Number.isFinite(factor)) go(view.from, (view.to - view.from) * factor);
}).observe($("paper"));

let grabbed;
$("traces").addEventListener("pointerdown", (event) => {
  $("traces").setPointerCapture(event.pointerId);
  grabbed = timeAt(event);
});
$("traces").addEventListener("lostpointercapture", () => (grabbed = undefined));
$("traces").addEventListener("pointermove", (event) => {
  if (!whole) return;
  if (grabbed === undefined) describeWindow(event);
  else go(view.from + grabbed - timeAt(event), view.to - view.from);
});
$("traces").addEventListener("dblclick", (event) => whole && zoom(0.25, timeAt(event)));
$("traces").addEventListener(
  "wheel",
  (event) => {
    const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const scrolls = $("paper").scrollHeight > $("paper").clientHeight;
    if (!whole || (scrolls && !isSideways && !event.ctrlKey)) return;
    event.preventDefault();
    if (isSideways) pan((event.deltaX || event.deltaY) / width());
    else zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 200))), timeAt(event));
  },
  { passive: false },
);
$("day").addEventListener("pointerdown", (event) => {
  const length = view.to - view.from;
  if (whole) go(record.from_s + (event.offsetX / width()) * (record.to_s - record.from_s) - length / 2, length);
});

$("trends").addEventListener("click", (event) => {
  const box = $("trends").getBoundingClientRect();
  const share = ((event.clientX - box.left) / box.width - PLOT_LEFT) / PLOT_WIDTH;
  const length = view.to - view.from;
  if (whole) go(record.from_s + share * (record.to_s - record.from_s) - length / 2, length);
});

ask("records").then((rows) => {
  for (const row of rows.filter((row) => row.status === "done")) {
    $("records").add(new Option(row.attention ? `${row.record} – ${row.attention}` : row.record, row.record));
  }
  openAddress();
}, fail);
