// What is selected, in words and as the part of an edit that chooses beats. The types are:
// beat and moment {atS}, span {start_s, end_s}, finding {key, name, item, event} and class {class, label, beats}.
import { clock, duration, moment } from "./clock.js";
import { BEAT_NAMES } from "./pen.js";
import { plural, state } from "./state.js";

export function beatAt(atS, nearS = 0.05) {
  const distance = (beat) => Math.abs(beat.atS - atS);
  const near = state.painted?.data.beats?.filter((beat) => distance(beat) <= nearS) ?? [];
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

export const isOfClass = (beat, group) => beat.class === group.class && beat.kind === group.label;
export const className = (group) => (group.class ? `class ${group.class}` : "no class");

export function spanOf(selection) {
  const { start_s, end_s } = selection.item ?? selection;
  return { start_s, end_s };
}

export const isRun = (selection) => Boolean(selection.event?.kind.endsWith("_run"));

// EDGE_S moves a limit that lies on a beat clearly to one side of it.
export const EDGE_S = 0.02;

export function choiceOf(selection) {
  switch (selection.type) {
    case "beat":
      return { beats_s: [selection.atS] };
    case "class":
      return {
        class: selection.class || -1,
        only: selection.label === "P" ? "Q" : selection.label,
        only_paced: selection.label === "P",
      };
    case "finding": {
      const { start_s, end_s } = spanOf(selection);
      // A run starts and ends on its own beats. The beats at the ends of a pause are not part of it.
      const outwardS = isRun(selection) ? EDGE_S : -EDGE_S;
      return { span: { start_s: Math.max(0, start_s - outwardS), end_s: end_s + outwardS } };
    }
  }
  return { span: spanOf(selection) };
}

export function describeSelection(record, selection) {
  switch (selection?.type) {
    case "beat": {
      const beat = beatAt(selection.atS);
      const interval = beat?.rr_ms ? `, ${Math.round(beat.rr_ms)} ms after the last` : "";
      const about = beat ? `: ${BEAT_NAMES[beat.kind]}, ${className(beat)}${interval}` : "";
      return `The beat at ${clock(record, selection.atS, 2)}${about}`;
    }
    case "moment":
      return `The moment ${clock(record, selection.atS, 2)}`;
    case "span":
      return `${duration(selection.end_s - selection.start_s)} from ${moment(record, selection.start_s)}`;
    case "class":
      return `All ${plural(selection.beats, `${BEAT_NAMES[selection.label]} beat`)} of ${className(selection)}`;
    case "finding": {
      const where = selection.event ? `${selection.name} at` : "At";
      return `${where} ${moment(record, selection.item.start_s)}: ${selection.item.detail}`;
    }
  }
  return "Select a finding, a class, a beat or a span to correct it.";
}
