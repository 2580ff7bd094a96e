// The keyboard. A button with a data-key does what that key does.
import { ACTIONS, perform } from "./actions.js";
import { dropCalipers } from "./calipers.js";
import { send } from "./edit.js";
import { jumpToEvent, stepFinding, stepGroup } from "./findings.js";
import { stepBeat, stepClass } from "./gallery.js";
import { centre, find, pan, paperS, selectedS, showBeat, showMoment, zoom, zoomTo } from "./navigate.js";
import { $, announce, element, fail, on, say, select, state, view } from "./state.js";

const RUNS = ["oscillation", "ventricular_run", "supraventricular_run"];
const PAUSES = ["pause", "possible_pause", "silence"];

export function showPanel(panel) {
  view.panel = panel;
  for (const tab of $("tabs").children) {
    tab.ariaSelected = String(tab.dataset.panel === panel);
    $(tab.dataset.panel).hidden = tab.dataset.panel !== panel;
  }
  announce("panel");
}

function showSwitches() {
  $("spans").ariaPressed = String(state.tool === "span");
  $("calipers").ariaPressed = String(state.tool === "calipers");
  $("details").ariaPressed = String(state.showsDetails);
  $("window").classList.toggle("long", state.showsDetails);
  $("measure").ariaPressed = String(!$("measures").hidden);
  announce("view");
}

function chooseTool(tool) {
  state.tool = state.tool === tool ? "pan" : tool;
  dropCalipers();
  showSwitches();
}

function toggleDetails() {
  state.showsDetails = !state.showsDetails;
  showSwitches();
}

function toggleMeasures() {
  $("measures").hidden = !$("measures").hidden;
  showSwitches();
}

export function showPlots(areShown) {
  $("plots").hidden = !areShown;
  $("fold").ariaPressed = String(areShown);
}

function togglePlots() {
  showPlots($("plots").hidden);
  sessionStorage.setItem("plots", $("fold").ariaPressed);
  announce("view");
}

function dropSelection() {
  chooseTool("pan");
  select(undefined);
}

// A span that is longer than the paper is selected by its two ends, with any moves between them.
let spanStartS;
const pointS = () => (state.selection?.isSpanStart ? undefined : selectedS()) ?? centre();

function startSpan() {
  spanStartS = pointS();
  select({ type: "moment", atS: spanStartS, isSpanStart: true });
  say("Go to the span’s other end, and press ].");
}

function endSpan() {
  const ends = [spanStartS, pointS()];
  if (spanStartS === undefined || ends[0] === ends[1]) return say("Press [ at the span’s other end first.");
  select({ type: "span", start_s: Math.min(...ends), end_s: Math.max(...ends) });
}

function takeBack(isRedo) {
  const action = isRedo ? "redo" : "undo";
  if ($(action).disabled && state.editsUnderWay === 0) say(`There is nothing to ${action}.`);
  else send({ action });
}

const stepList = (step) => (view.panel === "classes" ? stepClass : stepFinding)(step);
const jumpToRun = (isBack) => jumpToEvent("run or oscillation", ({ kind }) => RUNS.includes(kind), isBack);

// both gives a letter its meaning, and the capital the same backwards.
const both = (key, jump) => ({ [key]: () => jump(false), [key.toUpperCase()]: () => jump(true) });
const finding = (what, noun, show) => async (isBack) => {
  const atS = await find({ what }, noun, isBack);
  if (atS !== null) show(atS);
};

// KEYS has the rows of the help: the keys as it shows them, what they do in words, and in deeds.
const KEYS = [
  ["↓ ↑", "next or previous finding or class", { ArrowDown: () => stepList(1), ArrowUp: () => stepList(-1) }],
  [
    "J",
    "the worst finding of the next kind; with Shift, of the last",
    both("j", (isBack) => stepGroup(isBack ? -1 : 1)),
  ],
  [
    ". ,",
    "next or previous beat, of the selected class if there is one",
    {
      ".": () => stepBeat(false),
      ",": () => stepBeat(true),
    },
  ],
  ["N S V Q /", "label the selection, or add a beat at the selected moment; / is paced", {}],
  ["X", "mark the selection as artifact", {}],
  ["Delete", "reject the finding, or delete the beats", {}],
  ["Y", "confirm a possible pause, or add a pause at the selection", {}],
  ["T", "add a strip to the report", {}],
  ["Z", "undo; with Shift, redo", both("z", takeBack)],
  ["[ ]", "select a span by its two ends", { "[": startSpan, "]": endSpan }],
  ["B C", "let a drag select a span, or measure", { b: () => chooseTool("span"), c: () => chooseTool("calipers") }],
  ["Esc", "drop the selection and the tool", { Escape: dropSelection }],
  [
    "F K O",
    "findings, classes, review",
    {
      f: () => showPanel("findings"),
      k: () => showPanel("classes"),
      o: () => showPanel("review"),
    },
  ],
  [
    "E P R A W",
    "next ectopic beat, pause, run, other episode, poor signal; with Shift, the previous",
    {
      ...both("e", finding("ectopic", "ectopic beat", showBeat)),
      ...both("p", (isBack) => jumpToEvent("pause", ({ kind }) => PAUSES.includes(kind), isBack)),
      ...both("r", jumpToRun),
      ...both("a", (isBack) => jumpToEvent("episode", ({ kind }) => ![...RUNS, ...PAUSES].includes(kind), isBack)),
      ...both("w", finding("poor", "poor signal", showMoment)),
    },
  ],
  ["G", "go to a time", { g: () => $("time").select() }],
  [
    "← → PgUp PgDn Home End",
    "pan",
    {
      ArrowLeft: () => pan(-0.25),
      ArrowRight: () => pan(0.25),
      PageUp: () => pan(-1),
      PageDown: () => pan(1),
      Home: () => pan(-Infinity),
      End: () => pan(Infinity),
    },
  ],
  ["+ −", "zoom", { "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2) }],
  [
    "1 2 3 0",
    "25 mm/s, ten minutes, an hour, everything",
    {
      1: () => zoomTo(paperS()),
      2: () => zoomTo(600),
      3: () => zoomTo(3600),
      0: () => zoomTo(2 * state.record.to_s),
    },
  ],
  ["L M D", "plots; measurements; details of the cleaning", { l: togglePlots, m: toggleMeasures, d: toggleDetails }],
  ["?", "this list", { "?": () => $("help").showModal() }],
];
const DEEDS = Object.assign(Object.create(null), ...KEYS.map(([, , deeds]) => deeds));

function deedOf(key) {
  const { selection } = state;
  const named = ACTIONS.filter((action) => action.key === (key === "Backspace" ? "Delete" : key));
  const action = named.find((action) => action.appliesTo(selection));
  if (action) return () => perform(action, selection);
  if (named.length > 0 && key !== "Enter") return () => say("Select a beat, a span, a class or a run first.");
  return DEEDS[key];
}

async function press(deed) {
  if (state.editsUnderWay === 0) say("");
  try {
    await deed();
  } catch (error) {
    fail(error);
  }
}

addEventListener("keydown", (event) => {
  const isTyping = event.target.closest?.("select, textarea, input:not([type=checkbox]), dialog");
  if (isTyping && event.key === "Escape") event.target.blur();
  // Some keyboards need AltGr, which counts as Ctrl and Alt, for the brackets.
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(event.key);
  const key = isShortcut ? (event.ctrlKey || event.metaKey) && { z: "z", Z: "Z", y: "Z" }[event.key] : event.key;
  const deed = state.record && !isTyping && key && deedOf(key);
  if (!deed) return;
  event.preventDefault();
  // A key that is held down may move, but must not relabel class after class.
  const isEdit = !DEEDS[key] || key.toLowerCase() === "z";
  if (!event.repeat || !isEdit) press(deed);
});

for (const button of document.querySelectorAll("[data-key]"))
  button.addEventListener("click", () => state.record && press(DEEDS[button.dataset.key]));
on("opening", () => (spanStartS = undefined));
for (const tab of $("tabs").children) tab.addEventListener("click", () => showPanel(tab.dataset.panel));
$("keys").append(...KEYS.map(([keys, does]) => element("tr", {}, element("td", {}, keys), element("td", {}, does))));
