// Moves the view.
import { ask } from "./api.js";
import { tickBefore } from "./clock.js";
import { PAPER_MM_PER_S, PX_PER_MM } from "./pen.js";
import { linesOf } from "./sheet.js";
import { $, announce, clamp, say, select, state, view } from "./state.js";

const SHORTEST_S = 0.4;
// Beats are hard to point at in a longer strip.
const LONGEST_READABLE_S = 60;

export const paperWidth = () => $("paper").clientWidth;
export const paperS = () => paperWidth() / PX_PER_MM / PAPER_MM_PER_S;
export const centre = () => (view.from + view.to) / 2;
const length = () => view.to - view.from;
const readableLength = () => (length() > LONGEST_READABLE_S ? paperS() : length());

const wholeS = () => state.record.to_s - state.record.from_s;
const limited = (lengthS) => clamp(lengthS, SHORTEST_S, Math.max(paperS(), wholeS()));

// lastPage is the page of lines that was last shown.
let lastPage;

// go keeps the view within the recording, but a page that is turned to may end in blank lines, and so repeats none.
export function go(from, lengthS, { isTurning = false } = {}) {
  const { record } = state;
  lengthS = limited(lengthS);
  const lines = linesOf(lengthS);
  if (lines) lengthS = lines.count * lines.lineS;
  if (lines && lengthS < wholeS()) {
    // Lines begin on round times.
    const last = record.to_s - 0.001 - (isTurning ? 0 : lengthS - lines.lineS);
    from = tickBefore(record, clamp(from, record.from_s, last), lines.lineS);
  } else {
    from = clamp(from, record.from_s, record.to_s - lengthS);
  }
  Object.assign(view, { from, to: from + lengthS });
  if (lines) lastPage = { ...view };
  announce("view");
}

// goAround keeps the zoom, unless the view holds all there is and so could not move.
export function goAround(atS) {
  showMoment(atS, length() >= wholeS() ? paperS() : length());
}

export function pan(share) {
  if (share > 0 && view.to >= state.record.to_s) return;
  go(view.from + share * length(), length(), { isTurning: share === 1 });
}

// place is where the last jump or zoom went, and the length that it asked for. A view's own centre and length differ
// from those near the recording's ends, and on a page of lines.
let place;
const isAtPlace = () => place?.from === view.from && place.to === view.to;
export const here = () => (isAtPlace() ? place.atS : centre());

// zoom keeps a time at some share of the paper's width.
export function zoom(factor, atS = here(), share = 0.5) {
  showMoment(atS, factor * (isAtPlace() ? place.lengthS : length()), share);
}

// zoomTo returns to the page that the user left for a strip.
export function zoomTo(lengthS) {
  const [atS, { name, from, to }] = [here(), lastPage ?? {}];
  const isReturn = name === view.name && Math.abs(to - from - lengthS) < 1 && atS >= from && atS <= to;
  if (!isReturn) return showMoment(atS, lengthS);
  go(from, lengthS, { isTurning: true });
  place = { ...view, atS, lengthS };
}

// selectedS is the time of the selected beat or moment, if that is in view.
export function selectedS() {
  const atS = state.selection?.atS;
  return atS >= view.from && atS <= view.to ? atS : undefined;
}

export function showMoment(atS, lengthS = readableLength(), share = 0.5) {
  lengthS = limited(lengthS);
  go(atS - share * lengthS, lengthS);
  // A line's rounding must not push the time off the page.
  if (atS > view.to && view.to < state.record.to_s) go(view.from + (linesOf(length())?.lineS ?? 0), lengthS);
  place = { ...view, atS, lengthS };
}

// keepInView moves only if it must, so that stepping along the beats leaves the paper still.
export function keepInView(atS) {
  const marginS = length() / 10;
  const isShown = length() <= LONGEST_READABLE_S && atS > view.from + marginS && atS < view.to - marginS;
  if (isShown) place = { ...view, atS, lengthS: length() };
  else showMoment(atS);
}

export function showBeat(atS) {
  select({ type: "beat", atS });
  showMoment(atS);
}

// showSpan shows a short span whole, and of a long one the onset, or the peak if it has one.
export function showSpan({ start_s, end_s, peak_s }) {
  const [MARGIN_S, LONGEST_WHOLE_S] = [1.5, 24];
  const neededS = end_s - start_s + 2 * MARGIN_S;
  if (peak_s) showMoment(peak_s, paperS());
  else if (neededS <= LONGEST_WHOLE_S) showMoment((start_s + end_s) / 2, Math.max(paperS(), neededS));
  else showMoment(start_s + paperS() / 6, paperS());
}

// find returns the time of the next beat or poor window that the parameters name, or says that there is none.
export async function find(parameters, noun, isBack, from = length() < wholeS() ? here() : centre()) {
  const atS = await ask("find", { ...parameters, from, ...(isBack && { back: 1 }) });
  if (atS === null) say(`No ${isBack ? "earlier" : "later"} ${noun}.`);
  return atS;
}
