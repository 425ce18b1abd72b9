// Labelled form controls.

import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { DIALECTS, type Syntax } from "../engine/protocol";
import { placeOf, type Examples } from "../examples";
import { readText } from "../files";
import { MAX_BYTES } from "../state";

interface Choice<T extends string> {
  label: string;
  options: Record<T, string>;
  value: T;
  onChange: (value: T) => void;
}

export function Select<T extends string>({ label, options, value, onChange }: Choice<T>) {
  return (
    <select
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value as T)}
    >
      {Object.entries<string>(options).map(([key, name]) => (
        <option key={key} value={key}>
          {name}
        </option>
      ))}
    </select>
  );
}

export function Segments<T extends string>({ label, options, value, onChange }: Choice<T>) {
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {Object.entries<string>(options).map(([key, name]) => (
        <label key={key}>
          <input
            type="radio"
            name={label}
            checked={key === value}
            onChange={() => onChange(key as T)}
          />
          {name}
        </label>
      ))}
    </div>
  );
}

export function Switch(props: { label: string; on: boolean; onChange: (on: boolean) => void }) {
  return (
    <label class="switch">
      <input
        type="checkbox"
        checked={props.on}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

export function SyntaxFields(props: {
  of: string;
  syntax: Syntax;
  onChange: (change: Partial<Syntax>) => void;
}) {
  const { of, syntax, onChange } = props;
  return (
    <div class="syntax">
      <Select
        label={`Dialect of ${of}`}
        options={DIALECTS}
        value={syntax.dialect}
        onChange={(dialect) => onChange({ dialect })}
      />
      <input
        type="text"
        aria-label={`Flags of ${of}`}
        placeholder="flags"
        title="The dialect's own letters, such as ims"
        value={syntax.flags}
        autocapitalize="off"
        autocomplete="off"
        spellcheck={false}
        onInput={(event) => onChange({ flags: event.currentTarget.value })}
      />
    </div>
  );
}

/** Names the example that `state` still is, if any. */
export function ExamplePicker<T extends object>(props: {
  examples: Examples<T>;
  state: T;
  onPick: (example: T) => void;
}) {
  const { examples, state, onPick } = props;
  const pick = (index: number) =>
    examples.slice(index, index + 1).forEach(([, example]) => onPick(example));
  return (
    <select
      class="picker"
      aria-label="Example"
      value={placeOf(examples, state)}
      onChange={(event) => pick(Number(event.currentTarget.value))}
    >
      <option value={-1} disabled>
        Load an example…
      </option>
      {examples.map(([name], index) => (
        <option key={name} value={index}>
          {name}
        </option>
      ))}
    </select>
  );
}

/** What the example shows, until it is changed. Backticks set off code. */
export function Lesson<T extends object>({ examples, state }: { examples: Examples<T>; state: T }) {
  const parts = examples[placeOf(examples, state)]?.[2]?.split("`");
  if (!parts) return null;
  return (
    <p class="aside lesson">
      {parts.map((part, at) => (at % 2 === 0 ? part : <code key={at}>{part}</code>))}
    </p>
  );
}

export function CopyButton(props: {
  text: () => string | Promise<string>;
  children: ComponentChildren;
  class?: string;
}) {
  const [notice, setNotice] = useState("");
  useEffect(() => {
    const timer = setTimeout(setNotice, 1500, "");
    return () => clearTimeout(timer);
  }, [notice]);
  const copy = async () => navigator.clipboard.writeText(await props.text());
  return (
    <button
      class={props.class ?? "quiet"}
      aria-live="polite"
      onClick={() =>
        void copy().then(
          () => setNotice("Copied"),
          () => setNotice("Not allowed to copy"),
        )
      }
    >
      {notice || props.children}
    </button>
  );
}

export function OpenButton({ onOpen }: { onOpen: (text: string) => void }) {
  const input = useRef<HTMLInputElement>(null);
  const [fault, setFault] = useState("");
  const open = (chooser: HTMLInputElement) => {
    const file = chooser.files?.[0];
    if (!file) return;
    const isLarge = file.size > MAX_BYTES;
    setFault(
      isLarge ? `${file.name} is over ${MAX_BYTES >> 20} MB. Use the sigmastar command.` : "",
    );
    if (!isLarge)
      readText(file).then(onOpen, () => setFault(`${file.name} cannot be read as text.`));
    chooser.value = "";
  };
  return (
    <>
      <button onClick={() => input.current?.click()}>Open…</button>
      <input type="file" hidden ref={input} onChange={(event) => open(event.currentTarget)} />
      {fault && (
        <p class="note error" role="alert">
          {fault}
        </p>
      )}
    </>
  );
}
