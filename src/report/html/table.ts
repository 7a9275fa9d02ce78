import type { Format } from "../format.js";
import type { FigureColumn } from "../money-columns.js";
import { type Content, html, type Markup } from "./markup.js";

export interface Column<Row> {
  heading: Content;
  /** Text aligns left and figures right. A drawing takes the spare width, and gives way on a phone. */
  kind: "text" | "figure" | "drawing";
  content: (row: Row) => Content;
  /** What the column sorts by, if not its text. */
  value?: (row: Row) => number | null | undefined;
  shade?: (row: Row) => string;
}

export function text<Row>(heading: Content, content: (row: Row) => Content): Column<Row> {
  return { heading, kind: "text", content };
}

export function figure<Row>(
  heading: Content,
  value: (row: Row) => number | null | undefined,
  format: Format,
): Column<Row> {
  return { heading, kind: "figure", value, content: (row) => format(value(row)) };
}

export function figures<Row>(columns: readonly FigureColumn<Row>[]): Column<Row>[] {
  return columns.map(({ heading, value, text: content }) => ({ heading, kind: "figure", value, content }));
}

export function drawing<Row>(heading: Content, content: (row: Row) => Content): Column<Row> {
  return { heading, kind: "drawing", content };
}

/** The first column names the rows, and stays in view when a wide table scrolls within its frame. */
export function table<Row>(
  rows: readonly Row[],
  wanted: readonly (Column<Row> | false)[],
  style: "plain" | "sortable" | "heat" = "plain",
): Markup {
  const columns = wanted.filter((column) => column !== false);
  const isSortable = style === "sortable";
  const headings = columns.map(({ heading, kind }) => {
    const label = isSortable && kind !== "drawing" ? html`<button type="button">${heading}</button>` : heading;
    return html`<th scope="col" class="${kind}">${label}</th>`;
  });
  const cell = (row: Row, { kind, content, value, shade }: Column<Row>, position: number) => {
    const className = shade?.(row) ?? (kind !== "figure" && kind);
    const attributes = [
      className && html` class="${className}"`,
      isSortable && value && html` data-value="${value(row)}"`,
    ];
    return position === 0
      ? html`<th scope="row"${attributes}>${content(row)}</th>`
      : html`<td${attributes}>${content(row)}</td>`;
  };
  const body = rows.map((row) => html`<tr>${columns.map((column, position) => cell(row, column, position))}</tr>`);
  return html`<div class="scroll"><table class="${style}${columns.length > 11 && " wide"}">
    <thead><tr>${headings}</tr></thead><tbody>${body}</tbody></table></div>`;
}
