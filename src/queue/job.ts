// A batch as it travels. It names code only by a built-in's name or a plugin's hash, never by a path.
import * as z from "zod";
import { messageOf, RunError } from "../common/errors.js";
import { fromExactJson, toExactJson } from "../common/exact-json.js";
import { dateField, parseOptions } from "../common/options.js";
import { walkFields } from "../config/schema.js";
import type { Batch } from "../study/sweep/trials.js";

const digest = z.string().regex(/^[0-9a-f]{32}$/);
const settings = z.strictObject(walkFields);

const jobSchema = z.strictObject({
  version: z.string(),
  plugin: digest.optional(),
  data: digest,
  timeLimit: walkFields.timeLimit.unwrap(),
  slice: z.strictObject({ from: dateField, to: dateField, symbols: z.array(z.string()) }).partial(),
  walk: settings,
  needs: z.strictObject({ lookback: z.boolean(), symbols: z.array(z.string()) }),
  strategies: z
    .array(
      z.strictObject({
        /** Absent for the job's plugin. */
        builtIn: z.string().optional(),
        keys: z.record(z.string(), z.unknown()),
        label: z.string(),
        trials: z.array(z.strictObject({ id: z.int().min(0), trading: settings })).min(1),
      }),
    )
    .min(1),
});

type Member = Batch["strategies"][number];

export interface JobHeader {
  version: string;
  /** The hash of the one plugin that the job uses. */
  plugin?: string;
  /** The id of the shared data. */
  data: string;
  timeLimit: number;
}

interface JobBody extends JobHeader, Omit<Batch, "strategies"> {
  strategies: (Omit<Member["spec"], "source"> & Pick<Member, "trials"> & { builtIn?: string })[];
}

export function writeJob(header: JobHeader, { slice, walk, needs, strategies }: Batch): string {
  const members = strategies.map(({ spec: { source, keys, label }, trials }) => {
    return { builtIn: source.kind === "built-in" ? source.name : undefined, keys, label, trials };
  });
  return toExactJson({ ...header, slice, walk, needs, strategies: members } satisfies JobBody);
}

/** What one of a worker's queues may ask of it. */
export interface Capability {
  version: string;
  plugin?: { hash: string; path: string };
}

/** Checks the job, and gives its plugin the worker's own path. */
export function readJob(text: unknown, { version, plugin }: Capability): JobHeader & { batch: Batch } {
  const { slice, walk, needs, strategies, ...header } = parseBody(text);
  if (header.version !== version) throw new RunError(`it is from walkfolio ${header.version}, not ${version}`);
  if (header.plugin !== plugin?.hash) throw new RunError("it is for another plugin");
  const members = strategies.map(({ builtIn, keys, label, trials }): Member => {
    if (builtIn !== undefined) return { spec: { source: { kind: "built-in", name: builtIn }, keys, label }, trials };
    if (plugin === undefined) throw new RunError("it needs a plugin, and names none");
    return { spec: { source: { kind: "file", path: plugin.path }, keys, label }, trials };
  });
  return { ...header, batch: { slice, walk, needs, strategies: members } };
}

function parseBody(text: unknown): JobBody {
  try {
    const body = fromExactJson(z.string().parse(text));
    // Only checked: the parsed copy would have the defaults of keys that belong elsewhere.
    parseOptions(jobSchema, body);
    return body as JobBody;
  } catch (error) {
    throw new RunError(`it is not a valid job${error instanceof z.ZodError ? "" : `: ${messageOf(error)}`}`);
  }
}
