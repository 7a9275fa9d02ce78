import { codeOf } from "./errors.js";

/** What to do if the error is about a server's TLS certificate, without a closing full stop. */
export function certificateAdvice(error: unknown): string | undefined {
  const code = codeOf(error) ?? "";
  if (/SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    return "If you trust it, set NODE_EXTRA_CA_CERTS to a PEM file with that certificate or its issuer's";
  }
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") return "Use a host name that the certificate is for";
  if (/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code)) return "Check this machine's clock, or have it renewed";
  return undefined;
}
