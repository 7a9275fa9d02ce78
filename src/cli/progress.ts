/** Runs shorter than this show no bar. */
const DELAY_MS = 500;
const REDRAW_MS = 100;

/** A progress bar on stderr, when that is a terminal. */
export function createProgressBar(): { update(share: number): void; clear(): void } {
  const started = performance.now();
  let drawnAt = 0;
  let isShown = false;
  const clear = () => {
    if (isShown) process.stderr.write("\r\x1b[K");
    isShown = false;
  };
  process.once("exit", clear);
  return {
    clear,
    update(share) {
      const now = performance.now();
      if (!process.stderr.isTTY || process.env.TERM === "dumb" || now - started < DELAY_MS || now - drawnAt < REDRAW_MS)
        return;
      const length = Math.max(1, Math.min(40, (process.stderr.columns || 80) - 26));
      const bar = "#".repeat(Math.floor(share * length)).padEnd(length, "-");
      const seconds = Math.ceil(((now - started) * (1 - share)) / share / 1000);
      const left = share > 0 ? `, ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`} left` : "";
      process.stderr.write(`\r[${bar}] ${Math.floor(100 * share)}%${left}\x1b[K`);
      [drawnAt, isShown] = [now, true];
    },
  };
}
