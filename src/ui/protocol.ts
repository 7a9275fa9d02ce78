// What the page and the server say to each other.
import type { Finding } from "../data/checks/finding.js";
import type { DeflatedSharpeInput } from "../evaluate/statistics/deflated-sharpe.js";

/** A study as it stands in the form. Every value is text, and is read as the command line would read it. */
export interface Draft {
  source: "demo" | "tickers" | "prices" | "returns";
  tickers: string;
  /** The names of uploads, or paths from the command line. */
  files: string[];
  keys: Record<string, string>;
  policies: PolicyDraft[];
}

export interface PolicyDraft {
  name: string;
  /** Empty for one that is made from its keys. */
  label: string;
  keys: Record<string, string>;
  weights: [symbol: string, percentage: string][];
}

export interface Field {
  key: string;
  label: string;
  help: string;
  /** A `suggestion` takes any text, and `file-or-text` an upload's name too. */
  kind: "switch" | "choice" | "suggestion" | "text" | "file" | "file-or-text";
  choices: string[];
  fallback: string;
  /** It bears on which prices are read. */
  isData: boolean;
}

export interface StrategyForm {
  name: string;
  description: string;
  hasWeights: boolean;
  main: Field[];
  others: Field[];
  /** Its default solver, if it optimises. */
  solver?: string;
}

export interface Setup {
  draft: Draft;
  fields: Field[];
  strategies: StrategyForm[];
  solvers: Record<string, Field[]>;
  /** Uploads, and the files named on the command line. */
  files: string[];
  mostUploadBytes: number;
}

export interface Fault {
  message: string;
  /** The words in the message that may be keys: of the study, or of the policy at position `policy`. */
  keys?: string[];
  policy?: number;
}

export interface DataOverview {
  assets: { symbol: string; from: string; currency: string | null }[];
  from: string;
  to: string;
  dates: number;
  frequency: string;
  notes: string[];
  findings: Finding[];
  moreFindings: number;
}

/** One strategy's record, for the count of what has been tried. Its Sharpe ratio is yearly. */
export interface Variant extends Pick<DeflatedSharpeInput, "sharpe" | "observations" | "skewness" | "kurtosis"> {
  id: string;
  name: string;
  periodsPerYear: number;
  riskFree: string;
}

export interface RunView {
  /** The report's markup. */
  html: string;
  variants: Variant[];
  command?: string;
  /** The settings of a saved backtest. */
  draft?: Draft;
}

/** The study in the form, or saved runs. */
export type Subject = { draft: Draft } | { ids: number[] };

export interface Tasks {
  data: { request: { draft: Draft }; reply: DataOverview };
  run: { request: Subject; reply: RunView };
  download: { request: Subject & { format: "yaml" | "html" | "zip" }; reply: { base64: string } };
  save: { request: { draft: Draft }; reply: { id: number } };
  saved: { request: object; reply: { id: number; savedAt: string; kind: string; summary: string }[] };
  cache: { request: object; reply: { symbol: string; from: string; to: string }[] };
}

/** One line of a task's response. The last has the reply or the fault. */
export type TaskEvent<Reply = unknown> = { progress: number } | { note: string } | { reply: Reply } | { fault: Fault };
