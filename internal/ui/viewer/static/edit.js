// Sends edits one after the other, so that the user can go on while one is stored.
import { post } from "./api.js";
import { follow } from "./paint.js";
import { announce, fail, say, state, view } from "./state.js";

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
  if (name !== view.name) return;
  state.record = record;
  say(describeOutcome(edit, record));
  announce("record");
}

async function refuse(error) {
  const CONFLICT = 409;
  refusals++;
  const others = state.editsUnderWay > 1 ? ", nor those made after it" : "";
  const why = error.status === CONFLICT ? "The results had changed elsewhere; look again." : error.message;
  say(`The edit was not saved${others}. ${why}`, true);
  if (error.status === CONFLICT) await follow().catch(fail);
  else announce("record");
}

export function send(edit) {
  if (!state.record.can_edit) return say(READ_ONLY, true);
  const [{ name }, refusalsBefore] = [view, refusals];
  if (state.editsUnderWay++ === 0) revisions.set(name, state.record.revision);
  say("Saving…");
  queue = queue
    .then(() => refusals === refusalsBefore && store(name, edit))
    .catch(refuse)
    .finally(() => state.editsUnderWay--);
}

addEventListener("beforeunload", (event) => state.editsUnderWay > 0 && event.preventDefault());
