import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Draft, Field } from "../protocol.js";
import { withOwnFunds } from "./starting-points.js";
import type { Edit } from "./use-draft.js";
import { useTask } from "./use-task.js";

/** Reads the draft's data, and fits the policies to it when the source changes. */
export function useSource(draft: Draft, edit: Edit, fields: readonly Field[], attempt: number) {
  const [needsFitting, setNeedsFitting] = useState(false);
  const fittedSource = useRef(draft.source);
  const isData = (key: string) => fields.some((field) => field.key === key && field.isData);
  const keysWhere = (keep: (key: string) => boolean) =>
    Object.fromEntries(Object.entries(draft.keys).filter(([key]) => keep(key)));
  const { source, tickers, files } = draft;
  // Policies that name their own funds need no tickers.
  const hasData = source !== "tickers" || tickers.trim() !== "";
  const request = { draft: { source, tickers, files, keys: keysWhere(isData), policies: [] } };
  const data = useTask("data", hasData ? request : undefined, attempt);
  const isRead = data.isCurrent || !hasData;
  const symbols = (hasData && data.reply?.assets.map(({ symbol }) => symbol)) || [];

  useLayoutEffect(() => {
    if (!needsFitting || !isRead) return;
    edit({ policies: withOwnFunds(draft, symbols, fittedSource.current !== source) }, "source");
    fittedSource.current = source;
    setNeedsFitting(false);
  }, [needsFitting, isRead, data.reply]);

  /** A new file clears the settings for reading the old one. Dates that the user chose stay. */
  const changeSource = (change: Partial<Draft>) => {
    const isNewFile = change.files !== undefined && change.files.join() !== files.join();
    const stays = (key: string) =>
      !(key === "symbols" && change.source === "demo") &&
      (!isNewFile || !isData(key) || key === "from" || key === "to");
    edit({ ...change, keys: keysWhere(stays) }, "source");
    setNeedsFitting(true);
  };

  return { data, symbols, isReady: isRead && !needsFitting, changeSource };
}
