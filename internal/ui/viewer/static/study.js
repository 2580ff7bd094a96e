// The patient, the study and the diary, and the ways to the report.
import { print } from "./api.js";
import { Field } from "./drafts.js";
import { settled } from "./edit.js";
import { $, announce, element, fail, on, say, state, view } from "./state.js";

/** @typedef {import("./shapes.js").Detail} Detail */

/** @type {(id: string) => HTMLInputElement} */
const input = (id) => /** @type {HTMLInputElement} */ ($(id));

/** @type {() => Detail[]} */
const details = () => state.record?.details ?? [];

function addDetailFields() {
  if (input("fields").childElementCount > 0) return;
  for (const { key, name } of details()) {
    const box = element("input", { id: `detail-${key}`, maxLength: 500 });
    input("fields").append(element("label", {}, name, box));
    const stored = () => details().find((detail) => detail.key === key)?.text ?? "";
    new Field(box, stored, (text) => ({ action: "detail", detail: key, text })).savesOnLeaving().show();
  }
}

const recorded = () => state.record?.review.recorded?.replace("T", " ") ?? "";
new Field(input("recorded"), recorded, (text) => ({ action: "recorded", text })).savesOnLeaving();

const diary = new Field(
  input("diary"),
  () => "",
  (text) => ({ action: "diary", text }),
);

/**
 * decode reads a file as spreadsheets save it.
 * @param {Uint8Array} raw
 */
function decode(raw) {
  const byMark = new Map([
    [0xff, "utf-16le"],
    [0xfe, "utf-16be"],
  ]);
  try {
    return new TextDecoder(byMark.get(raw[0]) ?? "utf-8", { fatal: true }).decode(raw);
  } catch {
    return new TextDecoder("windows-1252").decode(raw);
  }
}

// A file's lines go into the field, where the user can see and mend them.
async function loadDiary() {
  const MOST_BYTES = 300_000;
  const file = input("file").files?.[0];
  const text = file && file.size <= MOST_BYTES ? decode(new Uint8Array(await file.arrayBuffer())) : "\0";
  input("file").value = "";
  if (text.includes("\0")) return say("That is no diary in text; save it as CSV.", true);
  input("diary").value = [input("diary").value, text].filter(Boolean).join("\n");
  diary.remember("");
  say("Check the lines, and add the entries.");
}

/**
 * openWhenReady shows a file in a new tab once the edits are stored. Browsers open a tab only during the click.
 * @param {string} path
 * @param {() => Promise<void>} prepare
 */
async function openWhenReady(path, prepare) {
  const address = new URL(`${path}?${new URLSearchParams({ record: view.name })}`, location.href);
  const tab = open("");
  tab?.document.body.append("Waiting for holter…");
  try {
    if (!(await settled())) return tab?.close();
    await prepare();
    if (tab) tab.location.href = address.href;
  } catch (error) {
    tab?.close();
    fail(error);
  }
}

/** @param {boolean} isDisclosure */
function printPDF(isDisclosure) {
  const { name } = view;
  openWhenReady(isDisclosure ? "disclosure.pdf" : "report.pdf", async () => {
    say("Printing…");
    const record = await print({ record: name, paper: input("size").value, ...(isDisclosure && { disclosure: 1 }) });
    say("The PDF is in the folder of results.");
    if (name !== view.name) return;
    state.record = record;
    announce("record");
  });
}

on("record", addDetailFields);
on("record", () => {
  for (const id of ["enter", "browse", "pdf", "disclosure"]) input(id).disabled = !state.record?.can_edit;
});
input("enter").addEventListener("click", () => diary.save());
input("browse").addEventListener("click", () => input("file").click());
input("file").addEventListener("change", () => loadDiary().catch(fail));
input("pdf").addEventListener("click", () => printPDF(false));
input("disclosure").addEventListener("click", () => printPDF(true));
input("report").addEventListener("click", (event) => {
  if (state.editsUnderWay === 0) return;
  event.preventDefault();
  openWhenReady("report", async () => {});
});
