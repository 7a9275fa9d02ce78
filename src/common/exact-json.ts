// JSON that also carries NaN, the infinities and -0, each as { "$number": "NaN" } and so on, and Float64Arrays.
import { createHash } from "node:crypto";

const MARK = "$number";
const LIST_MARK = "$numbers";

export function toExactJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    if (item instanceof Float64Array) return { [LIST_MARK]: item.join() };
    if (Object.is(item, -0)) return { [MARK]: "-0" };
    return typeof item === "number" && !Number.isFinite(item) ? { [MARK]: String(item) } : item;
  });
}

export function fromExactJson(text: string): unknown {
  if (!text.includes(MARK)) return JSON.parse(text);
  return JSON.parse(text, (_, item) => {
    const list: unknown = item?.[LIST_MARK];
    if (typeof list === "string") return Float64Array.from(list === "" ? [] : list.split(","), Number);
    return typeof item?.[MARK] === "string" ? Number(item[MARK]) : item;
  });
}

export function digestOf(value: unknown): string {
  return createHash("sha256").update(toExactJson(value)).digest("hex").slice(0, 32);
}
