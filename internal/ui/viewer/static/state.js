// What the page's parts share. A part that changes something announces it, and the others follow.

export const $ = (id) => document.getElementById(id);

// view is what the address holds. Times are seconds from the recording's start; leads follows from lead.
export const view = { name: "", from: 0, to: 0, gain: 10, show: "oc", lead: "", leads: [], panel: "findings" };

export const state = {
  // record describes the open recording, and is undefined while one opens.
  record: /** @type {import("./shapes.js").Recording | undefined} */ (undefined),
  // painted has the view that is on the paper, the answer that it was drawn from, and its layout.
  painted: /** @type {import("./shapes.js").Painted | undefined} */ (undefined),
  // selection is what an edit would act on: a beat, a moment, a span, a finding or a class.
  selection: /** @type {import("./shapes.js").Selection | undefined} */ (undefined),
  // tool is what a drag does: "pan", "span" or "calipers".
  tool: "pan",
  showsDetails: false,
  editsUnderWay: 0,
};

const listeners = { opening: [], record: [], selection: [], panel: [], view: [], painted: [] };
export const on = (change, listener) => listeners[change].push(listener);
export const announce = (change) => listeners[change].forEach((listener) => listener());

export function select(selection) {
  state.selection = selection;
  announce("selection");
}

export function say(text, isProblem = false) {
  $("message").textContent = text;
  $("message").className = isProblem ? "alert" : "";
}

export function fail(error) {
  say(error.message, true);
  document.body.ariaBusy = "false";
}

// element takes its children as nodes or as plain text, so that users' text cannot become markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// once passes over the second click of a double click, which would land on whatever has taken the button's place.
let lastClick = {};
export const once = (deed) => (event) => {
  const DOUBLE_MS = 400;
  const click = { ms: event.timeStamp, text: event.target.textContent };
  const isSecond = event.detail > 1 || (click.text === lastClick.text && click.ms - lastClick.ms < DOUBLE_MS);
  lastClick = click;
  if (!isSecond) deed();
};

export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
