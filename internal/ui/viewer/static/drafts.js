// Fields whose text is never lost: it outlives going back, a reload and a refusal, and overwrites nobody's unasked.
import { send } from "./edit.js";
import { element, on, state, view } from "./state.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Input */
/** @typedef {{text: string, base: string}} Draft What was typed, and what was stored when the typing began. */
/** @typedef {{action: string, text: string, detail?: string}} TextEdit */

const PREFIX = "draft ";

/** @param {string} field */
const keyOf = (field) => PREFIX + JSON.stringify([view.name, state.record?.signal, field]);

/** @type {(key: string) => Draft | null} */
const draftOf = (key) => JSON.parse(sessionStorage.getItem(key) ?? "null");

/** Field ties an input to a text of the open recording. */
export class Field {
  /**
   * @param {Input} input
   * @param {() => string} stored gives the text that the results have.
   * @param {(text: string) => TextEdit} editOf gives the edit that stores a text.
   */
  constructor(input, stored, editOf) {
    this.input = input;
    this.stored = stored;
    this.editOf = editOf;
    /** @type {string | undefined} The text that is on its way. */
    this.sent = undefined;
    this.question = element("p", { className: "warnings conflict", hidden: true });
    (input.closest("label") ?? input).after(this.question);
    input.addEventListener("input", () => this.remember(draftOf(keyOf(input.id))?.base ?? stored()));
    on("record", () => this.show());
    on("opening", () => {
      Object.assign(input, { value: "", readOnly: true });
      this.question.hidden = true;
    });
  }

  /** savesOnLeaving makes the field store its text when the user moves on. */
  savesOnLeaving() {
    // Unlike a change, this also comes for a draft that was restored.
    this.input.addEventListener("blur", () => document.hasFocus() && this.save());
    this.input.addEventListener("change", () => this.save());
    return this;
  }

  /** @param {string} base */
  remember(base) {
    if (!state.record) return;
    sessionStorage.setItem(keyOf(this.input.id), JSON.stringify({ text: this.input.value, base }));
    this.show();
  }

  show() {
    const [key, stored] = [keyOf(this.input.id), this.stored()];
    if (draftOf(key)?.text === stored && this.sent === undefined) sessionStorage.removeItem(key);
    const draft = draftOf(key);
    if (this.input.value !== (draft?.text ?? stored)) this.input.value = draft?.text ?? stored;
    this.input.readOnly = !state.record?.can_edit;
    this.input.classList.toggle("unsaved", draft !== null);
    this.question.hidden = !draft || draft.base === stored || this.sent !== undefined;
    if (!this.question.hidden) this.ask(stored);
  }

  /** @param {string} theirs */
  ask(theirs) {
    const keep = () => {
      this.remember(theirs);
      this.save();
    };
    const take = () => {
      this.input.value = theirs;
      this.remember(theirs);
    };
    this.question.replaceChildren(
      `While you typed, this became: “${theirs}”\n`,
      element("button", { onclick: keep }, "Keep mine"),
      element("button", { onclick: take }, "Take that"),
    );
  }

  /** save stores the text, unless the user has yet to choose between it and another. */
  async save() {
    const [key, text] = [keyOf(this.input.id), this.input.value];
    if (!state.record || !draftOf(key) || !this.question.hidden || this.sent === text) return;
    await this.deliver(this.editOf(text));
  }

  /**
   * deliver sends an edit, and drops the draft once that is stored.
   * @param {TextEdit} edit
   */
  async deliver(edit) {
    const [key, text] = [keyOf(this.input.id), this.input.value];
    this.sent = text;
    const isStored = await send(edit);
    if (this.sent === text) this.sent = undefined;
    const draft = draftOf(key);
    if (isStored && draft?.text === text) sessionStorage.removeItem(key);
    else if (isStored && draft && key === keyOf(this.input.id)) this.remember(this.stored());
    if (state.record) this.show();
  }
}

addEventListener("beforeunload", (event) => {
  if (Object.keys(sessionStorage).some((key) => key.startsWith(PREFIX))) event.preventDefault();
});
