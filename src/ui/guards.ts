// Keeps out other users of the machine, and other sites in the user's browser.
import { createHash, timingSafeEqual } from "node:crypto";
import type { MiddlewareHandler } from "hono";

const hashOf = (text: string) => createHash("sha256").update(text).digest();

/** A wrong `Host` is a name that was rebound to loopback, and a wrong `Origin` is another site's script. */
export function guard(token: string, portOf: () => number): MiddlewareHandler {
  return async (context, next) => {
    const refuse = (message: string) => context.text(message, 403);
    const { req } = context;
    const host = req.header("host");
    const origin = req.header("origin");
    const hosts = ["127.0.0.1", "localhost"].map((name) => new URL(`http://${name}:${portOf()}`).host);
    if (host === undefined || !hosts.includes(host))
      return refuse("This server answers only to the address that it printed.");
    if (origin !== undefined && origin !== `http://${host}`) return refuse("Requests from other sites are refused.");
    const given = req.header("authorization")?.replace(/^Bearer /, "") ?? req.query("token") ?? "";
    if (!timingSafeEqual(hashOf(given), hashOf(token)))
      return refuse('The token is missing or old. Open the whole address that "walkfolio ui" printed.');
    return next();
  };
}
