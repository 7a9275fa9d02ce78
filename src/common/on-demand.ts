// Libraries that take a while to load are loaded before a study that needs them, since decisions are synchronous.

export interface OnDemand<Value = unknown> {
  load(): Promise<void>;
  get(): Value;
}

const everything: OnDemand[] = [];

export function onDemand<Value>(fetch: () => Promise<Value>): OnDemand<Value> {
  let loading: Promise<void> | undefined;
  let loaded: { value: Value } | undefined;
  const library = {
    load: () =>
      (loading ??= fetch().then((value) => {
        loaded = { value };
      })),
    get() {
      if (loaded === undefined) throw new Error("a library was used before it was loaded");
      return loaded.value;
    },
  };
  everything.push(library);
  return library;
}

/** For a plugin, which may ask for any stage in the middle of a decision. */
export function allOnDemand(): readonly OnDemand[] {
  return everything;
}
