// All that the user can set, and the link that holds it.
//
// Invariant: a state that is read from a link has the shape of `INITIAL`, whatever the link held.

import { DIALECTS, SPANS, SUBJECTS, type Limits, type Tasks } from "./engine/protocol";
import { COMPARE, RULES, SANITIZE, SCRIPT } from "./examples";

export const VIEWS = {
  compare: "Compare",
  sanitize: "Sanitiser",
  rules: "Rules",
  script: "SMT-LIB",
};
export const SECONDS = { 1: "1 s", 10: "10 s", 60: "1 min", 600: "10 min" };
export const MEGABYTES = { 64: "64 MB", 256: "256 MB", 512: "512 MB", 1024: "1 GB" };
/** For a file, and for what a link unpacks to. */
export const MAX_BYTES = 8 << 20;

export interface State {
  view: keyof typeof VIEWS;
  limits: Limits;
  compare: Tasks["inspect"];
  sanitize: Tasks["sanitize"];
  rules: Tasks["rules"];
  script: Tasks["script"];
}

export interface ViewProps<K extends keyof State> {
  state: State[K];
  limits: Limits;
  update: (change: Partial<State[K]>) => void;
}

export const INITIAL: State = {
  view: "compare",
  limits: { seconds: 10, megabytes: 512 },
  compare: { ...COMPARE[0][1], subject: "both", target: "rust", seed: 0 },
  sanitize: SANITIZE[0][1],
  rules: RULES[0][1],
  script: { ...SCRIPT[0][1], certify: true },
};

const CHOICES: Partial<Record<string, object>> = {
  view: VIEWS,
  seconds: SECONDS,
  megabytes: MEGABYTES,
  dialect: DIALECTS,
  target: DIALECTS,
  subject: SUBJECTS,
  span: SPANS,
};

/** `value` in the shape of `model`, which gives what is missing. */
function conform<T>(model: T, value: unknown, key: string): T {
  if (value === undefined) return model;
  const choices = CHOICES[key];
  const fits =
    value !== null &&
    typeof value === typeof model &&
    (typeof value !== "number" || (Number.isSafeInteger(value) && value >= 0)) &&
    (!choices || Object.hasOwn(choices, value as string));
  if (!fits) throw new Error(`its ${key} is not valid`);
  if (typeof value !== "object") return value as T;
  const members = Object.entries(model as Record<string, unknown>);
  const given = value as Record<string, unknown>;
  return Object.fromEntries(members.map(([k, part]) => [k, conform(part, given[k], k)])) as T;
}

/** The fragment of a link: the state as JSON, deflated, in base64url. */
export async function pack(state: State): Promise<string> {
  const deflated = new Blob([JSON.stringify(state)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function unpack(fragment: string): Promise<State> {
  if (!fragment) return INITIAL;
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, out) {
      size += chunk.length;
      if (size > 4 * MAX_BYTES) out.error();
      else out.enqueue(chunk);
    },
  });
  let value: unknown;
  try {
    const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
    const deflated = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]).stream();
    const json = deflated.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    value = await new Response(json).json();
  } catch {
    throw new Error(size > 4 * MAX_BYTES ? "it holds too much" : "it is cut short or damaged");
  }
  return conform(INITIAL, value, "content");
}
