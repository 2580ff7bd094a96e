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

export function go(from, lengthS) {
  const { record } = state;
  lengthS = clamp(lengthS, SHORTEST_S, Math.max(paperS(), record.to_s - record.from_s));
  from = clamp(from, record.from_s, record.to_s - lengthS);
  const lines = linesOf(lengthS);
  if (lines) {
    // Lines begin on round times, but the first and the last page still hold the recording's ends.
    lengthS = lines.count * lines.lineS;
    const isAtEnd = from + lengthS >= record.to_s;
    from = isAtEnd ? record.to_s - lengthS : tickBefore(record, from, lines.lineS);
    from = Math.max(record.from_s, from);
  }
  Object.assign(view, { from, to: from + lengthS });
  announce("view");
}

// goAround keeps the zoom, unless the view holds all there is and so could not move.
export function goAround(atS) {
  const holdsAll = length() >= state.record.to_s - state.record.from_s;
  showMoment(atS, holdsAll ? paperS() : length());
}

export const pan = (share) => go(view.from + share * length(), length());
export const zoom = (factor, atS = centre()) => go(atS - (atS - view.from) * factor, length() * factor);
export const zoomTo = (lengthS) => go(centre() - lengthS / 2, lengthS);

// place is where the last jump went. Near either end of the recording that is not the view's centre.
let place;
export const here = () => (place?.from === view.from ? place.atS : centre());

// selectedS is the time of the selected beat or moment, if that is in view.
export function selectedS() {
  const atS = state.selection?.atS;
  return atS >= view.from && atS <= view.to ? atS : undefined;
}

export function showMoment(atS, lengthS = readableLength()) {
  go(atS - lengthS / 2, lengthS);
  place = { atS, from: view.from };
}

// keepInView moves only if it must, so that stepping along the beats leaves the paper still.
export function keepInView(atS) {
  const marginS = length() / 10;
  const isShown = length() <= LONGEST_READABLE_S && atS > view.from + marginS && atS < view.to - marginS;
  if (isShown) place = { atS, from: view.from };
  else showMoment(atS);
}

export function showBeat(atS) {
  select({ type: "beat", atS });
  showMoment(atS);
}

// showSpan shows a short span whole, and of a long one the onset, or the peak if it has one.
export function showSpan({ start_s, end_s, peak_s }) {
  const [MARGIN_S, LONGEST_WHOLE_S] = [1.5, 24];
  const wholeS = end_s - start_s + 2 * MARGIN_S;
  if (peak_s) showMoment(peak_s, paperS());
  else if (wholeS <= LONGEST_WHOLE_S) showMoment((start_s + end_s) / 2, Math.max(paperS(), wholeS));
  else showMoment(start_s + paperS() / 6, paperS());
}

// find returns the time of the next beat or poor window that the parameters name, or says that there is none.
export async function find(parameters, noun, isBack, from = here()) {
  const atS = await ask("find", { ...parameters, from, ...(isBack && { back: 1 }) });
  if (atS === null) say(`No ${isBack ? "earlier" : "later"} ${noun}.`);
  return atS;
}
