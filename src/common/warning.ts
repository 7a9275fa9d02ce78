import { listSome } from "./text.js";
import type { WarningCode } from "./warning-codes.js";

/**
 * Something that the reader of a result should know. Programs may rely on `code`; `message` is for people. The code is
 * any text, since each release adds some and a saved run keeps those of its own release.
 */
export interface ResultWarning {
  code: string;
  message: string;
  /** All the assets concerned, where the message may name only the first few. */
  symbols?: string[];
}

/** A warning that this release raises. The compiler holds its code to the list in warning-codes.ts. */
export interface Warning extends ResultWarning {
  code: WarningCode;
}

/** How pure code raises a warning. The caller adds the strategy and the date, and sums up repeats. */
export type Warn = (code: WarningCode, message: string) => void;

/** A warning that ends with the assets that it concerns, or none if there are none. */
export function warnOfAssets(code: WarningCode, text: string, symbols: string[]): Warning[] {
  return symbols.length > 0 ? [{ code, message: `${text}: ${listSome(symbols, 8)}.`, symbols }] : [];
}

/** One warning for each message. */
export function withoutRepeats(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

/** For a result's warnings, where `===` would let a mistyped code pass the compiler. */
export function hasCode(warning: ResultWarning, code: WarningCode): boolean {
  return warning.code === code;
}
