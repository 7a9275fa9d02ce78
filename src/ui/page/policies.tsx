import { useRef } from "preact/hooks";
import { penOf } from "../../report/html/palette.js";
import { labelsOf } from "../labels.js";
import type { Draft, Fault, Field, PolicyDraft, Setup } from "../protocol.js";
import { Fields, FoldedFields, Problem, TextInput } from "./fields.js";
import { startingPoints } from "./starting-points.js";

interface Props {
  draft: Draft;
  setup: Setup;
  symbols: readonly string[];
  fault?: Fault;
  onPolicies(policies: PolicyDraft[], step?: string): void;
}

export function Policies({ draft: { policies, source }, setup, symbols, fault, onPolicies }: Props) {
  const labels = labelsOf(policies);
  const picker = useRef<HTMLSelectElement>(null);
  const blanks = setup.strategies.map(({ name, description, hasWeights }): [string, PolicyDraft] => [
    `${name}: ${description}`,
    { name, label: "", keys: {}, weights: hasWeights ? [[symbols[0] ?? "", "100"]] : [] },
  ]);
  const groups = { "Starting points": startingPoints(symbols, source), "Every strategy": blanks };
  const add = () => {
    const chosen = Object.values(groups)
      .flat()
      .find(([title]) => title === picker.current?.value);
    if (chosen) onPolicies([...policies, chosen[1]]);
  };
  return (
    <section aria-labelledby="policies-title">
      <h2 id="policies-title">Policies</h2>
      {policies.map((policy, i) => (
        <Policy
          key={i}
          {...{ policy, setup }}
          label={labels[i]}
          colour={penOf(i).colour}
          fault={fault?.policy === i ? fault : undefined}
          onChange={(change, step) => onPolicies(policies.with(i, { ...policy, ...change }), step && `${i} ${step}`)}
          onCopy={() => onPolicies(policies.toSpliced(i + 1, 0, policy))}
          onRemove={() => {
            onPolicies(policies.toSpliced(i, 1));
            picker.current?.focus();
          }}
        />
      ))}
      <div class="control">
        <select key={groups["Starting points"].length} ref={picker} aria-label="Policy to add">
          {Object.entries(groups).map(([title, choices]) => (
            <optgroup key={title} label={title}>
              {choices.map(([name]) => (
                <option key={name}>{name}</option>
              ))}
            </optgroup>
          ))}
        </select>
        <button type="button" class="button" onClick={add}>
          Add policy
        </button>
      </div>
    </section>
  );
}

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

function Policy({ policy, setup, label, colour, fault, onChange, onCopy, onRemove }: PolicyProps) {
  const { keys } = policy;
  const {
    description = "",
    hasWeights,
    main = [],
    others = [],
    solver,
  } = setup.strategies.find(({ name }) => name === policy.name) ?? {};
  const known = [...main, ...others, ...(setup.solvers[keys.solver ?? solver] ?? [])];
  // Such as the key of a solver that is no longer chosen: it must stay within reach, to be cleared.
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
      <small>{description}</small>
      {hasWeights && <Weights weights={policy.weights} onWeights={(weights, step) => onChange({ weights }, step)} />}
      {!atKey?.keys?.length && <Problem fault={fault} />}
      <Fields fields={main} {...shared} />
      <FoldedFields title="More keys" fields={all.slice(main.length)} {...shared} />
    </fieldset>
  );
}

function Weights({
  weights,
  onWeights,
}: {
  weights: PolicyDraft["weights"];
  onWeights(weights: PolicyDraft["weights"], step?: string): void;
}) {
  const sum = weights.reduce(
    (total, [symbol, text]) => total + (symbol.trim() ? Number(text.replace("%", "")) || 0 : 0),
    0,
  );
  const total = Number(sum.toFixed(6));
  const rest = Number(Math.abs(100 - total).toFixed(6));
  return (
    <table class="weights">
      <thead>
        <tr>
          <th scope="col">Symbol</th>
          <th scope="col">%</th>
          <td />
        </tr>
      </thead>
      <tbody>
        {weights.map(([symbol, share], row) => (
          <tr key={row}>
            <td>
              <TextInput
                aria-label={`Symbol ${row + 1}`}
                list="symbols"
                value={symbol}
                waits
                onText={(text) => onWeights(weights.with(row, [text, share]))}
              />
            </td>
            <td>
              <TextInput
                aria-label={`Percentage ${row + 1}`}
                inputMode="decimal"
                value={share}
                onText={(text) => onWeights(weights.with(row, [symbol, text]), `row ${row}`)}
              />
            </td>
            <td>
              <button
                type="button"
                class="button"
                aria-label={`Remove row ${row + 1}`}
                onClick={() => onWeights(weights.toSpliced(row, 1))}
              >
                ×
              </button>
            </td>
          </tr>
        ))}
      </tbody>
      <tfoot>
        <tr>
          <td>
            <button
              type="button"
              class="link"
              onClick={() => onWeights([...weights, ["", String(total < 100 ? rest : 0)]])}
            >
              Add a row
            </button>
          </td>
          <td colSpan={2}>
            <output>
              Total {total}%{rest > 0 && `, ${rest}% ${total < 100 ? "in cash" : "borrowed"}`}
            </output>
          </td>
        </tr>
      </tfoot>
    </table>
  );
}
