// Times on the recorder's clock. It has no zone, so it is handled as UTC throughout.

const DAY_S = 86400;
const startMs = (record) => Date.parse(`${record.start}Z`);
const sinceMidnightS = (record) => (((startMs(record) / 1000) % DAY_S) + DAY_S) % DAY_S;
const iso = (record, seconds) => new Date(Math.round(startMs(record) + 1000 * seconds)).toISOString();
const dayNumber = (record, seconds) => 1 + Math.floor((sinceMidnightS(record) + seconds) / DAY_S);

export const clock = (record, seconds, decimals = 0) => iso(record, seconds).slice(11, decimals ? 20 + decimals : 19);

export const day = (record, seconds) =>
  record.start_known ? iso(record, seconds).slice(0, 10) : `day ${dayNumber(record, seconds)}`;

// moment names the day too where the clock alone could mean two times.
export function moment(record, seconds) {
  const isLong = record.to_s - record.from_s > DAY_S;
  return `${isLong ? `day ${dayNumber(record, seconds)} ` : ""}${clock(record, seconds)}`;
}

export function duration(seconds) {
  // As the report writes it.
  const whole = Math.round(seconds);
  const pair = (large, small, count) =>
    `${Math.floor(count / 60)} ${large} ${`${count % 60}`.padStart(2, 0)} ${small}`;
  if (whole < 60) return `${Math.round(10 * seconds) / 10} s`;
  return whole < 3600 ? pair("min", "s", whole) : pair("h", "min", Math.round(whole / 60));
}

// ticks yields the times in a span at which the clock is a multiple of a step.
export function* ticks(record, { from, to }, stepS) {
  const offset = sinceMidnightS(record);
  for (let k = Math.ceil((from + offset) / stepS); k * stepS - offset <= to; k++) yield k * stepS - offset;
}

// tickBefore is the last time, up to a given one, at which the clock is a multiple of a step.
export function tickBefore(record, seconds, stepS) {
  const offset = sinceMidnightS(record);
  return Math.floor((seconds + offset) / stepS + 1e-6) * stepS - offset;
}

export function tickStep(pxPerS) {
  const LEAST_PX = 85;
  const steps = [0.04, 0.2, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S];
  return steps.find((step) => step * pxPerS >= LEAST_PX) ?? Math.ceil(LEAST_PX / pxPerS / DAY_S) * DAY_S;
}

export function tickText(record, seconds, stepS) {
  const text = clock(record, seconds, stepS < 1 ? 2 : 0);
  if (text === "00:00:00" && stepS >= 3600) return day(record, seconds);
  return stepS >= 60 ? text.slice(0, 5) : text;
}

const TYPED = /^(?:(\+)\s*|day\s*(\d+)\s+|(\d{4}-\d\d-\d\d)[\sT]+)?(\d+)[:.h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/i;
const withColons = (text) =>
  text.replace(/(^|\s)(\d\d?)(\d\d)$/, "$1$2:$3").replace(/(^|\s)(\d\d)(\d\d)(\d\d)$/, "$1$2:$3:$4");

// parseTime reads what a user typed. A clock time with no day is the one nearest to nearS.
export function parseTime(record, text, nearS) {
  const [, isElapsed, number, date, hours, minutes, seconds = 0] = TYPED.exec(withColons(text.trim())) ?? [];
  if (hours === undefined || (!isElapsed && hours > 24))
    throw new Error("Write a time as 14:32:10, 2026-03-02 14:32 or day 2 14:32, or as +1:30:00 from the start.");
  const typedS = 3600 * hours + 60 * minutes + Number(seconds);
  const onFirstDayS = typedS - sinceMidnightS(record);
  let candidates = Array.from({ length: dayNumber(record, record.to_s) }, (_, k) => onFirstDayS + k * DAY_S);
  if (isElapsed) candidates = [typedS];
  else if (number) candidates = [onFirstDayS + (number - 1) * DAY_S];
  else if (date) candidates = [(Date.parse(`${date}T00:00:00Z`) - startMs(record)) / 1000 + typedS];
  // A recording that starts at 08:00:30 has 08:00 too.
  const within = candidates.filter((at) => at > record.from_s - 60 && at <= record.to_s);
  if (within.length === 0) {
    const [first, last] = [record.from_s, record.to_s].map((at) => `${day(record, at)} ${clock(record, at)}`);
    throw new Error(`The recording runs from ${first} to ${last}.`);
  }
  return within.sort((a, b) => Math.abs(a - nearS) - Math.abs(b - nearS))[0];
}
