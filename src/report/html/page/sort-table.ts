/** Lets a click on a heading sort the rows by that column, and a second click reverse them. */
export function makeSortable(table: HTMLTableElement): void {
  const headings = [...table.rows[0].cells];
  const [body] = table.tBodies;
  for (const [column, heading] of headings.entries()) {
    heading.querySelector("button")?.addEventListener("click", () => {
      const before = heading.getAttribute("aria-sort");
      const ascends = before === null ? heading.classList.contains("text") : before === "descending";
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");
      const rows = [...body.rows].map((row) => ({ row, key: keyOf(row.cells[column]) }));
      rows.sort((a, b) => compare(a.key, b.key, ascends ? 1 : -1));
      body.append(...rows.map(({ row }) => row));
    });
  }
}

type Key = number | string | null;

/** A figure sorts by its unrounded value, and an undefined one has an empty value. */
function keyOf({ dataset: { value }, textContent }: HTMLTableCellElement): Key {
  return value === undefined ? textContent : value === "" ? null : Number(value);
}

/** Undefined figures come last in both directions. */
function compare(a: Key, b: Key, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a === "number" && typeof b === "number") return direction * (a - b);
  return direction * String(a).localeCompare(String(b), "en", { numeric: true });
}
