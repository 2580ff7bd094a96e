// What can be done with the selection, by its button or its key.
import { send } from "./edit.js";
import { stepFinding } from "./findings.js";
import { stepClass } from "./gallery.js";
import { centre, here } from "./navigate.js";
import { BEAT_NAMES } from "./pen.js";
import { EDGE_S, beatAt, choiceOf, describeSelection, isRun, spanOf } from "./selection.js";
import { $, element, fail, on, say, select, state, view } from "./state.js";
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

// stripSpan is the selected span, or else what the paper shows, up to a length.
function stripSpan(selection, longestS) {
  const { start_s, end_s } = isA(selection, "span") ? selection : { start_s: view.from, end_s: view.to };
  const middleS = isA(selection, "span") ? start_s + longestS / 2 : centre();
  if (end_s - start_s <= longestS) return { start_s, end_s: Math.min(end_s, state.record.to_s) };
  return { start_s: middleS - longestS / 2, end_s: middleS + longestS / 2 };
}

function addStrip(selection) {
  // A line of the report holds 7 s, and a strip may take a page.
  const span = stripSpan(selection, isA(selection, "span") ? 60 : 7);
  $("caption").value = isA(selection, "finding") ? `${selection.name}: ${selection.item.detail}` : "";
  $("captioning").returnValue = "";
  $("captioning").onclose = () =>
    $("captioning").returnValue === "add" && send({ action: "strip", span, text: $("caption").value });
  $("captioning").showModal();
  $("caption").select();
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
    name: "Save strip",
    title: "Save this strip as a drawing at 25 mm/s",
    isEdit: false,
    appliesTo: () => true,
    run: (selection) => saveStrip(state.record, view, stripSpan(selection, 30)).catch(fail),
  },
];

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
    return element("button", { title, disabled, onclick: () => action.run(selection) }, text, ...hint);
  });
  $("actions").replaceChildren(...buttons);
}

for (const change of ["record", "selection", "painted"]) on(change, showActions);
