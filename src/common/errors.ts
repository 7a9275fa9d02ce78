/** The request cannot be carried out as given: a bad option, file or config. The command exits with 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** A value for one of a study's keys that gets past an error or a warning. The page offers it as a button. */
export interface Remedy {
  key: "backfill" | "paths" | "start";
  value: string;
}

/** An input error whose message names these remedies. */
export class RemediableError extends InputError {
  constructor(
    message: string,
    readonly remedies: readonly Remedy[],
  ) {
    super(message);
  }
}

export function remediesOf(thrown: unknown): readonly Remedy[] {
  return thrown instanceof RemediableError ? thrown.remedies : [];
}

/** The request was sound, but a fetch, a write or a computation failed. The command exits with 1. */
export class RunError extends Error {
  override name = "RunError";
}

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The `code` that Node and native modules put on their errors, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}
