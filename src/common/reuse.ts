// Keeping what is slow to work out, for a program that runs one study after another.

/** The values that were used last, by their keys. */
export class Recent {
  readonly #values = new Map<string, unknown>();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  get<Value>(key: string): Value | undefined {
    const value = this.#values.get(key);
    if (value !== undefined) this.set(key, value);
    return value as Value | undefined;
  }

  set(key: string, value: unknown): void {
    this.#values.delete(key);
    this.#values.set(key, value);
    for (const oldest of [...this.#values.keys()].slice(0, -this.#most)) this.#values.delete(oldest);
  }
}

/** Works each value out once for an object that never changes, and keeps it for as long as that lives. */
export function oncePer<Subject extends object, Value, Detail extends unknown[] = []>(
  make: (subject: Subject, ...detail: Detail) => Value,
): (subject: Subject, ...detail: Detail) => Value {
  const known = new WeakMap<Subject, Map<string, Value>>();
  return (subject, ...detail) => {
    const values = known.get(subject) ?? new Map<string, Value>();
    const key = JSON.stringify(detail);
    if (!values.has(key)) known.set(subject, values.set(key, make(subject, ...detail)));
    return values.get(key) as Value;
  };
}
