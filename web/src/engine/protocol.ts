// What the page asks the engine in crates/web, and what it hears back.

export const DIALECTS = {
  pcre: "PCRE",
  python: "Python",
  js: "JavaScript",
  rust: "Rust",
  go: "Go",
};
export type Dialect = keyof typeof DIALECTS;

export const SUBJECTS = {
  a: "A",
  b: "B",
  both: "Both",
  onlyA: "Only A",
  onlyB: "Only B",
  either: "Either",
};
export type Subject = keyof typeof SUBJECTS;

/** What of a string a rule must match. */
export const SPANS = { whole: "All of a string", start: "Its start", anywhere: "Anywhere" };
export type Span = keyof typeof SPANS;

export interface Syntax {
  dialect: Dialect;
  flags: string;
}

export interface Pattern extends Syntax {
  text: string;
}

export interface Tasks {
  compare: { a: Pattern; b: Pattern; search: boolean };
  inspect: Tasks["compare"] & { subject: Subject; target: Dialect; seed: number };
  sanitize: Syntax & { remove: string; replacement: string; forbid: string };
  rules: Pattern & { span: Span };
  script: { text: string; certify: boolean };
}

export type Task = { [K in keyof Tasks]: { kind: K } & Tasks[K] }[keyof Tasks];

export interface Limits {
  seconds: number;
  megabytes: number;
}

export interface Request {
  task: Task;
  limits: Limits;
}

/** The start of a string, and how many characters follow it. */
export interface Witness {
  text: string;
  omitted: number;
}

/** The result of one step, or why it has none. */
export type Outcome<T> = { value: T } | { reason: string };

interface Events {
  refusal: { field: string; message: string; span?: [number, number] };
  warning: { field: string; message: string };
  both: Outcome<Witness | null>;
  onlyA: Outcome<Witness | null>;
  onlyB: Outcome<Witness | null>;
  examples: Outcome<Witness[]>;
  pattern: Outcome<{ text: string; flags: string }>;
  automaton: Outcome<{ svg: string; states: number }>;
  /** In decimal, or null for infinitely many. */
  count: Outcome<string | null>;
  leak: Outcome<{ input: Witness; output: Witness; shortest: boolean } | null>;
  list: { rules: { line: number; text: Witness }[] };
  rule: { line: number } & (
    | { status: "live"; witness: Witness }
    | { status: "dead"; hiddenBy: number[] }
    | { status: "unknown"; reason: string }
  );
  output: { text: string };
  /** The place counts lines and code points from 1. */
  problem: { line: number; column: number; message: string; severity: "error" | "warning" };
  answer: { line: number; answer: "sat" | "unsat" | "unknown"; reason: string | null };
  theory: {
    name: string;
    wordEquations: boolean;
    extendedFunctions: string[];
    status: string;
    source: string;
  };
  model: Outcome<[name: string, value: string][]>;
  certificate: Outcome<string>;
  failure: { message: string };
}

export type Event<K extends keyof Events = keyof Events> = { [P in K]: { kind: P } & Events[P] }[K];

export function ofKind<K extends keyof Events>(events: Event[], kind: K): Event<K>[] {
  return events.filter((event) => event.kind === kind) as unknown as Event<K>[];
}

/** How a task ended. */
export type End =
  { how: "done"; milliseconds: number } | { how: "stopped" } | { how: "failed"; message: string };

export interface Order extends Request {
  module: WebAssembly.Module;
}

export interface Report {
  events: Event[];
  end?: End;
}
