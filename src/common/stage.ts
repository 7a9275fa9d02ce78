// What every kind of stage has in common: selection steps, estimators, objectives, overlays and costs.
import type * as z from "zod";
import type { OnDemand } from "./on-demand.js";

export interface Stage<Keys extends z.ZodRawShape = z.ZodRawShape> {
  description: string;
  /** Its options. Help, errors and the identity under which its results are shared all follow from them. */
  keys: Keys;
  /** What must be loaded before it runs with these values. */
  libraries?(keys: ValuesOf<Keys>): readonly OnDemand[];
}

export type ValuesOf<Keys extends z.ZodRawShape> = z.output<z.ZodObject<Keys>>;

type Stages = Readonly<Record<string, Stage>>;
type AllOf<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? { [Key in keyof All]: All[Key] }
  : never;

/** The keys of all the stages in a list. Stages that share a key must share its schema. */
export function keysOfStages<List extends Stages>(list: List): AllOf<List[keyof List]["keys"]> {
  return Object.assign({}, ...Object.values(list).map(({ keys }) => keys));
}

export function namesOfStages<List extends Stages>(list: List) {
  return Object.keys(list) as [keyof List & string, ...(keyof List & string)[]];
}

/** The values of just these keys. A stage is handed no others, so it cannot read one that its identity leaves out. */
export function pickKeys<Keys extends z.ZodRawShape>(keys: Keys, values: object): ValuesOf<Keys> {
  const all = values as Record<string, unknown>;
  return Object.fromEntries(Object.keys(keys).map((key) => [key, all[key]])) as ValuesOf<Keys>;
}

export function librariesOf(stages: readonly Stage[], values: object): OnDemand[] {
  return stages.flatMap((stage) => stage.libraries?.(pickKeys(stage.keys, values)) ?? []);
}

/** A key such as `covariance`, the list that it chooses from, and what it chose. */
export type StageChoice = [key: string, list: Stages, chosen: readonly string[]];

/** For a key of a stage that was not chosen: the choice that it needs, such as `covariance=ewma`. */
export function whatKeyNeeds(key: string, choices: readonly StageChoice[]): string | undefined {
  const readers = choices.map(([name, list, chosen]) => {
    const stages = Object.keys(list).filter((stage) => Object.hasOwn(list[stage].keys, key));
    return { name, stages, isChosen: stages.some((stage) => chosen.includes(stage)) };
  });
  const ways = readers.flatMap(({ name, stages }) => (stages.length > 0 ? [`${name}=${stages.join(" or ")}`] : []));
  return ways.length > 0 && !readers.some(({ isChosen }) => isChosen) ? ways.join(" or ") : undefined;
}
