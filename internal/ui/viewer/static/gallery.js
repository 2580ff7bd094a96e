// The classes as a gallery. A card lays beats from all through the recording over each other.
import { ask, floats } from "./api.js";
import { find, keepInView, selectedS, showMoment } from "./navigate.js";
import { BEAT_COLOURS, BEAT_NAMES, INK, MUTED, label, prepare, quantile } from "./pen.js";
import { className } from "./selection.js";
import { $, clamp, element, fail, on, plural, say, select, state, view } from "./state.js";

const [CARD_WIDTH_PX, CARD_HEIGHT_PX] = [200, 96];

const keyOf = (group) => `${group.class} ${group.label}`;
const parametersOf = (group) => ({ what: "class", class: group.class, label: group.label });

// cards keeps what is drawn, by all that it depends on, so that an edit redraws only the classes that it changed.
let cards = new Map();
let lastKey;

function shownLeads({ leads }) {
  if (view.leads.length === 1) return view.leads;
  const usual = ["II", "V1"].map((name) => leads.indexOf(name));
  return usual.includes(-1) ? view.leads.slice(0, 2) : usual;
}

function drawOverlay(pen, traces, colour, left, width) {
  const levels = traces.map((trace) => quantile(trace, 0.5));
  const reach = (pick) => traces.map((trace, i) => pick(...trace.filter(Number.isFinite), levels[i]) - levels[i]);
  const [low, high] = [quantile(reach(Math.min), 0.2), quantile(reach(Math.max), 0.8)];
  // Small beats stay small, so that cards can be compared.
  const pxPerUV = (CARD_HEIGHT_PX - 14) / Math.max(2000, high - low);
  const yOf = (uv) => clamp(CARD_HEIGHT_PX / 2 - (uv - (low + high) / 2) * pxPerUV, -1, CARD_HEIGHT_PX + 1);
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1, globalAlpha: Math.max(0.3, 1 / Math.sqrt(traces.length)) });
  traces.forEach((trace, i) => {
    pen.beginPath();
    trace.forEach((uv, k) => {
      const point = [left + (k * width) / trace.length, yOf(uv - levels[i])];
      if (Number.isNaN(trace[k - 1])) pen.moveTo(...point);
      else pen.lineTo(...point);
    });
    pen.stroke();
  });
  pen.globalAlpha = 1;
}

async function drawCard({ canvas, group, leads, record }) {
  const pen = prepare(canvas, CARD_WIDTH_PX, CARD_HEIGHT_PX);
  const width = CARD_WIDTH_PX / leads.length;
  for (const [k, lead] of leads.entries()) {
    const { traces } = await ask("overlay", { ...parametersOf(group), lead });
    drawOverlay(pen, traces.map(floats), group.label === "N" ? INK : BEAT_COLOURS[group.label], k * width, width - 6);
    label(pen, record.leads[lead], k * width, 11, MUTED);
  }
  canvas.dataset.drawn = "";
}

// Cards are drawn as they come into sight, and one at a time, so that the strip never waits for many.
let drawing = Promise.resolve();
const sighted = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    sighted.unobserve(target);
    drawing = drawing.then(() => target.isConnected && drawCard(target.card)).catch(fail);
  }
});

async function choose(group) {
  select({ type: "class", ...group });
  const atS = await ask("find", { ...parametersOf(group), from: -1 });
  if (atS !== null && state.selection?.type === "class" && keyOf(state.selection) === keyOf(group)) showMoment(atS);
}

function newCard(record, group, leads) {
  const canvas = element("canvas");
  canvas.card = { canvas, group, leads, record };
  sighted.observe(canvas);
  const title = element("b", { className: group.label }, group.label === "P" ? "Paced" : group.label);
  const about = element("span", { className: "muted" }, ` · ${className(group)}`);
  const card = element("button", { title: BEAT_NAMES[group.label] }, title, ` ${plural(group.beats, "beat")}`, about);
  card.append(canvas);
  card.dataset.group = keyOf(group);
  card.onclick = () => choose(group).catch(fail);
  return card;
}

function markSelected() {
  const key = state.selection?.type === "class" ? (lastKey = keyOf(state.selection)) : undefined;
  for (const card of cards.values()) card.ariaCurrent = String(card.dataset.group === key);
  $("classes").querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
}

function showGallery() {
  const { record } = state;
  if (!record || view.panel !== "classes") return;
  const leads = shownLeads(record);
  cards = new Map(
    record.classes.map((group) => {
      const key = JSON.stringify([view.name, group, leads]);
      return [key, cards.get(key) ?? newCard(record, group, leads)];
    }),
  );
  const hint = cards.size ? "↓ ↑ choose a class, . and , show its beats, a letter labels it." : "No beats were found.";
  $("classes").replaceChildren(element("p", { className: "note" }, hint), ...cards.values());
  markSelected();
}

export function stepClass(step, { orClear = false } = {}) {
  const { classes } = state.record;
  const place = classes.findIndex((group) => keyOf(group) === lastKey);
  const next = classes[place < 0 ? 0 : place + step];
  if (next) choose(next).catch(fail);
  else if (orClear) select(undefined);
  else say(`No ${step < 0 ? "earlier" : "further"} class.`);
}

// stepBeat shows the next beat of the selected class, or else selects the next beat of any.
export async function stepBeat(isBack) {
  const { selection } = state;
  if (selection?.type === "class") {
    const atS = await find(parametersOf(selection), "beat of this class", isBack);
    if (atS !== null) showMoment(atS);
    return;
  }
  const atS = await find({ what: "beat" }, "beat", isBack, selectedS());
  if (atS === null) return;
  select({ type: "beat", atS });
  keepInView(atS);
}

on("opening", () => {
  lastKey = undefined;
  cards.clear();
});
on("panel", showGallery);
on("selection", markSelected);
on("record", () => {
  const { record, selection } = state;
  showGallery();
  if (selection?.type !== "class") return;
  const group = record.classes.find((group) => keyOf(group) === keyOf(selection));
  select(group && { type: "class", ...group });
});
