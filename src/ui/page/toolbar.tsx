import { useRef, useState } from "preact/hooks";
import type { Subject, Tasks } from "../protocol.js";
import { ask, faultIn } from "./api.js";

interface Props {
  /** Undefined while the figures are not those of the form. */
  subject?: Subject;
  command?: string;
  onOpen(ids: number[]): void;
}

const DOWNLOADS = [
  ["yaml", "YAML", "study.yaml"],
  ["html", "Report", "report.html"],
  ["zip", "CSV files", "results.zip"],
] as const;

export function Toolbar({ subject, command, onOpen }: Props) {
  const [said, setSaid] = useState({ about: "", text: "", code: "" });
  const [runs, setRuns] = useState<Tasks["saved"]["reply"]>([]);
  const dialog = useRef<HTMLDialogElement>(null);
  const about = JSON.stringify(subject);
  const act =
    (action: () => Promise<string>, code = "") =>
    async () =>
      setSaid({ about, code, text: await action().catch((error) => faultIn(error).message) });

  const copy = () =>
    navigator.clipboard.writeText(command ?? "").then(
      () => "Copied. Run it in the folder that has your files:",
      () => "Copy this:",
    );
  const download = async (of: Subject, format: (typeof DOWNLOADS)[number][0], name: string) => {
    const { base64 } = await ask("download", { ...of, format });
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]));
    Object.assign(document.createElement("a"), { href, download: `walkfolio-${name}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    return "";
  };
  const listSaved = async () => {
    setRuns(await ask("saved", {}));
    dialog.current?.showModal();
    return "";
  };
  const draft = subject && "draft" in subject ? subject.draft : undefined;
  return (
    <>
      <div class="toolbar">
        <button type="button" class="button" disabled={!draft} onClick={act(copy, command)}>
          Copy command
        </button>
        {DOWNLOADS.map(([format, title, name]) => (
          <button
            key={format}
            type="button"
            class="button"
            disabled={!subject}
            aria-label={`Download ${title}`}
            onClick={subject && act(() => download(subject, format, name))}
          >
            ↓ {title}
          </button>
        ))}
        <button
          type="button"
          class="button"
          disabled={!draft}
          onClick={draft && act(async () => `Saved as run ${(await ask("save", { draft })).id}.`)}
        >
          Save run
        </button>
        <button type="button" class="button" onClick={act(listSaved)}>
          Saved runs
        </button>
      </div>
      <div role="status">
        {said.about === about && said.text && (
          <p class="said">
            {said.text} {said.code && <code>{said.code}</code>}
          </p>
        )}
      </div>
      <dialog ref={dialog} aria-labelledby="saved-title">
        <form
          method="dialog"
          onSubmit={({ currentTarget }) => {
            const ids = new FormData(currentTarget).getAll("id").map(Number).reverse();
            if (ids.length > 0) onOpen(ids);
          }}
        >
          <h2 id="saved-title">Saved runs</h2>
          <p class="note">
            {runs.length > 0
              ? "Choose one to open it, or several backtests to compare them."
              : "No run has been saved yet."}
          </p>
          <div class="runs">
            {runs.map(({ id, kind, savedAt, summary }) => (
              <label key={id}>
                <input type="checkbox" name="id" value={id} />
                <span>
                  Run {id}: {summary}{" "}
                  <small>
                    {kind}, saved {savedAt.slice(0, 10)}
                  </small>
                </span>
              </label>
            ))}
          </div>
          <div class="toolbar">
            <button type="submit" class="button" disabled={runs.length === 0}>
              Show
            </button>
            <button type="button" class="button" onClick={() => dialog.current?.close()}>
              Close
            </button>
          </div>
        </form>
      </dialog>
    </>
  );
}
