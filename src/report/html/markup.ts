import { printable } from "../../common/text.js";

/** Text that is known to be markup. Everything else that goes into `html` is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

/** A template for markup. A value may stand in text or in a double-quoted attribute. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const tidy = (part: string) => part.replace(/\n\s*/g, "\n");
  return new Markup(parts.reduce((text, part, i) => text + render(values[i - 1]) + tidy(part), ""));
}

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === null || content === undefined) return "";
  if (typeof content === "object") return content.map(render).join("");
  const lines = String(content).split("\n").map(printable);
  return lines.join("\n").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Data for the page's script. Without a `<`, nothing in it can end the element. */
export function dataScript(data: unknown): Markup {
  // A replacer would be called for each of a chart's numbers too.
  const json = JSON.stringify(data).replace(/"(?:[^"\\]|\\.)*"/g, (text) =>
    JSON.stringify(printable(JSON.parse(text))),
  );
  return new Markup(`<script type="application/json">${json.replaceAll("<", "\\u003c")}</script>`);
}
