import { printable } from "../common/text.js";

export interface TableLayout {
  /** Columns of text, aligned left; the others hold figures and align right. The first column by default. */
  textColumns?: readonly number[];
  /** The terminal's width. Columns that do not fit continue in a block below, beside the first column again. */
  width?: number;
}

/** Lays out a plain-text table. A header may hold a line break. */
export function renderTable(
  headers: readonly string[],
  rows: readonly (readonly string[])[],
  { textColumns = [0], width = 80 }: TableLayout = {},
): string {
  const headerLines = headers.map((header) => header.split("\n"));
  const depth = Math.max(...headerLines.map((lines) => lines.length));
  const head = Array.from({ length: depth }, (_, line) => headerLines.map((lines) => lines.at(line - depth) ?? ""));
  let lines = [...head, ...rows].map((cells) => headers.map((_, column) => printable(cells[column] ?? "")));
  const widths = headers.map((_, column) => lines.reduce((most, cells) => Math.max(most, cells[column].length), 0));
  // A long name goes on a line of its own, above its figures, if the table then fits in one block.
  const room = widths.reduce((left, columnWidth, column) => (column === 0 ? left : left - 1 - columnWidth), width);
  const shortest = Math.max(...head.map(([cell]) => cell.length));
  if (widths[0] > room && (room >= shortest || widths[0] > width / 3)) {
    widths[0] = Math.max(room, shortest);
    const pieces = (name: string) =>
      Array.from({ length: Math.ceil(name.length / width) }, (_, i) => [name.slice(i * width, (i + 1) * width)]);
    lines = lines.flatMap(([name, ...rest]) =>
      name.length > widths[0] ? [...pieces(name), ["", ...rest]] : [[name, ...rest]],
    );
  }
  // Narrow gaps are better than a table in two blocks.
  const fitsWith = (gap: number) => widths.reduce((total, columnWidth) => total + gap + columnWidth, -gap) <= width;
  const gap = !fitsWith(2) && fitsWith(1) ? 1 : 2;
  const rule = widths.map((columnWidth) => "-".repeat(columnWidth));
  lines.splice(depth, 0, rule);

  const pad = (cell: string, column: number) =>
    textColumns.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const renderLine = (cells: string[], columns: number[]) =>
    columns
      .map((column) => pad(cells[column] ?? "", column))
      .join(" ".repeat(gap))
      .trimEnd();
  return splitIntoBlocks(widths, gap, width)
    .map((columns) => lines.map((cells) => renderLine(cells, columns)).join("\n"))
    .join("\n\n");
}

function splitIntoBlocks(widths: readonly number[], gap: number, available: number): number[][] {
  const blocks = [[0]];
  let used = widths[0];
  for (let column = 1; column < widths.length; column++) {
    const needed = gap + widths[column];
    if (used + needed > available && blocks[blocks.length - 1].length > 1) {
      blocks.push([0]);
      used = widths[0];
    }
    blocks[blocks.length - 1].push(column);
    used += needed;
  }
  return blocks;
}

/** Breaks a paragraph at spaces; lines after the first start with `indent`. */
export function wrap(text: string, width = 80, indent = ""): string {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.length - 1;
    if (last < 0) lines.push(word);
    else if (lines[last].length + 1 + word.length <= width) lines[last] += ` ${word}`;
    else lines.push(indent + word);
  }
  return lines.join("\n");
}
