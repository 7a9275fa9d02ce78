import { setTimeout as sleep } from "node:timers/promises";
import { yahooAddress } from "./address.js";
import { FetchFailure, NO_PRICES, RANGE_TOO_LONG } from "./reply.js";
import { explainNoReply, type Reply, type Route, routeTo } from "./route.js";

export const RETRY_POLICY = {
  attempts: 4,
  /** The first pause. It doubles with each attempt, and is spread by half either way. */
  backoffMs: 500,
  timeoutMs: 15_000,
  /** A server that asks for a longer pause is left alone until the next run. */
  longestPauseMs: 60_000,
  /** The time that one run may lose to failed requests and pauses, summed over its requests. */
  budgetMs: 600_000,
  /** This many requests in a row that use up their attempts mean that the fault is not with the symbols. */
  failuresInARow: 8,
};
export type RetryPolicy = typeof RETRY_POLICY;

/** A failed attempt that is no fault of the symbol's. */
interface Setback {
  reason: string;
  pauseMs?: number;
  /** The way out of a fault that no further attempt can get past. */
  advice?: string;
}

/** Sends one run's requests: retries them, and gives up on all of them once the server is plainly not serving. */
export class Transport {
  private readonly address = yahooAddress();
  private readonly routes = new Map<string, Promise<Route>>();
  private everAnswered = false;
  private failuresInARow = 0;
  private lostMs = 0;
  private pausedUntil = 0;
  private gaveUp: string | undefined;

  constructor(private readonly policy: RetryPolicy) {}

  /** The reply's parsed body. */
  async getJson(yahooUrl: URL, headers: HeadersInit | undefined): Promise<unknown> {
    const { attempts, backoffMs, longestPauseMs, budgetMs, failuresInARow } = this.policy;
    const url = this.address(yahooUrl);
    const routing = this.routes.get(url.origin) ?? routeTo(url);
    this.routes.set(url.origin, routing);
    const route = await routing;
    for (let attempt = 1; ; attempt++) {
      while (!this.gaveUp && Date.now() < this.pausedUntil) await sleep(this.pausedUntil - Date.now());
      if (this.gaveUp) throw new FetchFailure(this.gaveUp);
      const started = Date.now();
      const outcome = await this.send(route, url, headers);
      if (!("reason" in outcome)) {
        this.failuresInARow = 0;
        if (outcome.refusal !== undefined) throw new FetchFailure(outcome.refusal);
        return outcome.body;
      }

      const { reason, pauseMs = 0, advice } = outcome;
      const backoff = backoffMs * 2 ** (attempt - 1) * (0.5 + Math.random());
      this.lostMs += Date.now() - started + Math.max(backoff, pauseMs);
      if (attempt === attempts) this.failuresInARow++;
      if (advice !== undefined) {
        this.gaveUp = `${reason}. ${advice}`;
      } else if (pauseMs > longestPauseMs) {
        this.gaveUp = `${reason} and asks for a pause of ${Math.ceil(pauseMs / 1000)} s; try again after that`;
      } else if (!this.everAnswered && attempt >= 2) {
        this.gaveUp = `${reason}; check ${route.variable ? `${route.variable} and NO_PROXY` : "the network"}`;
      } else if (this.lostMs > budgetMs || this.failuresInARow >= failuresInARow) {
        this.gaveUp = `${reason}; try again later`;
      }
      if (this.gaveUp) throw new FetchFailure(this.gaveUp);
      // A pause that the server asks for holds back every request, not only this one.
      this.pausedUntil = Math.max(this.pausedUntil, Date.now() + pauseMs);
      if (attempt === attempts) throw new FetchFailure(`${reason}; try again later`);
      await sleep(backoff);
    }
  }

  private async send(
    route: Route,
    url: URL,
    headers?: HeadersInit,
  ): Promise<Setback | { body?: unknown; refusal?: string }> {
    let response: Reply;
    let text: string;
    try {
      response = await route.get(url, headers, AbortSignal.timeout(this.policy.timeoutMs));
      this.everAnswered = true;
      text = await response.text();
    } catch (error) {
      if ((error as Error).name !== "TimeoutError") return explainNoReply(route, error);
      return { reason: `${route.name} did not answer in ${this.policy.timeoutMs / 1000} s` };
    }
    const { status } = response;
    if (status === 429 || status === 408 || status >= 500) {
      const reason = status === 429 ? "Yahoo is limiting requests (HTTP 429)" : `Yahoo answered HTTP ${status}`;
      return { reason, pauseMs: pauseAskedBy(response.headers.get("retry-after")) };
    }
    const body = parseJson(text);
    const description = errorIn(body);
    if (description !== undefined) return { refusal: describeError(status, description) };
    if (!response.ok) return { refusal: `Yahoo refused the request (HTTP ${status})` };
    return body === undefined ? { reason: "Yahoo sent a web page or a broken reply instead of data" } : { body };
  }
}

/** Retry-After is a number of seconds or a date. */
function pauseAskedBy(header: string | null): number {
  if (header === null) return 0;
  const ms = Number.isNaN(Number(header)) ? Date.parse(header) - Date.now() : Number(header) * 1000;
  return Math.max(ms || 0, 0);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The error that Yahoo puts in place of a result, as in `{ chart: { error } }`. */
function errorIn(body: unknown): string | undefined {
  const [content] = Object.values(body ?? {}) as ({ error?: { description?: unknown } | null } | null | undefined)[];
  const description = content?.error?.description;
  return typeof description === "string" ? description : undefined;
}

function describeError(status: number, description: string): string {
  if (status === 404 || description.startsWith("No data found")) {
    return "unknown to Yahoo, or delisted; check the spelling and the suffix, as in BBCA.JK";
  }
  if (description.startsWith("Data doesn't exist")) return NO_PRICES;
  if (/Only \d+ years/.test(description)) return RANGE_TOO_LONG;
  return `Yahoo refused the request (HTTP ${status}: ${description.slice(0, 120)})`;
}
