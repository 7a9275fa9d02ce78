import { useState } from "preact/hooks";
import type { Setup } from "../protocol.js";
import { DataPanel } from "./data-panel.js";
import { Files } from "./fields.js";
import { Policies } from "./policies.js";
import { Report, Tried } from "./results.js";
import { Settings } from "./settings.js";
import { Toolbar } from "./toolbar.js";
import { type Edit, lastDraft, useDraft } from "./use-draft.js";
import { useSource } from "./use-source.js";
import { useTask } from "./use-task.js";
import { useUploads } from "./use-uploads.js";

export function App({ setup }: { setup: Setup }) {
  const [draft, editDraft] = useDraft(setup.draft);
  const [earlier, setEarlier] = useState(history.state === null ? lastDraft : null);
  const [savedIds, setSavedIds] = useState<number[]>();
  const [attempt, setAttempt] = useState(0);
  const edit: Edit = (change, step) => {
    setSavedIds(undefined);
    setEarlier(null);
    editDraft(change, step);
  };

  const { data, isReady, changeSource, changePolicies } = useSource(draft, edit, setup.fields, attempt);
  const { fault: uploadFault, ...files } = useUploads(setup, {
    // A file of the same name has new contents.
    onArrival: () => setAttempt((before) => before + 1),
    onDrop: (names) => changeSource({ source: draft.source === "returns" ? "returns" : "prices", files: names }),
  });
  const subject = savedIds ? { ids: savedIds } : isReady ? { draft } : undefined;
  const run = useTask("run", subject, attempt);

  const fault = (savedIds ? undefined : data.fault) ?? run.fault;
  const busy = [data, run].find(({ isRunning }) => isRunning);
  const savedDraft = savedIds && run.isCurrent ? run.reply?.draft : undefined;
  return (
    <Files.Provider value={files}>
      <aside aria-label="Study">
        <h1 class="brand">
          walkfolio <a href="#results">Skip to the results</a>
        </h1>
        {earlier && (
          <button type="button" class="link" onClick={() => edit(earlier)}>
            Bring back your last study
          </button>
        )}
        <DataPanel {...{ draft, data, uploadFault, edit, changeSource }} fields={setup.fields} />
        <Policies
          {...{ draft, setup }}
          symbols={data.reply?.assets.map(({ symbol }) => symbol) ?? []}
          fault={run.fault}
          onPolicies={changePolicies}
        />
        <Settings
          {...{ draft, edit }}
          fields={setup.fields}
          fault={run.fault?.policy === undefined ? run.fault : undefined}
        />
      </aside>
      <main id="results" tabIndex={-1}>
        <Toolbar subject={run.isCurrent ? subject : undefined} command={run.reply?.command} onOpen={setSavedIds} />
        {busy && (
          <div class="progress">
            <progress aria-label="Progress" value={busy.status.progress} />
            <span>{busy.status.note ?? (busy === data ? "Reading the data" : "Running")}</span>
            <button type="button" class="button" onClick={busy.stop}>
              Stop
            </button>
          </div>
        )}
        <div role="alert">
          {fault && (
            <p class="problem banner">
              {fault.message} {run.reply && "The figures below are of the last study that ran."}{" "}
              <button type="button" class="link" onClick={() => setAttempt(attempt + 1)}>
                Try again
              </button>
            </p>
          )}
        </div>
        {savedIds ? (
          <p class="tried">
            Showing saved {savedIds.length > 1 ? "runs" : "run"} {savedIds.join(", ")}.{" "}
            <button type="button" class="link" onClick={() => setSavedIds(undefined)}>
              Back to your study
            </button>{" "}
            {savedDraft && (
              <button type="button" class="link" onClick={() => edit(savedDraft)}>
                Edit its settings
              </button>
            )}
          </p>
        ) : (
          run.reply?.command && <Tried draft={draft} view={run.reply} />
        )}
        {run.reply && <Report html={run.reply.html} isStale={fault !== undefined} isRunning={busy !== undefined} />}
      </main>
    </Files.Provider>
  );
}
