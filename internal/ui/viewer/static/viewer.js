// Opens a recording, and keeps the address and the controls in step with the view.
import "./paint.js";
import "./pointer.js";
import "./review.js";
import "./study.js";
import { ask } from "./api.js";
import { parseTime } from "./clock.js";
import { READ_ONLY } from "./edit.js";
import { chooseWorst } from "./findings.js";
import { showPanel, showPlots } from "./keys.js";
import { centre, go, here, paperS, paperWidth, showMoment } from "./navigate.js";
import { PX_PER_MM } from "./pen.js";
import { linesOf } from "./sheet.js";
import { $, announce, fail, on, say, state, view } from "./state.js";

const isStrip = (lengthS) => !linesOf(lengthS) && lengthS < state.record.to_s - state.record.from_s;

function writeAddress() {
  if (!state.record) return;
  const { name, from, to, gain, show, lead, panel } = view;
  const address = { record: name, from: from.toFixed(3), to: to.toFixed(3), gain, show, lead, panel };
  // With its speed, a strip looks the same in a window of another width.
  if (isStrip(to - from)) address.speed = (paperWidth() / PX_PER_MM / (to - from)).toFixed(3);
  history.replaceState(null, "", `#${new URLSearchParams(address)}`);
}

// Browsers limit how often the address may change.
let addressTimer;
function writeAddressSoon() {
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, 100);
}

function applyChoices() {
  const { leads, original_note } = state.record;
  const chosen = leads.indexOf(view.lead);
  view.leads = chosen >= 0 ? [chosen] : [...leads.keys()];
  $("gain").value = view.gain;
  $("leads").replaceChildren(new Option("all leads", ""), ...leads.map((lead) => new Option(lead, lead)));
  $("leads").value = chosen >= 0 ? view.lead : "";
  for (const box of $("kinds").querySelectorAll("input")) {
    box.disabled = Boolean(original_note) && box.value !== "c";
    box.checked = original_note ? box.value === "c" : view.show.includes(box.value);
  }
}

function showRecord() {
  const { original_note, edits_problem, can_edit, has_report, review } = state.record;
  // What the list said of this recording may no longer hold.
  if (review.edits > 0)
    $("records").selectedOptions[0].text = `${view.name} – ${review.reviewed ? "reviewed" : "edited"}`;
  document.title = `${view.name} · holter`;
  $("note").textContent = [original_note, edits_problem, !can_edit && READ_ONLY].filter(Boolean).join(" ");
  $("note").hidden = !$("note").textContent;
  $("report").href = `report?${new URLSearchParams({ record: view.name })}`;
  $("report").hidden = !has_report;
}

function readChoices(address) {
  // More rows than these would not fit on a screen, so a recording of many leads opens on the cleaned ones.
  const [MOST_PAIRED_LEADS, MOST_FULL_LEADS] = [3, 6];
  const { length } = state.record.leads;
  const gain = Number(address.get("gain"));
  const show = address.get("show") ?? (length > MOST_PAIRED_LEADS ? "c" : "oc");
  const usualGain = length > MOST_FULL_LEADS ? 5 : 10;
  view.gain = [...$("gain").options].some((option) => Number(option.value) === gain) ? gain : usualGain;
  // The signal comes first. In a low window the plots begin folded away.
  const roomyPx = length > MOST_FULL_LEADS ? 1050 : 740;
  showPlots((sessionStorage.getItem("plots") ?? String(innerHeight >= roomyPx)) === "true");
  view.show = [..."ocr"].filter((kind) => show.includes(kind)).join("") || "c";
  view.lead = address.get("lead") ?? "";
  applyChoices();
}

async function open(address) {
  const names = [...$("records").options].map((option) => option.value);
  const name = address.get("record") ?? names[0];
  document.body.ariaBusy = "true";
  if (name !== view.name || !state.record) {
    Object.assign(state, { record: undefined, painted: undefined, selection: undefined });
    Object.assign(view, { name, from: 0, to: 0 });
    $("records").value = name;
    announce("opening");
    if (!names.includes(name))
      throw new Error(name ? `There are no results named ${name}; pick a recording.` : "No recording is done yet.");
    say("Opening…");
    const record = await ask("record");
    if (name !== view.name) return;
    state.record = record;
    say("");
  }
  readChoices(address);
  announce("record");
  showPanel(["classes", "review"].find((panel) => panel === address.get("panel")) ?? "findings");
  lastWidth = paperWidth();
  if (!address.has("from") && chooseWorst()) return;
  const [from, to, speed] = ["from", "to", "speed"].map((key) => Number(address.get(key)) || 0);
  if (speed > 0 && to > from) showMoment((from + to) / 2, paperWidth() / PX_PER_MM / speed);
  else go(from, to > from ? to - from : paperS(), { isTurning: true });
}

const openAddress = () => open(new URLSearchParams(location.hash.slice(1))).catch(fail);

function choose(event) {
  if (!state.record) return;
  view.gain = Number($("gain").value);
  view.lead = $("leads").value;
  view.show = [...$("kinds").querySelectorAll("input:checked")].map((box) => box.value).join("") || "c";
  event.target.blur();
  applyChoices();
  announce("panel");
  announce("view");
}

function goToTyped(event) {
  event.preventDefault();
  if (!state.record) return;
  try {
    showMoment(parseTime(state.record, $("time").value, centre()));
    $("time").blur();
    say("");
  } catch (error) {
    fail(error);
  }
}

// A change of width keeps the paper's speed and its middle. A page of lines keeps its span.
let lastWidth = paperWidth();
function resize() {
  const factor = paperWidth() / lastWidth;
  lastWidth = paperWidth();
  if (!state.record || view.to <= view.from || !(factor > 0 && Number.isFinite(factor))) return;
  const lengthS = view.to - view.from;
  if (factor === 1 || !isStrip(lengthS)) announce("view");
  else showMoment(here(), lengthS * factor);
}

on("record", showRecord);
on("painted", writeAddressSoon);
on("panel", writeAddressSoon);
for (const id of ["gain", "leads", "kinds"]) $(id).addEventListener("change", choose);
$("goto").addEventListener("submit", goToTyped);
$("records").addEventListener("change", (event) => {
  event.target.blur();
  clearTimeout(addressTimer);
  location.hash = new URLSearchParams({ record: event.target.value });
});
addEventListener("hashchange", openAddress);
new ResizeObserver(resize).observe($("paper"));

ask("records").then((rows) => {
  for (const { record, attention, reviewed } of rows.filter((row) => row.status === "done")) {
    const about = reviewed ? "reviewed" : attention;
    $("records").add(new Option(about ? `${record} – ${about}` : record, record));
  }
  openAddress();
}, fail);
