// What the page can ask for. These run on threads of their own.
import { InputError } from "../common/errors.js";
import { digestOf } from "../common/exact-json.js";
import { Recent } from "../common/reuse.js";
import type { RunContext, RunOptions } from "../common/run-options.js";
import { hasCode } from "../common/warning.js";
import { commandFor } from "../config/command-line.js";
import { parseKeysText } from "../config/config-file.js";
import { backtestSchema, frontierSchema, ordersSchema, sweepSchema } from "../config/schema.js";
import { readInventory } from "../data/cache/inventory.js";
import { withDatabase } from "../data/store/database.js";
import { renderPage, renderResult } from "../report/html/index.js";
import { renderOrders } from "../report/html/orders.js";
import { loadRuns } from "../saved/merge.js";
import type { StudyInputs } from "../saved/runnable-config.js";
import { saveRun } from "../saved/save-run.js";
import { removeRuns } from "../saved/saved-runs.js";
import { runBacktest } from "../study/backtest/run-backtest.js";
import { backfillFor } from "../study/data/stand-ins/suggestions.js";
import { runFrontier } from "../study/optimize/run-frontier.js";
import { runOrders } from "../study/orders/run-orders.js";
import type { Run } from "../study/run.js";
import { runSweep } from "../study/sweep/run-sweep.js";
import { draftOf, keysOf } from "./drafts.js";
import { overviewOf } from "./overview.js";
import { type Permissions, permittedConfig, versionOfData, withoutUploadFolder } from "./permitted.js";
import type { Draft, Offer, Subject, Tasks } from "./protocol.js";
import { savedRunLister } from "./saved-list.js";
import { variantsOf } from "./variants.js";
import { markupInPageWords, offerOf } from "./wording.js";

export type TaskHandlers = {
  [Name in keyof Tasks]: (request: Tasks[Name]["request"], control: RunOptions) => Promise<Tasks[Name]["reply"]>;
};

const KEPT_DATA = 3;
const KEPT_POLICIES = 40;

export function createTasks(permissions: Permissions): TaskHandlers {
  const { commandLine } = permissions;
  const { db } = commandLine;
  const kept = { data: new Recent(KEPT_DATA), decisions: new Recent(KEPT_POLICIES) };
  const reusing = (control: RunOptions): RunContext => ({
    ...control,
    kept: { ...kept, dataVersion: versionOfData(permissions) },
  });
  // What is saved or downloaded is the run on the screen, even if the cache has been refreshed since.
  let shown: { id: string; run: Run; config: StudyInputs } | undefined;
  const runDraft = async (draft: Draft, control: RunOptions) => {
    const { run, config } = await study(draft, permissions, reusing(control));
    const named = withoutUploadFolder({ config: run.config, warnings: run.warnings }, permissions);
    shown = { id: digestOf(draft), run: { ...run, ...named }, config };
    return shown;
  };
  const recall = (draft: Draft, control: RunOptions) =>
    shown?.id === digestOf(draft) ? shown : runDraft(draft, control);
  const savedRuns = (ids: number[]) => withDatabase(db, { create: false }, (store) => loadRuns(store, ids));
  const runOf = async (subject: Subject, control: RunOptions): Promise<Run> =>
    "ids" in subject ? savedRuns(subject.ids) : (await recall(subject.draft, control)).run;
  const listSaved = savedRunLister();

  return {
    data: ({ draft }, control) => overviewOf(draft, permissions, control),

    async run(subject, control) {
      if ("ids" in subject) {
        const run = await savedRuns(subject.ids);
        const draft = run.kind !== "optimize" && subject.ids.length === 1 ? draftOf(run.config, run.kind) : undefined;
        return { html: markupInPageWords(renderResult(run)), variants: [], offers: [], draft };
      }
      const { run } = await runDraft(subject.draft, control);
      return {
        html: markupInPageWords(renderResult(run)),
        variants: run.kind === "backtest" ? variantsOf(run) : [],
        // A file is unlikely to have the older funds.
        offers: subject.draft.source === "tickers" ? backfillOffers(run) : [],
        command: commandFor({ ...keysOf(subject.draft), ...commandLine }, run.kind),
      };
    },

    async orders({ draft, policy, keys }, control) {
      const one = { ...draft, policies: draft.policies.slice(policy, policy + 1), keys: { ...draft.keys, ...keys } };
      const config = await permittedConfig(ordersSchema, keysOf(one, "orders"), permissions);
      const { result } = await runOrders(config, reusing(control));
      return { html: markupInPageWords(renderOrders(withoutUploadFolder(result, permissions))) };
    },

    async download({ format, ...subject }, control) {
      const encoded = (content: string | Uint8Array) => ({ base64: Buffer.from(content).toString("base64") });
      if (format === "yaml") {
        const keys =
          "ids" in subject ? (await savedRuns(subject.ids)).config : { ...keysOf(subject.draft), ...commandLine };
        return encoded((await import("yaml")).stringify(keys));
      }
      const run = await runOf(subject, control);
      if (format === "html") return encoded(renderPage(run));
      const { csvFiles } = await import("../report/exports/index.js");
      return encoded((await import("fflate")).zipSync(Object.fromEntries(csvFiles(run, ""))));
    },

    async open({ name, text }) {
      const keys = await parseKeysText(text, name);
      return draftOf(keys, keys.grid ? "sweep" : keys.points ? "frontier" : "backtest");
    },

    async save({ draft, title }, control) {
      const { run, config } = await recall(draft, control);
      // An upload is gone once the server stops.
      const hasUploads = JSON.stringify(withoutUploadFolder(config, permissions)) !== JSON.stringify(config);
      const named = { config: { ...run.config, ...(title && { title }) }, warnings: [...run.warnings] };
      return { id: await saveRun({ ...run, ...named }, config, hasUploads) };
    },

    saved: () => withDatabase(db, { create: false }, listSaved),

    async remove({ ids }, { onNote = () => {} }) {
      return { ids: await withDatabase(db, { create: false }, (store) => removeRuns(store, { ids }, onNote)) };
    },

    async cache() {
      const { symbols } = await withDatabase(db, { create: false }, (store) =>
        store.read((open) => readInventory(open, new Date())),
      );
      return symbols.map(({ symbol, firstDate, lastDate }) => ({ symbol, from: firstDate, to: lastDate }));
    },
  };
}

function backfillOffers({ warnings, config }: Run): Offer[] {
  const given = config.backfill as Record<string, string> | undefined;
  const youngFunds = warnings.filter((warning) => hasCode(warning, "young-funds"));
  return youngFunds.map(({ symbols }) => offerOf(backfillFor(symbols, given)));
}

async function study(draft: Draft, permissions: Permissions, control: RunContext) {
  const keys = keysOf(draft);
  if (keys.strategies.length === 0) throw new InputError("Add a policy to see how it would have done.");
  if (draft.kind === "frontier") {
    const config = await permittedConfig(frontierSchema, keys, permissions);
    return { config, run: await runFrontier(config, control) };
  }
  if (draft.kind === "sweep") {
    const config = await permittedConfig(sweepSchema, keys, permissions);
    const runOnQueue = () => Promise.reject(new InputError("The page cannot use a queue."));
    return { config, run: await runSweep(config, control, { runOnQueue }) };
  }
  const config = await permittedConfig(backtestSchema, keys, permissions);
  return { config, run: await runBacktest(config, control) };
}
