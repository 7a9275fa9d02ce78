import type { Draft, Fault, Field } from "../protocol.js";
import { Fields, FoldedFields } from "./fields.js";
import type { Edit } from "./use-draft.js";

/** Every key that is not listed here is under "More settings". */
const GROUPS = {
  Money: ["initial", "contribute", "withdraw", "flowEvery"],
  "Dates and schedule": ["from", "to", "rebalance", "lookback"],
  "Costs and benchmark": ["costBps", "fee", "benchmark", "riskFree"],
};

export function Settings({
  draft: { keys },
  fields,
  fault,
  edit,
}: {
  draft: Draft;
  fields: readonly Field[];
  fault?: Fault;
  edit: Edit;
}) {
  const shared = { keys, fault, onKeys: (changed: Draft["keys"], key: string) => edit({ keys: changed }, key) };
  const placed = ["symbols", ...Object.values(GROUPS).flat()];
  return (
    <section aria-label="Settings">
      {Object.entries(GROUPS).map(([title, names]) => (
        <div key={title}>
          <h2>{title}</h2>
          <Fields fields={names.flatMap((name) => fields.filter(({ key }) => key === name))} {...shared} />
        </div>
      ))}
      <FoldedFields title="More settings" fields={fields.filter(({ key }) => !placed.includes(key))} {...shared} />
    </section>
  );
}
