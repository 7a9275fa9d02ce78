import type { Fault, Setup, TaskEvent, Tasks } from "../protocol.js";

class Refusal extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

const STOPPED =
  'The server cannot be reached. Your study is kept: start "walkfolio ui" again, and open the address that it prints.';
const token = new URLSearchParams(location.search).get("token");

export function faultIn(error: unknown): Fault {
  return error instanceof Refusal ? error.fault : { message: STOPPED };
}

async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(`/api/${path}`, { ...init, headers: { authorization: `Bearer ${token}` } });
  if (!response.ok) throw new Refusal({ message: await response.text() });
  return response;
}

export async function loadSetup(): Promise<Setup> {
  return (await send("setup")).json();
}

export async function upload(file: File, mostBytes: number): Promise<void> {
  if (file.size > mostBytes)
    throw new Refusal({
      message: `${file.name} is over the limit of ${mostBytes / 1e6} MB. Compress it with gzip, or name it in a CONFIG.`,
    });
  const body = await file.arrayBuffer().catch(() => {
    throw new Refusal({ message: `${file.name} cannot be read. If it is a folder, choose the files in it.` });
  });
  await send(`uploads/${encodeURIComponent(file.name)}`, { method: "PUT", body });
}

export interface Status {
  progress?: number;
  note?: string;
}

export async function ask<Name extends keyof Tasks>(
  name: Name,
  request: Tasks[Name]["request"],
  signal?: AbortSignal,
  onStatus?: (status: Status) => void,
): Promise<Tasks[Name]["reply"]> {
  const response = await send(name, { method: "POST", body: JSON.stringify(request), signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece = await reader?.read(); piece?.value !== undefined; piece = await reader?.read()) {
    const lines = piece.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) {
      const event = JSON.parse(line) as TaskEvent<Tasks[Name]["reply"]>;
      if ("reply" in event) return event.reply;
      if ("fault" in event) throw new Refusal(event.fault);
      onStatus?.(event);
    }
  }
  throw new Refusal({ message: STOPPED });
}
