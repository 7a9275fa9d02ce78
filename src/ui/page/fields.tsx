import type { ComponentChildren, HTMLAttributes } from "preact";
import { createContext } from "preact";
import { useContext, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Fault, Field } from "../protocol.js";

/** The files that a key may name. `add` uploads more, and gives the names of those that arrived. */
export const Files = createContext({ names: [] as string[], add: async (_files: readonly File[]) => [] as string[] });

interface TextProps
  extends Pick<
    HTMLAttributes<HTMLInputElement>,
    "id" | "inputMode" | "aria-label" | "aria-invalid" | "aria-describedby"
  > {
  list?: string;
  placeholder?: string;
  value: string;
  onText(text: string): void;
  /** For text that may set off a fetch: it counts on Enter or on leaving the field, not at each key. */
  waits?: boolean;
}

export function TextInput({ value, onText, waits, ...attributes }: TextProps) {
  const [typed, setTyped] = useState(value);
  useLayoutEffect(() => setTyped(value), [value]);
  const hear = (text: string, counts: boolean) => {
    setTyped(text);
    if (counts && text !== value) onText(text);
  };
  return (
    <input
      {...attributes}
      type="text"
      autocomplete="off"
      spellcheck={false}
      value={typed}
      onInput={({ currentTarget }) => hear(currentTarget.value, !waits)}
      onChange={({ currentTarget }) => hear(currentTarget.value, true)}
    />
  );
}

export function FilePicker({
  label,
  multiple,
  onNames,
  children,
}: {
  label: string;
  multiple?: boolean;
  onNames(names: string[]): void;
  children: ComponentChildren;
}) {
  const { add } = useContext(Files);
  const choose = async (input: HTMLInputElement) => {
    const names = await add([...(input.files ?? [])]);
    // So that the same file can be chosen again once it is mended.
    input.value = "";
    if (names.length > 0) onNames(names);
  };
  return (
    <label class="button picker">
      {children}
      <input
        type="file"
        aria-label={label}
        multiple={multiple}
        onChange={({ currentTarget }) => choose(currentTarget)}
      />
    </label>
  );
}

export function Problem({ fault, id }: { fault?: Fault; id?: string }) {
  return fault ? (
    <p class="problem" id={id}>
      {fault.message}
    </p>
  ) : null;
}

interface FieldProps {
  field: Field;
  value: string;
  fault?: Fault;
  onText(text: string): void;
}

function FieldInput({ field, value, fault, onText }: FieldProps) {
  const id = useId();
  const { names } = useContext(Files);
  const { label, help, kind, choices, fallback, isData } = field;
  const shared = { id, "aria-invalid": fault !== undefined, "aria-describedby": `${id}-problem ${id}-help` };
  const takesFile = kind === "file" || kind === "file-or-text";
  const options = takesFile ? names : choices;
  const control =
    kind === "switch" ? (
      <input
        {...shared}
        type="checkbox"
        checked={value === "true"}
        onChange={({ currentTarget }) => onText(currentTarget.checked ? "true" : "")}
      />
    ) : kind === "choice" ? (
      <select
        {...shared}
        value={value === fallback ? "" : value}
        onChange={({ currentTarget }) => onText(currentTarget.value)}
      >
        <option value="">{fallback}</option>
        {[...new Set([...choices, value])]
          .filter((choice) => choice && choice !== fallback)
          .map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
      </select>
    ) : (
      <TextInput
        {...shared}
        value={value}
        onText={onText}
        placeholder={fallback}
        waits={isData || takesFile}
        list={options.length > 0 ? `${id}-list` : undefined}
      />
    );
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="control">
        {control}
        {takesFile && (
          <FilePicker label={`Upload a file for ${label}`} onNames={([name]) => onText(name)}>
            File
          </FilePicker>
        )}
      </div>
      {kind !== "choice" && (
        <datalist id={`${id}-list`}>
          {options.map((option) => (
            <option key={option} value={option} />
          ))}
        </datalist>
      )}
      <small id={`${id}-help`}>{help}</small>
      <Problem fault={fault} id={`${id}-problem`} />
    </div>
  );
}

interface FieldsProps {
  fields: readonly Field[];
  keys: Record<string, string>;
  fault?: Fault;
  onKeys(keys: Record<string, string>, changed: string): void;
}

export function Fields({ fields, keys, fault, onKeys }: FieldsProps) {
  const set = (key: string, text: string) => {
    const { [key]: _old, ...others } = keys;
    onKeys(text === "" ? others : { ...keys, [key]: text }, key);
  };
  return (
    <div class="fields">
      {fields.map((field) => (
        <FieldInput
          key={field.key}
          field={field}
          value={keys[field.key] ?? ""}
          fault={fault?.keys?.[0] === field.key ? fault : undefined}
          onText={(text) => set(field.key, text)}
        />
      ))}
    </div>
  );
}

/** It opens by itself when an error stands inside, and says how many of its fields are set. */
export function FoldedFields({ title, ...props }: FieldsProps & { title: string }) {
  const fold = useRef<HTMLDetailsElement>(null);
  const [wasOpened, setWasOpened] = useState(false);
  const hasFault = props.fields.some(({ key }) => key === props.fault?.keys?.[0]);
  const set = props.fields.filter(({ key }) => props.keys[key]).length;
  useLayoutEffect(() => {
    if (hasFault && fold.current) fold.current.open = true;
  }, [hasFault]);
  return (
    <details ref={fold} onToggle={() => setWasOpened(true)}>
      <summary>
        {title} {set > 0 && <small>({set} set)</small>}
      </summary>
      {wasOpened && <Fields {...props} />}
    </details>
  );
}
