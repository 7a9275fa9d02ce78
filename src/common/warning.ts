import { listSome } from "./text.js";

/** Something that the reader of a result should know. Programs may rely on `code`; `message` is for people. */
export interface Warning {
  code: string;
  message: string;
  /** All the assets concerned, where the message may name only the first few. */
  symbols?: string[];
}

/** How pure code raises a warning. The caller adds the strategy and the date, and sums up repeats. */
export type Warn = (code: string, message: string) => void;

/** A warning that ends with the assets that it concerns, or none if there are none. */
export function warnOfAssets(code: string, text: string, symbols: string[]): Warning[] {
  return symbols.length > 0 ? [{ code, message: `${text}: ${listSome(symbols, 8)}.`, symbols }] : [];
}
