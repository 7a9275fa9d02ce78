import { codeOf, InputError, messageOf, RunError } from "../../common/errors.js";

export function foreignFile(path: string): InputError {
  return new InputError(`${path} is not a walkfolio database, and was left as it is. Name another file with --db.`);
}

export function damagedFile(path: string): InputError {
  return new InputError(
    `The database ${path} is damaged, and was left as it is. Restore a copy, or move it away and fetch again.`,
  );
}

/** SQLite's error as one that says what to do. Anything else comes back as it is. */
export function explainFault(error: unknown, path: string): unknown {
  const [prefix, kind] = (codeOf(error) ?? "").split("_");
  if (prefix !== "SQLITE") return error;
  const failed = (what: string) => new RunError(`The database ${path} ${what}.`, { cause: error });
  switch (kind) {
    case "NOTADB":
      return foreignFile(path);
    case "CORRUPT":
      return damagedFile(path);
    case "BUSY":
    case "LOCKED":
    case "PROTOCOL":
      return failed("is locked by another program. Let that finish or close it, then try again");
    case "FULL":
      return failed("cannot grow: the disk is full. What it held is kept. Free some space and try again");
    case "IOERR":
      return failed("cannot be read or written: the disk may be full or failing. What it held is kept. Check the disk");
    case "READONLY":
    case "PERM":
      return failed("is read-only, or its folder is. Change the permissions or name another file with --db");
    case "CANTOPEN":
      return failed("cannot be opened. Check that it and its folder can be written, or name another file with --db");
    default:
      return failed(`gave an error: ${messageOf(error)}. If another program changed it, restore a copy`);
  }
}
