import { messageOf, remediesOf } from "../common/errors.js";
import { OFFERED } from "./form.js";
import { labelsOf } from "./policy-drafts.js";
import type { Draft, Fault } from "./protocol.js";
import { inPageWords, keysNamedIn, labelOf, offerOf } from "./wording.js";

/** Finds the place in the form that an error speaks of, by the strategy or the flags that it names. */
export function faultOf(error: unknown, draft: Draft | undefined): Fault {
  const message = messageOf(error);
  const prefixes = labelsOf(draft?.policies ?? []).map((label) => `Strategy ${label}: `);
  const policy = prefixes.findIndex((prefix) => message.startsWith(prefix));
  if (policy < 0) {
    const keys = keysNamedIn(message).filter((key) => Object.hasOwn(OFFERED, key));
    return { message: inPageWords(message), keys, offers: remediesOf(error).map(offerOf) };
  }
  const fault = message.slice(prefixes[policy].length);
  const worded = inPageWords(fault).replace(/\b[a-z]+[A-Z][a-z]\w*\b(?!=)/g, (key) => `“${labelOf(key)}”`);
  return { message: prefixes[policy] + worded, policy, keys: fault.match(/\w+/g) ?? [] };
}
