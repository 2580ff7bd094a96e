// The list of findings, the worst first.
import { moment } from "./clock.js";
import { here, showSpan } from "./navigate.js";
import { $, element, on, say, select, state } from "./state.js";

// A day may have thousands of runs, so a group shows its worst and more on demand.
const [FIRST_ROWS, MORE_ROWS] = [6, 50];

// all has the findings as selections, in the order of the list. rowsShown and closed go by the group's name.
let all = [];
const rowsShown = new Map();
const closed = new Set();
// The list goes on from lastKey after a beat has been selected, and from lastPlace if an edit took that finding away.
let lastKey;
let lastPlace = 0;
// shownAtS is where the selected finding's strip lay.
let shownAtS;

function listFindings({ findings, events }) {
  return findings.flatMap(({ name, items }) =>
    items.map((item, rank) => {
      const event = events[item.event];
      const key = `${name} ${item.start_s} ${event?.lead ?? (event ? "" : item.detail)} ${event?.text ?? ""}`;
      return { type: "finding", key, name, item, event, rank };
    }),
  );
}

function choose(finding) {
  showSpan(finding.event ?? finding.item);
  select(finding);
  shownAtS = here();
}

function row(finding) {
  const time = element("time", {}, moment(state.record, finding.item.start_s));
  const ariaCurrent = String(finding.key === state.selection?.key);
  return element("button", { ariaCurrent, onclick: () => choose(finding) }, time, finding.item.detail);
}

function group({ name, flagged }) {
  const members = all.filter((finding) => finding.name === name);
  const count = rowsShown.get(name) ?? FIRST_ROWS;
  const title = name === "Extremes" ? name : `${name} (${members.length.toLocaleString("en")})`;
  const summary = element("summary", { className: flagged ? "alert" : "" }, title);
  summary.onclick = () => closed.delete(name) || closed.add(name);
  const box = element("details", { open: !closed.has(name) }, summary, ...members.slice(0, count).map(row));
  if (members.length > count) {
    const onclick = () => {
      rowsShown.set(name, count + MORE_ROWS);
      showFindings();
    };
    box.append(element("button", { className: "muted", onclick }, `${members.length - count} more…`));
  }
  return box;
}

function showFindings() {
  const { findings, concerns, warnings, counts } = state.record;
  const isCalm = concerns.length === 0 && !findings.some((group) => group.flagged);
  $("findings").replaceChildren(
    element("p", { id: "counts" }, `Beats: ${counts || "none"}`),
    ...(isCalm ? [element("p", { className: "muted" }, "Nothing is flagged.")] : []),
    ...concerns.map((concern) => element("p", { className: "alert" }, concern)),
    ...findings.map(group),
    ...(warnings ?? []).map((warning) => element("p", { className: "warnings" }, warning)),
  );
}

export function chooseWorst() {
  if (all.length > 0) choose(all[0]);
  return all.length > 0;
}

// chooseNear takes the worst short finding within some time of a moment, and reports whether there is one.
export function chooseNear(atS, withinS) {
  const isNear = ({ start_s, end_s }) =>
    end_s - start_s <= 4 * withinS && start_s - withinS <= atS && atS <= end_s + withinS;
  const near = all.filter(({ event }) => event && isNear(event));
  const distance = ({ item }) => Math.abs((item.start_s + item.end_s) / 2 - atS);
  const [nearest] = near.filter(({ name }) => name === near[0].name).sort((a, b) => distance(a) - distance(b));
  if (nearest) choose(nearest);
  return Boolean(nearest);
}

export function stepFinding(step, { orClear = false } = {}) {
  const place = all.findIndex((finding) => finding.key === (state.selection?.key ?? lastKey));
  const next = all[place < 0 ? Math.min(lastPlace, all.length - 1) : place + step];
  if (next) choose(next);
  else if (orClear) select(undefined);
  else say(`No ${step < 0 ? "earlier" : "further"} finding.`);
}

// stepGroup goes to the worst finding of the next or the previous kind.
export function stepGroup(step) {
  const firsts = all.filter((finding) => finding.rank === 0);
  const name = all.find((finding) => finding.key === lastKey)?.name;
  const next = firsts[name ? firsts.findIndex((finding) => finding.name === name) + step : 0];
  if (next) choose(next);
}

// jumpToEvent goes by time, to the next event for which isWanted holds.
export function jumpToEvent(noun, isWanted, isBack) {
  const isSelected = state.selection?.type === "finding" && Math.abs(here() - shownAtS) < 0.05;
  const fromS = isSelected ? state.selection.item.start_s : here();
  const inTime = all.filter(({ event }) => event && isWanted(event)).sort((a, b) => a.item.start_s - b.item.start_s);
  const next = isBack
    ? inTime.findLast(({ item }) => item.start_s < fromS)
    : inTime.find(({ item }) => item.start_s > fromS);
  if (next) choose(next);
  else say(`No ${isBack ? "earlier" : "later"} ${noun}.`);
}

on("opening", () => {
  [lastKey, lastPlace] = [undefined, 0];
  rowsShown.clear();
});

on("record", () => {
  all = listFindings(state.record);
  const { selection } = state;
  if (selection?.type === "finding") select(all.find((finding) => finding.key === selection.key));
  else showFindings();
});

on("selection", () => {
  const { record, selection } = state;
  if (!record) return;
  if (selection?.type === "finding") {
    [lastKey, lastPlace] = [selection.key, all.indexOf(selection)];
    closed.delete(selection.name);
    if (selection.rank >= (rowsShown.get(selection.name) ?? FIRST_ROWS))
      rowsShown.set(selection.name, selection.rank + MORE_ROWS);
  }
  showFindings();
  $("findings").querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
});
