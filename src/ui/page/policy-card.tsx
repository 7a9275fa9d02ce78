import type { Fault, Field, PolicyDraft, Setup } from "../protocol.js";
import { Fields, FoldedFields, Problem } from "./fields.js";
import { Link, scheduleTitle, TextInput } from "./inputs.js";
import { Weights } from "./weights.js";

interface PolicyProps {
  policy: PolicyDraft;
  setup: Setup;
  label: string;
  colour: string;
  fault?: Fault;
  onChange(change: Partial<PolicyDraft>, step?: string): void;
  onCopy(): void;
  onRemove(): void;
}

export function PolicyCard({ policy, setup, label, colour, fault, onChange, onCopy, onRemove }: PolicyProps) {
  const { keys } = policy;
  const shipped = setup.shipped.find(({ name }) => name === policy.name);
  const {
    description = "",
    hasWeights,
    main = [],
    others = [],
    solver,
  } = setup.strategies.find(({ name }) => name === policy.name) ?? {};
  const known = [...main, ...others, ...(setup.solvers[keys.solver ?? solver] ?? [])];
  // Keys without a field, such as those of a solver that is no longer chosen. They are shown so that they can be
  // cleared.
  const strays = Object.keys(keys)
    .filter((key) => !known.some((field) => field.key === key))
    .map((key): Field => ({ key, label: key, help: "", kind: "text", choices: [], fallback: "", isData: false }));
  const all = [...known, ...strays];
  const atKey = fault && { ...fault, keys: fault.keys?.filter((key) => keys[key]) };
  const shared = {
    keys,
    fault: atKey,
    onKeys: (changed: PolicyDraft["keys"], key: string) => onChange({ keys: changed }, key),
  };
  return (
    <fieldset class="policy" aria-label={label} style={{ borderLeftColor: colour }}>
      <div class="control">
        <TextInput
          aria-label="Name"
          value={policy.label}
          placeholder={label}
          onText={(text) => onChange({ label: text }, "label")}
        />
        <button type="button" class="button" aria-label={`Copy ${label}`} onClick={onCopy}>
          Copy
        </button>
        <button type="button" class="button" aria-label={`Remove ${label}`} onClick={onRemove}>
          Remove
        </button>
      </div>
      <small>{shipped?.description ?? (!hasWeights && description)}</small>
      {shipped && (
        <p class="read">
          {shipped.symbols.join(", ")}. {scheduleTitle(keys.rebalance ?? shipped.draft.keys.rebalance)}.{" "}
          <Link onClick={() => onChange(shipped.draft)}>Change the rule</Link>
        </p>
      )}
      {hasWeights && <Weights weights={policy.weights} onWeights={(weights, step) => onChange({ weights }, step)} />}
      {!atKey?.keys?.length && <Problem fault={fault} />}
      <Fields
        fields={main.map((field) => (field.key === "symbols" ? { ...field, fallback: "As the study" } : field))}
        {...shared}
      />
      <FoldedFields title="More" fields={all.slice(main.length)} {...shared} />
    </fieldset>
  );
}
