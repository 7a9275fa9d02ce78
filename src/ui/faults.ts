import { messageOf } from "../common/errors.js";
import { flagOf } from "../common/options.js";
import { OFFERED } from "./form.js";
import { labelsOf } from "./labels.js";
import type { Draft, Fault } from "./protocol.js";

/** Finds the place in the form that an error speaks of, by the strategy or the flags that it names. */
export function faultOf(error: unknown, draft: Draft | undefined): Fault {
  const message = messageOf(error);
  const prefixes = labelsOf(draft?.policies ?? []).map((label) => `Strategy ${label}: `);
  const policy = prefixes.findIndex((prefix) => message.startsWith(prefix));
  if (policy >= 0) return { message, policy, keys: message.slice(prefixes[policy].length).match(/\w+/g) ?? [] };
  const keys = (message.match(/--[a-z-]+/g) ?? []).flatMap((flag) =>
    Object.keys(OFFERED).filter((key) => flagOf(key, OFFERED[key]) === flag),
  );
  return { message, keys: [...new Set(keys)] };
}
