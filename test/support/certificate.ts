import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./cli";

export const hasOpenssl = spawnSync("openssl", ["version"]).status === 0;
if (!hasOpenssl) console.warn("Skipping the tests of TLS: openssl is not installed.");

/** A new self-signed certificate for 127.0.0.1. */
export function selfSigned() {
  const folder = tempFolder();
  const args = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  spawnSync("openssl", `${args} -keyout key.pem -out cert.pem`.split(" "), { cwd: folder });
  const [keyPath, path] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  return { path, keyPath, key: readFileSync(keyPath), cert: readFileSync(path) };
}
