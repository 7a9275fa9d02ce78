import { InputError } from "../../common/errors.js";
import { proxyFor } from "./proxy.js";

/** Where requests go: Yahoo itself, or whatever WALKFOLIO_YAHOO_URL names. An unusable value never means Yahoo. */
export function yahooAddress(): (url: URL) => URL {
  const setting = process.env.WALKFOLIO_YAHOO_URL;
  if (setting === undefined) return (url) => url;
  const base = URL.canParse(setting) ? new URL(setting) : undefined;
  if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password || base.search || base.hash) {
    // The value is not repeated, since it may hold a password.
    throw new InputError(
      "WALKFOLIO_YAHOO_URL must be an http or https address with no user name or query, such as " +
        "http://127.0.0.1:8080. Correct it, or unset it to reach Yahoo itself.",
    );
  }
  const prefix = base.origin + base.pathname.replace(/\/+$/, "");
  return (url) => new URL(prefix + url.pathname + url.search);
}

/** Refuses an address or a proxy that no request could use. */
export function checkYahooSettings(): void {
  proxyFor(yahooAddress()(new URL("https://query2.finance.yahoo.com")));
}
