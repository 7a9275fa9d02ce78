import type { Draft, Fault, Field } from "../protocol.js";
import { Fields, FoldedFields, fieldsNamed } from "./fields.js";
import { Link } from "./inputs.js";
import type { Edit } from "./use-draft.js";

const MONEY = ["initial", "contribute"];
const DATES = ["start", "to"];
const RETIREMENT = ["withdraw", "horizon", "inflation", "indexFlows", "flowEvery", "paths"];
const TAXES = ["taxShort", "taxLong", "taxIncome", "lots"];
const RULES = ["rebalance", "lookback", "costBps", "fee", "benchmark", "riskFree"];
const ELSEWHERE = ["symbols", ...MONEY, ...DATES, ...RETIREMENT, ...TAXES, ...RULES];

/** Indexing is switched on when a withdrawal and inflation first meet, and off when there is nothing left to index. */
function withIndexing(before: Draft["keys"], { indexFlows: _indexFlows, ...keys }: Draft["keys"]): Draft["keys"] {
  const hasBothAnew = keys.withdraw && !(before.inflation && before.withdraw);
  const staysOn = before.indexFlows && (keys.withdraw || keys.contribute);
  return keys.inflation && (hasBothAnew || staysOn) ? { ...keys, indexFlows: "true" } : keys;
}

interface Props {
  draft: Draft;
  /** Those that the draft's kind of study takes. */
  fields: readonly Field[];
  fault?: Fault;
  edit: Edit;
}

/** The dates, the money, retirement and taxes. */
export function Plan({ draft: { keys }, fields, fault, edit }: Props) {
  const onKeys = (changed: Draft["keys"], key: string) => {
    if (key === "start" && !changed.start) edit({ keys: { ...changed, start: "first" } }, key);
    else edit({ keys: key === "withdraw" || key === "inflation" ? withIndexing(keys, changed) : changed }, key);
  };
  const tryRule = () => {
    const { contribute: _contribute, ...others } = keys;
    edit({
      keys: { initial: "1000000", inflation: "0.03", horizon: "30", ...others, withdraw: "4%", indexFlows: "true" },
    });
  };
  const shared = { keys, fault, onKeys };
  return (
    <section aria-labelledby="plan-title">
      <h2 id="plan-title">{fieldsNamed(fields, MONEY).length > 0 ? "Money and dates" : "Dates"}</h2>
      <Fields fields={fieldsNamed(fields, [...MONEY, ...DATES])} {...shared} />
      <FoldedFields title="Retirement" fields={fieldsNamed(fields, RETIREMENT)} {...shared}>
        <Link onClick={tryRule}>Try the 4% rule</Link>
      </FoldedFields>
      <FoldedFields title="Taxes" fields={fieldsNamed(fields, TAXES)} {...shared} />
    </section>
  );
}

export function Rules({ draft: { keys }, fields, fault, edit }: Props) {
  const shared = { keys, fault, onKeys: (changed: Draft["keys"], key: string) => edit({ keys: changed }, key) };
  const others = fields.filter(({ key, kinds }) => !ELSEWHERE.includes(key) && kinds?.includes("backtest"));
  return (
    <section aria-labelledby="rules-title">
      <h2 id="rules-title">For all policies</h2>
      <Fields fields={fieldsNamed(fields, RULES)} {...shared} />
      <FoldedFields title="More settings" fields={others} {...shared} />
    </section>
  );
}
