// The page's requests. Their paths are relative, so they carry the secret if the page's address has it.
import { view } from "./state.js";

async function request(path, parameters, options) {
  const query = new URLSearchParams({ record: view.name, ...parameters });
  const response = await fetch(`api/${path}?${query}`, options).catch(() => {
    throw new Error("The viewer has stopped; start it again with holter view, and open the address that it prints.");
  });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response.json();
}

export const ask = (path, parameters) => request(path, parameters);
export const post = (record, edits) => request("edit", { record }, { method: "POST", body: JSON.stringify(edits) });

export const print = (parameters) => request("print", parameters, { method: "POST" });

export function bytes(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64 ?? "");
  const text = atob(base64 ?? "");
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < raw.length; i++) raw[i] = text.charCodeAt(i);
  return raw;
}

export const floats = (base64) => new Float32Array(bytes(base64).buffer);

export const pointsOf = (answer) => ({
  atS: new Float64Array(bytes(answer.at_s).buffer),
  rrMs: floats(answer.rr_ms),
  labels: answer.labels,
});

// A beat's kind is its label, or P if it is paced.
export async function askView(record, from, to, columns) {
  const answer = await ask("view", { from, to, columns });
  return {
    ...answer,
    traces: answer.traces.map(floats),
    grades: answer.grades.map(bytes),
    beats: answer.beats?.map((b) => ({ ...b, atS: b.sample / record.rate_hz, kind: b.paced ? "P" : b.label })),
  };
}

// remembered asks again only when the parameters or the results have changed.
export function remembered(path, decode) {
  let last = {};
  return async (record, parameters) => {
    const key = JSON.stringify([view.name, record.revision, parameters]);
    if (key !== last.key) last = { key, answer: decode(await ask(path, parameters)) };
    return last.answer;
  };
}
