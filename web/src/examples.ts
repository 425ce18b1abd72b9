// What each view offers to start from. The first of each is shown when the page opens.

import type { Pattern, Span, Tasks } from "./engine/protocol";

const r = String.raw;
const pcre = (text: string): Pattern => ({ text, dialect: "pcre", flags: "" });

type Example<T> = [name: string, state: T, lesson?: string];
export type Examples<T> = [Example<T>, ...Example<T>[]];

/** The place of the example that `state` still is, or -1. */
export function placeOf<T extends object>(examples: Examples<T>, state: T): number {
  const same = (x: unknown, y: unknown) =>
    typeof x === "object" ? JSON.stringify(x) === JSON.stringify(y) : x === y;
  return examples.findIndex(([, example]) =>
    (Object.keys(example) as (keyof T)[]).every((key) => same(example[key], state[key])),
  );
}

export const COMPARE: Examples<Tasks["compare"]> = [
  [
    "The paper's sanitiser: what it keeps, and an attack",
    { a: pcre("[A-Za-z0-9 .-@:/]*"), b: pcre(".*<script.*"), search: false },
    "A is what a shop's filter keeps. But `.-@` is a range, and `<` lies in it.",
  ],
  [
    "The same sanitiser with its hyphen escaped",
    { a: pcre(r`[A-Za-z0-9 .\-@:/]*`), b: pcre(".*<script.*"), search: false },
    "With `.\\-@` the filter keeps three signs, as its author meant.",
  ],
  [
    "One pattern in Python and in JavaScript",
    {
      a: { text: r`^\d+$`, dialect: "python", flags: "" },
      b: { text: r`^\d+$`, dialect: "js", flags: "" },
      search: true,
    },
    "In Python, `$` allows a last line break, and `\\d` the digits of every script.",
  ],
  [
    "Two ways to write 0 to 255",
    {
      a: pcre(r`25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d`),
      b: pcre(r`(?!0\d|2[6-9]\d|25[6-9])[12]?\d?\d`),
      search: false,
    },
  ],
  [
    "Look-ahead, for an engine that has none",
    { a: pcre(r`(?!-)[a-z\d-]{1,8}(?<!-)`), b: pcre(r`[a-z\d-]+`), search: false },
    "A closer look, below, gives A without its look-around.",
  ],
];

const sanitizer = (remove: string, forbid: string, flags = ""): Tasks["sanitize"] => ({
  remove,
  replacement: "",
  forbid,
  dialect: "pcre",
  flags,
});

export const SANITIZE: Examples<Tasks["sanitize"]> = [
  [
    "The paper's sanitiser",
    sanitizer("[^A-Za-z0-9 .-@:/]", "<script>"),
    "`.-@` is a range, and both `<` and `>` lie in it.",
  ],
  ["The same with its hyphen escaped", sanitizer(r`[^A-Za-z0-9 .\-@:/]`, "<script>")],
  [
    "Removing script tags once",
    sanitizer("</?script>", "<script>", "i"),
    "What is left on the two sides of a match joins up.",
  ],
  ["Removing ../ from a path", sanitizer(r`\.\./`, r`\.\./`)],
];

const list = (span: Span, ...rules: string[]) => ({ ...pcre(rules.join("\n")), span });

export const RULES: Examples<Tasks["rules"]> = [
  [
    "The routes of a web site",
    list(
      "whole",
      r`/users/\d+`,
      r`/users/[a-z]\w*`,
      "/users/me",
      r`/users/\d+/posts(/\d+)?`,
      r`/static/.+\.(css|js)`,
      "/users/([0-9]{1,6}|new)",
      "/.*",
    ),
  ],
  [
    "The tokens of a language",
    list(
      "start",
      r`(if|else|while)\b`,
      r`[A-Za-z_]\w*`,
      "true|false",
      r`0x[\da-f]+`,
      r`\d+(\.\d+)?`,
      r`0[0-7]+`,
    ),
  ],
  [
    "Browsers, by their user agent",
    list("anywhere", r`Chrome/\d+`, r`Chrome/\d+ .*Edg/\d+`, r`Firefox/\d+`),
  ],
];

const files = import.meta.glob<string>("../../examples/*.smt2", {
  query: "?raw",
  import: "default",
  eager: true,
});
const script = (name: string) => ({ text: files[`../../examples/${name}.smt2`] ?? "" });

export const SCRIPT: Examples<{ text: string }> = [
  ["The paper's sanitiser", script("sanitizer")],
  ["Find a password", script("password")],
  ["Even numerals have even values", script("even-numeral")],
  ["Records in a buffer: two queries", script("records")],
];
