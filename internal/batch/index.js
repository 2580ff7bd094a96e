// Sorts and filters the index. The page is complete without this.
"use strict";

const [filters, words, subset, shown] = ["filters", "words", "subset", "shown"].map((id) => {
  return document.getElementById(id);
});
const headings = [...document.querySelectorAll("thead th")];
const rows = [...document.querySelectorAll("tbody tr")];
const collator = new Intl.Collator(undefined, {numeric: true});
const plain = (text) => text.toLowerCase().replace(/\s+/g, " ").trim();
// A name or a date is found by any part, and a finding by the start of a word. Figures are for sorting.
const textOf = (row, ...columns) => plain(columns.map((column) => row.cells[column]?.textContent ?? "").join(" "));
const names = new Map(rows.map((row) => [row, textOf(row, 0, 3)]));
const findings = new Map(rows.map((row) => [row, ` ${textOf(row, 1, 2)} ${plain(row.dataset.words)}`]));
const isFigure = (word) => /^[\d.]+$/.test(word);
const has = (row, word) =>
  names.get(row).includes(word) || (!isFigure(word) && findings.get(row).includes(` ${word}`));

// keyOf is empty for a figure that is missing.
function keyOf(row, column) {
  const cell = row.cells[column];
  return (cell && (cell.dataset.key ?? cell.textContent.trim())) ?? "";
}

// sortBy puts names in rising order and figures in falling order at first, and what is missing last.
function sortBy(heading, order) {
  const isText = "text" in heading.dataset;
  const rises = order ?? (heading.ariaSort ? heading.ariaSort == "descending" : isText);
  const compare = isText ? collator.compare : (a, b) => a - b;
  const keyed = rows.map((row) => ({row, key: keyOf(row, heading.cellIndex)}));
  keyed.sort((a, b) => (a.key == "") - (b.key == "") || (rises ? 1 : -1) * compare(a.key, b.key));
  for (const {row} of keyed) {
    row.parentNode.append(row);
  }
  for (const other of headings) {
    other.ariaSort = null;
  }
  heading.ariaSort = rises ? "ascending" : "descending";
  history.replaceState({column: heading.cellIndex, rises}, "");
}

function filter() {
  const wanted = plain(words.value).split(" ");
  const classes = subset.value.split(" ").filter(Boolean);
  for (const row of rows) {
    const hasWords = wanted.every((word) => has(row, word));
    row.hidden = !hasWords || !classes.every((name) => row.classList.contains(name));
  }
  const count = rows.filter((row) => !row.hidden).length;
  shown.value = count < rows.length ? `${count} of ${rows.length} are shown.` : "";
}

for (const heading of headings) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}
filters.hidden = false;
filters.addEventListener("input", filter);
filters.addEventListener("change", filter);
// Going back from a report restores the filters' values, and the history has the order.
if (history.state) {
  sortBy(headings[history.state.column], history.state.rises);
}
addEventListener("pageshow", filter);
