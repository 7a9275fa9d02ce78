// The connection to Redis, with errors that say what to do and never hold the password.
import { Redis } from "ioredis";
import { certificateAdvice } from "../common/certificates.js";
import { codeOf, messageOf, RunError } from "../common/errors.js";
import { type Address, parseAddress, placeOf } from "./address.js";

const CONNECT_MS = 4000;
export const ANSWER_MS = 10_000;
const RECONNECT_MS = 500;

export interface Connection {
  /** Once connected, it reconnects for ever, and commands wait for that. */
  redis: Redis;
  place: string;
  /** The error's text, fit to be shown. */
  describe(error: unknown): string;
}

export async function within<Result>(ms: number, work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  let abort = () => {};
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${ms / 1000} s`)), ms);
    abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
  });
  try {
    return await Promise.race([work, timeout]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

export async function connect(url: string): Promise<Connection> {
  const address = parseAddress(url);
  const place = placeOf(address);
  let wasReady = false;
  const redis = new Redis({
    ...address,
    protocol: 2,
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
    retryStrategy: () => (wasReady ? RECONNECT_MS : null),
  });
  // The cause of a failed start comes only as an event, and a wrong database number does not even stop the start.
  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  await within(CONNECT_MS, redis.connect()).catch((error) => {
    cause ??= error;
  });
  const describe = (error: unknown) => describeFor(address, error);
  if (cause !== undefined) {
    redis.disconnect();
    const [what, wayOut] = explainFailedStart(address, cause);
    throw new RunError(`Cannot use Redis at ${place}: ${what}. ${wayOut}.`);
  }
  wasReady = true;
  return { redis, place, describe };
}

function explainFailedStart(address: Address, cause: unknown): [what: string, wayOut: string] {
  if (/NOAUTH|WRONGPASS|password/.test(messageOf(cause))) {
    return ["the login was refused", "Check the user and the password in the URL"];
  }
  const what = describeFor(address, cause);
  const advice = certificateAdvice(cause);
  if (advice) return [`its certificate is not accepted (${what})`, advice];
  if (codeOf(cause) === "ECONNREFUSED") return [what, "Check the URL and that redis-server is running"];
  return [what, "Check the URL, with rediss:// if and only if the server uses TLS, and that redis-server is running"];
}

function describeFor({ password }: Address, error: unknown): string {
  const text = (messageOf(error) || codeOf(error) || "the connection failed").split("\n")[0].replace(/\.$/, "");
  return password ? text.replaceAll(password, "***") : text;
}
