// A click on a heading sorts by that column, and a second click reverses the order. Blank cells stay last.
const words = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = heading.classList.contains("number") ? (a, b) => Number(a) - Number(b) : words.compare;
  const rows = Array.from(body.rows, (row) => ({ row, value: row.cells[heading.cellIndex].dataset.value }));
  rows.sort(({ value: a }, { value: b }) =>
    a === undefined || b === undefined ? (a === undefined) - (b === undefined) : sign * compare(a, b));
  body.replaceChildren();
  for (const { row } of rows) body.append(row);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("table.sortable .headings th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
