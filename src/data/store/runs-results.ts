import { createHash } from "node:crypto";
import type { Database } from "better-sqlite3";

/** Two streams of bytes, each in pieces of any size. */
export type PackedResult = Record<"outline" | "numbers", Uint8Array[]>;

const PART_BYTES = 1 << 16;

export function digestOfPieces(pieces: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const piece of pieces) hash.update(piece);
  return hash.digest("hex").slice(0, 32);
}

const digestOfResult = ({ outline, numbers }: PackedResult) => digestOfPieces([...outline, ...numbers]);

/** Returns the result's digest. An equal result is kept once, and is made whole if it was damaged. */
export function writeResult(db: Database, result: PackedResult): string {
  const digest = digestOfResult(result);
  // Most of a write's time goes into touching fresh memory, so one small cache and one buffer serve all parts.
  db.pragma("cache_size = -64");
  const write = db.prepare(
    `INSERT INTO run_results (digest, field, part, data) VALUES (?, ?, ?, ?)
     ON CONFLICT DO UPDATE SET data = excluded.data WHERE data != excluded.data`,
  );
  const buffer = Buffer.allocUnsafe(PART_BYTES);
  for (const [field, pieces] of Object.entries(result)) {
    let [part, filled] = [0, 0];
    for (const piece of pieces) {
      for (let start = 0; start < piece.length; ) {
        const length = Math.min(piece.length - start, PART_BYTES - filled);
        buffer.set(length === piece.length ? piece : piece.subarray(start, start + length), filled);
        start += length;
        filled = (filled + length) % PART_BYTES;
        if (filled === 0) write.run(digest, field, part++, buffer);
      }
    }
    if (filled > 0) write.run(digest, field, part, buffer.subarray(0, filled));
  }
  return digest;
}

/** Undefined when the result is not as it was written. */
export function readResult(db: Database, digest: string): PackedResult | undefined {
  const parts = db
    .prepare<[string, string], Buffer>("SELECT data FROM run_results WHERE digest = ? AND field = ? ORDER BY part")
    .pluck();
  const result = { outline: parts.all(digest, "outline"), numbers: parts.all(digest, "numbers") };
  return digestOfResult(result) === digest ? result : undefined;
}
