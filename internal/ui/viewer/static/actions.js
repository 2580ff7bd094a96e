// What can be done with the selection, by its button or its key.
import { ask } from "./api.js";
import { send } from "./edit.js";
import { stepFinding } from "./findings.js";
import { stepClass } from "./gallery.js";
import { centre, here } from "./navigate.js";
import { BEAT_NAMES, describeEvent } from "./pen.js";
import { EDGE_S, beatAt, choiceOf, describeSelection, isRun, spanOf } from "./selection.js";
import { isDrawn } from "./sight.js";
import { $, element, fail, on, once, say, select, state, view } from "./state.js";
import { saveStrip } from "./strip.js";

const isA = (selection, ...types) => types.includes(selection?.type);
const hasBeats = (selection) => isA(selection, "beat", "span", "class") || (selection && isRun(selection));
const isEvent = (selection) => selection?.event !== undefined && selection.event.kind !== "marker";
const isPoint = (selection) => isA(selection, "beat", "moment");
const fibrillation = () => state.record.events.filter((event) => event.kind === "atrial_fibrillation");

// act moves on from a class or a finding, which is about to change, so that a list is worked through by one key each.
function act(selection, edit) {
  if (isA(selection, "class")) stepClass(1, { orClear: true });
  else if (isA(selection, "finding")) stepFinding(1, { orClear: true });
  else if (edit.action === "add") select({ type: "beat", atS: selection.atS });
  else if (edit.action !== "label" || !isA(selection, "beat")) select(undefined);
  send(edit);
}

function labelling(kind, key) {
  const label = kind === "P" ? { label: "Q", paced: true } : { label: kind };
  return {
    key,
    name: (selection) => `${isA(selection, "moment") ? "Add " : ""}${kind === "P" ? "Paced" : kind}`,
    title: `Label as ${BEAT_NAMES[kind]}`,
    appliesTo: (selection) => hasBeats(selection) || isA(selection, "moment"),
    run(selection) {
      if (isA(selection, "moment")) act(selection, { action: "add", beats_s: [selection.atS], ...label });
      else if (isA(selection, "class") && selection.label === kind) stepClass(1);
      else act(selection, { action: "label", ...choiceOf(selection), ...label });
    },
  };
}

// moveLimit brings the start or the end of the nearest episode of AF to a time.
function moveLimit(limit, selection) {
  // A selected beat stays within the episode.
  const atS = selection.atS + (limit === "start_s" ? -EDGE_S : EDGE_S);
  const distance = (event) => Math.max(0, event.start_s - atS, atS - event.end_s);
  const candidates = fibrillation().filter((event) => (limit === "start_s" ? atS < event.end_s : atS > event.start_s));
  const episode = candidates.sort((a, b) => distance(a) - distance(b))[0];
  if (!episode) return say(`No AF lies ${limit === "start_s" ? "after" : "before"} this; select a span to mark it.`);
  const span = { start_s: Math.max(0, Math.min(atS, episode[limit])), end_s: Math.max(atS, episode[limit]) };
  if (span.end_s - span.start_s > 2 * EDGE_S) act(selection, { action: distance(episode) > 0 ? "af" : "no_af", span });
}

// A line of the report holds LINE_S, and a strip may take a page.
const [LINE_S, PAGE_S] = [7, 60];

// ownSpan is the selected span, or a finding with the beats around it if that takes more than a line and fits a page.
function ownSpan(selection) {
  const MARGIN_S = 1;
  if (!isA(selection, "finding")) return isA(selection, "span") ? selection : undefined;
  const [start_s, end_s] = [Math.max(0, selection.item.start_s - MARGIN_S), selection.item.end_s + MARGIN_S];
  return end_s - start_s > LINE_S && end_s - start_s <= PAGE_S ? { start_s, end_s } : undefined;
}

// stripSpan is the selection's own, or else what the paper shows, up to a length.
function stripSpan(selection, longestS) {
  const { start_s, end_s } = ownSpan(selection) ?? { start_s: view.from, end_s: view.to };
  const middleS = ownSpan(selection) ? start_s + longestS / 2 : centre();
  if (end_s - start_s <= longestS) return { start_s, end_s: Math.min(end_s, state.record.to_s) };
  return { start_s: middleS - longestS / 2, end_s: middleS + longestS / 2 };
}

// askText sends an edit with a text. If that is refused, it asks again with what was typed.
function askText(question, text, editOf) {
  const { name } = view;
  $("asked").textContent = question;
  $("caption").value = text;
  $("captioning").returnValue = "";
  $("captioning").onclose = async () => {
    const typed = $("caption").value;
    if ($("captioning").returnValue !== "add" || (await send(editOf(typed)))) return;
    if (name !== view.name || !state.record?.can_edit) return;
    askText(question, typed, editOf);
    $("asked").prepend("That was not saved. ");
  };
  $("captioning").showModal();
  $("caption").select();
}

function addStrip(selection) {
  const span = stripSpan(selection, ownSpan(selection) ? PAGE_S : LINE_S);
  const caption = isA(selection, "finding") ? `${selection.name}: ${selection.item.detail}` : "";
  askText("Caption of the strip", caption, (text) => ({ action: "strip", span, text }));
}

function addToDiary(selection) {
  const span = isA(selection, "span") ? spanOf(selection) : { start_s: selection.atS, end_s: selection.atS };
  askText("What the patient noted", "", (text) => ({ action: "diary", entries: [{ ...span, text }] }));
}

const setRhythm = (selection, rhythm, span = spanOf(selection)) => act(selection, { action: "rhythm", rhythm, span });

// addPause takes all of the interval that the moment lies in.
async function addPause(selection) {
  const from = selection.atS;
  const ends = await Promise.all([{ back: 1 }, {}].map((way) => ask("find", { what: "beat", from, ...way })));
  const span = { start_s: ends[0] ?? state.record.from_s, end_s: ends[1] ?? state.record.to_s };
  if (selection === state.selection) setRhythm(selection, "pause", span);
}

const simple = (action) => (selection) => act(selection, { action, ...choiceOf(selection) });

export const ACTIONS = [
  ...Object.entries({ N: "n", S: "s", V: "v", Q: "q", P: "/" }).map(([kind, key]) => labelling(kind, key)),
  {
    key: "x",
    name: "Artifact",
    title: "The signal cannot be read here",
    appliesTo: (selection) => hasBeats(selection) || isEvent(selection),
    run: simple("artifact"),
  },
  {
    key: "Delete",
    name: "Reject",
    title: "Take this out of the findings; its beats stay",
    appliesTo: isEvent,
    run: (selection) => act(selection, { action: "reject", event: selection.event }),
  },
  {
    key: "Delete",
    name: "Delete",
    title: "These are no beats; the intervals beside them join",
    appliesTo: (selection) => isA(selection, "beat", "span", "class"),
    run: simple("delete"),
  },
  {
    key: "y",
    name: "Confirm pause",
    title: "The heart did pause here",
    appliesTo: (selection) => ["possible_pause", "silence"].includes(selection?.event?.kind),
    run: (selection) => setRhythm(selection, "pause"),
  },
  {
    key: "y",
    name: "Add pause",
    title: "The heart paused between the beats on either side",
    appliesTo: (selection) => isA(selection, "moment", "span"),
    run: (selection) => (isA(selection, "span") ? setRhythm(selection, "pause") : addPause(selection).catch(fail)),
  },
  ...Object.entries({ af: "AF", no_af: "Not AF" }).map(([action, name]) => ({
    name,
    title: `This span is ${action === "af" ? "" : "not "}atrial fibrillation`,
    appliesTo: (selection) => isA(selection, "span"),
    run: (selection) => act(selection, { action, span: spanOf(selection) }),
  })),
  ...Object.entries({ start_s: "starts", end_s: "ends" }).map(([limit, verb]) => ({
    name: `AF ${verb} here`,
    title: "Move that limit of the nearest episode",
    appliesTo: (selection) => isPoint(selection) && fibrillation().length > 0,
    run: (selection) => moveLimit(limit, selection),
  })),
  {
    key: "Enter",
    name: "Only this beat",
    title: "Select the beat that . and , have reached",
    isEdit: false,
    appliesTo: (selection) => isA(selection, "class"),
    run: () => beatAt(here()) && select({ type: "beat", atS: beatAt(here()).atS }),
  },
  { key: "t", name: "Strip to report", title: "Add this strip with a caption", appliesTo: () => true, run: addStrip },
  {
    name: "Diary",
    title: "Add an entry of the diary here",
    appliesTo: (selection) => isA(selection, "beat", "moment", "span"),
    run: addToDiary,
  },
  {
    name: "Save strip",
    title: "Save this strip as a drawing at 25 mm/s",
    isEdit: false,
    appliesTo: () => true,
    run: (selection) => saveStrip(state.record, view, stripSpan(selection, 30)).catch(fail),
  },
];

// perform edits only what has been drawn. After a jump that takes a moment, which a quick second key may not leave.
export function perform(action, selection) {
  if (action.isEdit === false || isDrawn()) action.run(selection);
  else say("That was not shown yet; look, and press again.");
}

function rhythmMenu(record, selection) {
  const options = record.rhythms.map((rhythm) => new Option(describeEvent({ kind: rhythm }), rhythm));
  const properties = { id: "rhythm", ariaLabel: "Set the rhythm", disabled: !record.can_edit };
  const menu = element("select", properties, new Option("Rhythm…", ""), ...options);
  const span = spanOf(selection);
  const apply = () => menu.value && perform({ run: () => setRhythm(selection, menu.value, span) }, selection);
  // A key moves through a closed menu with a change at each step, so there only Enter chooses.
  let isByKey = false;
  menu.onpointerdown = () => (isByKey = false);
  menu.onkeydown = ({ key }) => (key === "Enter" ? apply() : (isByKey = true));
  menu.onchange = () => isByKey || apply();
  return menu;
}

let shown;

function showActions() {
  const { record, selection } = state;
  if (!record) return;
  $("selected").textContent = describeSelection(record, selection);
  $("selected").className = selection ? "" : "muted";
  if (shown?.record === record && shown.selection === selection) return;
  shown = { record, selection };
  const buttons = ACTIONS.filter((action) => action.appliesTo(selection)).map((action) => {
    const { key, name, title, isEdit = true } = action;
    const text = typeof name === "function" ? name(selection) : name;
    const hint = key && key.toUpperCase() !== text.at(-1) ? [element("kbd", {}, key.replace("Delete", "Del"))] : [];
    const disabled = isEdit && !record.can_edit;
    return element("button", { title, disabled, onclick: once(() => perform(action, selection)) }, text, ...hint);
  });
  if (isA(selection, "span") || isEvent(selection)) buttons.splice(-2, 0, rhythmMenu(record, selection));
  $("actions").replaceChildren(...buttons);
}

for (const change of ["record", "selection", "painted"]) on(change, showActions);
