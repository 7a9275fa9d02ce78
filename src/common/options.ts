import * as z from "zod";
import { isDate } from "./dates.js";
import { InputError } from "./errors.js";
import { type Kind, plainOfKind } from "./kinds/index.js";
import { numberIn } from "./kinds/numbers.js";
import { Unclear } from "./kinds/unclear.js";
import { kindOf, mapKinds } from "./kinds/walk.js";
import { choicesOf, withMeantValues } from "./loose-values.js";
import { didYouMean, suggestNames } from "./text.js";

export { numberIn };

/** What a schema field says of itself through `.meta()`. Flags, help and error messages are made from it. */
export interface OptionMeta {
  description?: string;
  /** Which spellings it takes. For a list or a set, this is the kind of its values. */
  kind?: Kind;
  /** A date that ends a range, so that a year or a month stands for its last day. */
  isEnd?: boolean;
  /** The value's name in help, such as FILE. A field without one is a switch. */
  value?: string;
  /** The flag, where it is not the key in kebab case; false for a key that has no flag. */
  flag?: string | false;
  /** How the command line gives a list: `a,b`, the flag repeated, or `a b`. */
  list?: "comma" | "repeat" | "spaces";
  /** The field splits such a list at its commas itself, since it must tell `20,5%` from two numbers. */
  splitsText?: boolean;
  /** The value is a path, which a config file gives relative to itself; "maybe" if it can be a symbol instead. */
  path?: boolean | "maybe";
  /** The value lists symbols, or is keyed by them. With "if-list", plain text is a word of the key's own. */
  symbols?: boolean | "if-list";
  /** Its symbols are not among `window.candidates`, unless the policy's own `symbols` lists them. */
  isReserve?: boolean;
  /** A strategy's key whose value, if it is text, is a file that the study reads for it: see study/side-data.ts. */
  file?: "groups" | "series" | "weights" | "market-weights";
  /** A strategy's key that lists policies, or is keyed by them: its parts. */
  specs?: boolean;
  /** A strategy's key that is a calendar span, or is keyed by them, and what is read over it. */
  span?: "growth" | "month-ends";
}

export function metaOf(field: z.core.$ZodType): OptionMeta {
  const inner = field instanceof z.ZodOptional ? metaOf(field.unwrap()) : {};
  return { ...inner, ...z.globalRegistry.get(field), kind: kindOf(field) };
}

/** The value that a field takes when it is left out. */
export function defaultOf(field: z.core.$ZodType): unknown {
  return z.safeParse(field, undefined).data;
}

export function flagOf(key: string, field: z.core.$ZodType): string | undefined {
  const { flag } = metaOf(field);
  return flag === false ? undefined : `--${flag ?? key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A number that may be given as text of its kind. `parseOptions` reads the text, so the field itself never sees it. */
function numberOfKind<Text extends string>(kind: Kind) {
  return z.number().meta({ kind }) as unknown as z.ZodCoercedNumber<number | Text>;
}

/** A number and its unit, such as `4%` or `3 years`. */
export type WithUnit = `${number}${string}`;

/** A number for which 4% is 0.04. */
export const fraction = numberOfKind<WithUnit>("share");
export const yearlyFraction = numberOfKind<WithUnit>("rate");
export const basisPointsField = numberOfKind<WithUnit>("basis-points");
export const yearsField = numberOfKind<WithUnit>("years");
export const moneyField = numberOfKind<string>("money");

/** Tells the type checker of the spellings that the field's kind takes. */
export function spelledAs<Text>() {
  return <Field extends z.ZodType>(field: Field) => field as z.ZodType<z.output<Field>, z.input<Field> | Text>;
}

export const A_DATE = "a real date such as 2010-03-15, or a month or a year";

export const dateField = spelledAs<number>()(z.string().refine(isDate, `must be ${A_DATE}`).meta({ kind: "date" }));
export const lastDateField = dateField.meta({ isEnd: true });

/** What was given, with each spelling as its plain value: `$10,000` is 10000. Nothing is checked. */
export function plainValue<Given>(field: z.core.$ZodType, given: Given, nameKey = (key: string) => key): Given {
  return mapKinds(field, given, (kind, written, place, [key = "", ...inner]) => {
    try {
      return plainOfKind(kind, written, place);
    } catch (error) {
      if (!(error instanceof Unclear)) throw error;
      throw new InputError(`${[nameKey(key), ...inner].join(".")} "${written}" ${error.message}`);
    }
  }) as Given;
}

export type Respell = (symbol: string) => string;

/** The same keys, with each symbol in them as `respell` gives it. */
export function withSymbolsSpelled<Keys extends object>(fields: z.ZodRawShape, keys: Keys, respell: Respell): Keys {
  // `default` stands for all other assets, and `@` starts the name of a list.
  const one = (name: string) => (name === "" || name === "default" || name.startsWith("@") ? name : respell(name));
  return mapKinds(z.object(fields), keys, (kind, written) =>
    kind === "symbol" && typeof written === "string" ? written.split("+").map(one).join("+") : written,
  ) as Keys;
}

/**
 * Checks options against their schema and fills in the defaults. The first fault becomes a one-line error;
 * `nameKey` says how the user wrote a key, for instance as a flag.
 */
export function parseOptions<Schema extends z.ZodObject>(
  schema: Schema,
  input: unknown,
  nameKey: (key: string) => string = (key) => key,
): z.output<Schema> {
  const plain = plainValue(schema, input, nameKey);
  const parsed = schema.safeParse(plain, { reportInput: true });
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const meant = withMeantValues(plain, issues);
  if (meant !== undefined) return parseOptions(schema, meant, nameKey);
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const [key, ...inner] = issue.path.map(String);
  if (issue.code === "unrecognized_keys" && key === undefined) {
    throw new InputError(`Unknown key "${issue.keys[0]}".${suggestNames(issue.keys[0], Object.keys(schema.shape))}`);
  }
  const name = key === undefined ? "The options" : [nameKey(key), ...inner].join(".");
  if (issue.code === "unrecognized_keys") throw new InputError(`${name} has an unknown key "${issue.keys[0]}".`);
  if (issue.code === "custom" && issue.params?.isWhole) throw new InputError(`${name} ${issue.message}`);
  if (issue.input === undefined && issue.code !== "custom") throw new InputError(`${name} is required.`);
  const hint = typeof issue.input === "string" ? hintFor(issue.input, issue, schema) : "";
  const written = issue.path.reduce<unknown>(
    (at, step) => (typeof at === "object" ? Object(at)[step] : undefined),
    input,
  );
  const given = describeGiven(typeof written === "string" && issue.code !== "invalid_type" ? written : issue.input);
  throw new InputError(`${name} ${requirementOf(issue, kindOf(schema.shape[key] ?? schema))}${given}.${hint}`);
}

function hintFor(text: string, issue: z.core.$ZodIssue, { shape }: z.ZodObject): string {
  const key = String(issue.path[0]);
  return didYouMean(text, choicesOf(issue)) || (`${key}File` in shape ? ` A file goes in ${key}File.` : "");
}

const TYPE_NAMES: Record<string, string> = {
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys and values",
  record: "a set of keys and values",
};

const NUMBER_NAMES: Partial<Record<Kind, string>> = {
  money: "a number, such as 10000 or $10,000",
  rate: "a number, such as 0.04 or 4%",
  share: "a number, such as 0.4 or 40%",
  "basis-points": "a number of basis points, such as 10 or 0.1%",
  years: "a number of years, such as 30 or 18m",
};

function requirementOf(issue: z.core.$ZodIssue, kind?: Kind): string {
  switch (issue.code) {
    case "invalid_type":
      if (issue.expected === "number" && kind && NUMBER_NAMES[kind]) return `must be ${NUMBER_NAMES[kind]}`;
      if (kind === "date") return `must be ${A_DATE}`;
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case "too_small":
      if (issue.origin === "string") return "must not be empty";
      if (issue.origin === "array") return `must list at least ${issue.minimum}`;
      return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}`;
    case "too_big":
      if (issue.origin === "array") return `must list at most ${issue.maximum}`;
      return `must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}`;
    case "invalid_value":
      return `must be ${issue.values.length > 1 ? "one of " : ""}${issue.values.join(", ")}`;
    case "invalid_union":
      if (issue.errors.length === 0) return "is not valid";
      return `must be ${issue.errors.map(([first]) => requirementOf(first).replace(/^must be /, "")).join(" or ")}`;
    default:
      return issue.message;
  }
}

function describeGiven(input: unknown): string {
  if (typeof input === "string") return `, not "${input}"`;
  return typeof input === "number" || typeof input === "boolean" ? `, not ${input}` : "";
}

/** Whether the text has two meanings for the field, as `1.000` has for money. `parseOptions` asks which. */
export function isUnclear(field: z.core.$ZodType, text: string): boolean {
  try {
    plainValue(field, text);
    return false;
  } catch {
    return true;
  }
}

/** Command-line text as the value that a field expects: `7203` is a number for one key and a symbol for another. */
export function valueFromText(field: z.core.$ZodType, text: string): unknown {
  const typed = text === "true" ? true : text === "false" ? false : numberIn(text);
  if (typed === undefined || kindOf(field) === "symbol" || isUnclear(field, text)) return text;
  const [issue] = z.safeParse(field, typed).error?.issues ?? [];
  if (issue === undefined) return typed;
  // If both readings are refused, the text is kept for a field that takes text, since its error is then clearer.
  const takesText = issue.code === "invalid_type" && issue.expected === "string";
  return takesText || z.safeParse(field, text).success ? text : typed;
}

/** A ticker may be all digits, which YAML reads as a number. */
export const symbolField = z.union([z.string().min(1), z.int().transform(String)]).meta({ kind: "symbol" });

/** A list that a strategy's spec may also write as `a+b`, since commas there separate keys. */
export function plusList<Item extends z.ZodType>(item: Item) {
  return z.preprocess((given) => (typeof given === "string" ? given.split("+") : [given].flat()), z.array(item));
}

export const symbolList = plusList(symbolField).meta({ symbols: true });

/** `{ SYMBOL: value }`. A study checks that each symbol is in its data. */
export function symbolRecord<Value extends z.ZodType>(value: Value): z.ZodRecord<z.ZodString, Value> {
  return z.record(z.string(), value).meta({ symbols: true });
}
