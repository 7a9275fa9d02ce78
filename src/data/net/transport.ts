import { setTimeout as sleep } from "node:timers/promises";
import { addressOf, keyFault, keyOf, type Service, userAgent } from "./address.js";
import { FetchFailure, Outage, Setback } from "./failure.js";
import { explainNoReply, type Route, routeTo } from "./route.js";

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

export interface Reply {
  status: number;
  ok: boolean;
  bytes: Buffer;
  text: string;
  /** The start of the text on one line, without the key: all of a reply that a message may repeat. */
  excerpt: string;
}

export interface Request<Value> {
  url: URL;
  headers?: HeadersInit;
  /** Sees every reply first, and throws a Setback for one that says that the key or the quota is at fault. */
  screen?(reply: Reply): void;
  /** Sees every reply that is no plain sign of overload. It throws a FetchFailure or a Setback for a bad one. */
  read(reply: Reply): Value | Promise<Value>;
}

/** Sends one run's requests to one service: retries them, and gives up on all once it is plainly not serving. */
export class Transport {
  readonly #address: (url: URL) => URL;
  readonly #agent = userAgent();
  readonly #routes = new Map<string, Promise<Route>>();
  #everAnswered = false;
  #failuresInARow = 0;
  #lostMs = 0;
  #pausedUntil = 0;
  #gaveUp: string | undefined;
  readonly #policy: RetryPolicy;

  constructor(
    readonly service: Service,
    policy: RetryPolicy = RETRY_POLICY,
  ) {
    this.#policy = policy;
    this.#address = addressOf(service);
    this.#gaveUp = keyFault(service);
  }

  async get<Value>(request: Request<Value>): Promise<Value> {
    const { attempts, backoffMs, longestPauseMs, budgetMs, failuresInARow } = this.#policy;
    const url = this.#address(request.url);
    const routing = this.#routes.get(url.origin) ?? routeTo(url);
    this.#routes.set(url.origin, routing);
    const route = await routing;
    for (let attempt = 1; ; attempt++) {
      while (!this.#gaveUp && Date.now() < this.#pausedUntil) await sleep(this.#pausedUntil - Date.now());
      if (this.#gaveUp) throw this.outage(this.#gaveUp);
      const started = Date.now();
      let setback: Setback;
      try {
        const value = await request.read(await this.#send(route, { ...request, url }));
        this.#failuresInARow = 0;
        return value;
      } catch (error) {
        if (error instanceof FetchFailure) this.#failuresInARow = 0;
        if (!(error instanceof Setback)) throw error;
        setback = error;
      }

      const [reason, { pauseMs = 0, advice }] = [setback.message, setback.after];
      const backoff = backoffMs * 2 ** (attempt - 1) * (0.5 + Math.random());
      this.#lostMs += Date.now() - started + Math.max(backoff, pauseMs);
      if (attempt === attempts) this.#failuresInARow++;
      if (advice !== undefined) {
        this.#gaveUp = `${reason}. ${advice}`;
      } else if (pauseMs > longestPauseMs) {
        this.#gaveUp = `${reason} and asks for a pause of ${Math.ceil(pauseMs / 1000)} s; try again after that`;
      } else if (!this.#everAnswered && attempt >= 2) {
        this.#gaveUp = `${reason}; check ${route.variable ? `${route.variable} and NO_PROXY` : "the network"}`;
      } else if (this.#lostMs > budgetMs || this.#failuresInARow >= failuresInARow) {
        this.#gaveUp = `${reason}; try again later`;
      }
      if (this.#gaveUp) throw this.outage(this.#gaveUp);
      // A pause that the server asks for holds back every request, not only this one.
      this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + pauseMs);
      if (attempt === attempts) throw this.outage(`${reason}; try again later`);
      await sleep(backoff);
    }
  }

  outage(message: string): Outage {
    const { title, otherWay } = this.service;
    const named = message.includes(title) ? message : `no reply from ${title}: ${message}`;
    return new Outage(`${named}. ${otherWay}`);
  }

  #withoutKey(text: string): string {
    const key = keyOf(this.service);
    if (key === "") return text;
    const inQuery = new URLSearchParams({ key }).toString().slice("key=".length);
    const spellings = [key, encodeURIComponent(key), inQuery, JSON.stringify(key).slice(1, -1)];
    return spellings.reduce((hidden, spelling) => hidden.replaceAll(spelling, "[key]"), text);
  }

  async #send(route: Route, { url, headers: given, screen }: Request<unknown>): Promise<Reply> {
    const headers = new Headers(given);
    if (this.#agent) headers.set("user-agent", this.#agent);
    let response: Awaited<ReturnType<Route["get"]>>;
    let bytes: Buffer;
    try {
      response = await route.get(url, headers, AbortSignal.timeout(this.#policy.timeoutMs));
      this.#everAnswered = true;
      bytes = Buffer.from(await response.arrayBuffer());
    } catch (error) {
      if ((error as Error).name === "TimeoutError")
        throw new Setback(`${route.name} did not answer in ${this.#policy.timeoutMs / 1000} s`);
      const { reason, advice } = explainNoReply(route, error);
      throw new Setback(this.#withoutKey(reason), { advice });
    }
    const { status, ok } = response;
    const text = new TextDecoder().decode(bytes);
    const words = this.#withoutKey(text.slice(0, 2000)).replace(/[^!-~]+/g, " ");
    const reply = { status, ok, bytes, text, excerpt: words.trim().slice(0, 120) };
    screen?.(reply);
    if (status !== 429 && status !== 408 && status < 500) return reply;
    const { title } = this.service;
    const reason = status === 429 ? `${title} is limiting requests (HTTP 429)` : `${title} answered HTTP ${status}`;
    throw new Setback(reason, { pauseMs: pauseAskedBy(response.headers.get("retry-after")) });
  }

  /** For a status that the provider has no word for. A refusal of access or a redirect holds for any symbol. */
  refusal({ status }: Reply): FetchFailure {
    const message = `${this.service.title} refused the request (HTTP ${status})`;
    return status < 400 || [401, 403, 451].includes(status) ? this.outage(message) : new FetchFailure(message);
  }
}

/** Retry-After is a number of seconds or a date. */
function pauseAskedBy(header: string | null): number {
  if (header === null) return 0;
  const ms = Number.isNaN(Number(header)) ? Date.parse(header) - Date.now() : Number(header) * 1000;
  return Math.max(ms || 0, 0);
}
