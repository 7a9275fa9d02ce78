/** The request cannot be carried out as given: a bad option, file or config. The command exits with 2. */
export class InputError extends Error {
  override name = "InputError";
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
