import { once } from "node:events";
import { request } from "node:http";
import { onTestFinished } from "vitest";
import { startCli } from "./cli.js";

/** Starts `walkfolio ui` for one test. */
export async function startUi(args = [], options = {}) {
  const { child, done } = startCli(["ui", "--port", "0", "--no-open", ...args], options);
  const stop = () => child.kill() && done;
  onTestFinished(stop);
  const [line] = await Promise.race([
    once(child.stdout, "data"),
    done.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  const address = new URL(String(line).trim());
  const send = async (path, { method = "GET", headers = {}, body = "" } = {}) => {
    const authorization = `Bearer ${address.searchParams.get("token")}`;
    const [response] = await once(
      request(new URL(path, address), { method, headers: { authorization, ...headers }, agent: false }).end(body),
      "response",
    );
    return {
      status: response.statusCode,
      headers: response.headers,
      text: (await response.setEncoding("utf8").toArray()).join(""),
    };
  };
  const ask = async (name, body) =>
    JSON.parse(
      (await send(`/api/${name}`, { method: "POST", body: JSON.stringify(body) })).text.trim().split("\n").at(-1),
    );
  return { address, send, ask, stop };
}
