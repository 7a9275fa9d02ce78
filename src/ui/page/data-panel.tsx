import { useEffect, useState } from "preact/hooks";
import { count, listSome, withThousands } from "../../common/text.js";
import { FINDING_NAMES } from "../../data/checks/finding.js";
import type { DataOverview, Draft, Fault, Field } from "../protocol.js";
import { Fields, Problem } from "./fields.js";
import { FilePicker, Tabs, TextInput } from "./inputs.js";
import type { Edit } from "./use-draft.js";
import { type TaskState, useTask } from "./use-task.js";

interface Props {
  draft: Draft;
  fields: readonly Field[];
  data: TaskState<DataOverview>;
  uploadFault?: Fault;
  edit: Edit;
  /** Like `edit`, and the policies are then fitted to the new data. */
  changeSource(change: Partial<Draft>): void;
}

const SOURCES: Record<Draft["source"], string> = {
  demo: "Demo",
  tickers: "Tickers",
  prices: "Price file",
  returns: "Returns file",
};

export function DataPanel({ draft, fields, data, uploadFault, edit, changeSource }: Props) {
  const { source, files, keys } = draft;
  const isFile = source === "prices" || source === "returns";
  // A field that an error asked for stays once it is filled in, so that it can be changed.
  const [asked, setAsked] = useState<string[]>([]);
  useEffect(() => setAsked([]), [source, files.join()]);
  useEffect(() => setAsked((before) => [...before, ...(data.fault?.keys ?? [])]), [data.fault]);
  const shown = fields.flatMap((field) => {
    if (field.key !== "symbols") return field.isData && asked.includes(field.key) ? [field] : [];
    return isFile || (source === "demo" && keys.symbols)
      ? [{ ...field, label: "Use only", fallback: "all assets" }]
      : [];
  });
  return (
    <section aria-labelledby="data-title">
      <h2 id="data-title">Data</h2>
      <Tabs label="Source" titles={SOURCES} value={source} onPick={(picked) => changeSource({ source: picked })} />
      {source === "tickers" ? (
        <Tickers tickers={draft.tickers} onTickers={(tickers) => changeSource({ tickers })} />
      ) : (
        <p class="drop">
          <FilePicker
            label="Choose data files"
            multiple
            onNames={(names) => changeSource({ source: isFile ? source : "prices", files: names })}
          >
            Choose a file
          </FilePicker>
          <span>{isFile && files.length > 0 ? listSome(files, 3) : "or drop CSV or Excel here"}</span>
        </p>
      )}
      <div role="alert">
        <Problem fault={uploadFault} />
        <Problem fault={data.fault} />
      </div>
      {data.isCurrent && data.reply && <WhatWasRead data={data.reply} />}
      <Fields fields={shown} keys={keys} onKeys={(changed) => edit({ keys: changed })} />
      <datalist id="symbols">
        {data.reply?.assets.map(({ symbol }) => (
          <option key={symbol} value={symbol} />
        ))}
      </datalist>
    </section>
  );
}

function Tickers({ tickers, onTickers }: { tickers: string; onTickers(tickers: string): void }) {
  const { reply: cached = [] } = useTask("cache", {}, 0);
  return (
    <div class="field">
      <label for="tickers">Tickers</label>
      <TextInput id="tickers" value={tickers} onText={onTickers} placeholder="SPY, AGG, GLD" waits />
      <small>Press Enter. What the cache lacks is fetched from Yahoo.</small>
      {cached.length > 0 && (
        <select
          aria-label="Add from the cache"
          value=""
          onChange={({ currentTarget }) => onTickers([tickers.trim(), currentTarget.value].filter(Boolean).join(", "))}
        >
          <option value="">Add from the cache ({cached.length})</option>
          {cached.map(({ symbol, from, to }) => (
            <option key={symbol} value={symbol}>{`${symbol}, ${from} to ${to}`}</option>
          ))}
        </select>
      )}
    </div>
  );
}

function WhatWasRead({ data }: { data: DataOverview }) {
  const { assets, from, to, dates, frequency, notes, findings, moreFindings } = data;
  const currencies = [...new Set(assets.flatMap(({ currency }) => currency ?? []))];
  const found = findings.length + moreFindings;
  return (
    <div class="read">
      <p>
        {count(assets.length, "asset")}, {from} to {to}: {withThousands(dates)} {frequency} dates,{" "}
        {currencies.length > 0 ? `in ${currencies.join(" and ")}` : "currency not stated"}.
      </p>
      <details>
        <summary>{found > 0 ? `What was read, and ${count(found, "finding")}` : "What was read"}</summary>
        {notes.map((note) => (
          <p key={note}>{note}</p>
        ))}
        {found === 0 && <p>The checks found nothing suspect.</p>}
        <ul>
          {findings.map(({ code, symbol, date, detail }) => (
            <li key={code + symbol + date}>{`${FINDING_NAMES[code]}: ${symbol ?? "all"}, ${date}, ${detail}`}</li>
          ))}
          {moreFindings > 0 && <li>And {moreFindings} more: run "walkfolio data check".</li>}
        </ul>
        <p>{assets.map((asset) => asset.symbol + (asset.from > from ? ` (from ${asset.from})` : "")).join(", ")}</p>
      </details>
    </div>
  );
}
