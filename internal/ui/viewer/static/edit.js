// Sends edits one after the other, so that the user can go on while one is stored.
import { post } from "./api.js";
import { follow } from "./paint.js";
import { announce, fail, say, select, state, view } from "./state.js";

export const READ_ONLY = "This address cannot edit; open the one that holter view printed.";

let queue = Promise.resolve();
// refusals counts the edits that were refused. Those queued behind one were chosen on a wrong belief, and are dropped.
let refusals = 0;
// revisions has that of each recording's results as the user last saw them.
const revisions = new Map();

function describeOutcome(edit, record) {
  if (edit.action === "undo") return `Undone: ${record.redo}`;
  return `Saved: ${record.edits.at(-1)?.text}`;
}

async function store(name, edit) {
  const revision = name === view.name && state.record ? state.record.revision : revisions.get(name);
  const record = await post(name, [{ ...edit, revision }]);
  revisions.set(name, record.revision);
  if (name !== view.name || !state.record) return true;
  const isReopened = state.record.review.reviewed && !record.review.reviewed && edit.action !== "reopen";
  state.record = record;
  say(describeOutcome(edit, record) + (isReopened ? ". The review is open again." : ""));
  announce("record");
  return true;
}

async function refuse(error) {
  const CONFLICT = 409;
  refusals++;
  const others = state.editsUnderWay > 1 ? ", nor those made after it" : "";
  const why = error.status === CONFLICT ? "The results had changed elsewhere; look again." : error.message;
  say(`The edit was not saved${others}. ${why}`, true);
  if (error.status === CONFLICT) await follow().catch(fail);
  else if (state.record) announce("record");
  return false;
}

// send resolves to whether the edit was stored.
export async function send(edit) {
  if (!state.record.can_edit) {
    say(READ_ONLY, true);
    return false;
  }
  // Taking an edit back may take the selected beat away, and a key would then find its neighbour.
  if (["undo", "redo", "withdraw"].includes(edit.action) && state.selection?.type === "beat") select(undefined);
  const [{ name }, refusalsBefore] = [view, refusals];
  if (state.editsUnderWay++ === 0) revisions.set(name, state.record.revision);
  say("Saving…");
  queue = queue
    .then(() => refusals === refusalsBefore && store(name, edit))
    .catch(refuse)
    .finally(() => state.editsUnderWay--);
  return queue;
}

// settled resolves once no edit is under way, to whether all were stored.
export async function settled() {
  const refusalsBefore = refusals;
  while (state.editsUnderWay > 0) await queue;
  return refusals === refusalsBefore;
}

addEventListener("beforeunload", (event) => state.editsUnderWay > 0 && event.preventDefault());
