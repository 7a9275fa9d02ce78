import { InputError } from "../common/errors.js";

export interface Address {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  tls?: { servername?: string };
}

/** The error never repeats the URL, since any part of a mistyped one may be the password. */
export function parseAddress(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
    if (/^rediss?:$/.test(protocol) && hostname && /^\/?\d{0,5}$/.test(pathname) && !search && !hash) {
      const isNumeric = /^\[|^[\d.]+$/.test(hostname);
      return {
        host: hostname.replace(/^\[|\]$/g, ""),
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        tls: protocol === "rediss:" ? { servername: isNumeric ? undefined : hostname } : undefined,
      };
    }
  } catch {
    // Answered below, like any other wrong form.
  }
  throw new InputError(
    "The queue's URL must be redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. Percent-encode a password's special characters.",
  );
}

/** All that a message may say of the address. */
export function placeOf({ host, port, db }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}${db === 0 ? "" : `/${db}`}`;
}
