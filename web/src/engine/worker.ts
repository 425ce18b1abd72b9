// Runs the engine, off the page's thread.
//
// Invariant: an instance that has failed is never used again, and the page gets no more messages
// or bytes than it can take in without freezing.

import type { End, Event, Order, Report } from "./protocol";
import { Stacks } from "./stacks";

/** After this many events, they go out in batches. */
const PROMPT_EVENTS = 100;
const BATCH_MILLISECONDS = 100;
const MAX_EVENTS = 100_000;
const MAX_BYTES = 64 << 20;
/** An instance's memory never shrinks, so a larger one is given up. */
const KEPT_BYTES = 128 << 20;

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  run(): void;
  resume: () => void;
}

class Outbox {
  private pending: Event[] = [];
  private count = 0;
  private bytes = 0;
  private sent = 0;
  failure?: string;

  add(json: Uint8Array) {
    this.bytes += json.length;
    if (++this.count > MAX_EVENTS || this.bytes > MAX_BYTES) {
      this.failure = "There is more output than the page can hold.";
      throw new Error(this.failure);
    }
    const event = JSON.parse(new TextDecoder().decode(json)) as Event;
    if (event.kind === "failure") this.failure = `The engine failed: ${event.message}`;
    else this.pending.push(event);
    this.poll();
  }

  /** No timer fires while the engine runs, but the engine keeps looking at the clock. */
  poll(): number {
    const now = performance.now();
    const isDue = this.count <= PROMPT_EVENTS || now - this.sent >= BATCH_MILLISECONDS;
    if (isDue && this.pending.length > 0) this.send();
    return now;
  }

  send(end?: End) {
    postMessage({ events: this.pending, end } satisfies Report);
    this.pending = [];
    this.sent = performance.now();
  }
}

let engine: Exports | undefined;
let outbox = new Outbox();
let stacks = new Stacks();

async function instantiate(module: WebAssembly.Module): Promise<Exports> {
  const host = {
    switch_stack: () => stacks.switch(exports.resume),
    resumed: () => stacks.leave(),
    milliseconds: () => outbox.poll(),
    receive(at: number, length: number) {
      outbox.add(new Uint8Array(exports.memory.buffer, at >>> 0, length >>> 0));
    },
  };
  const exports = (await WebAssembly.instantiate(module, { host })).exports as unknown as Exports;
  return exports;
}

function explain(error: unknown): string {
  const text = String(error);
  // The only access that can leave the memory is one past the end of the stack for locals.
  if (/call stack|recursion|out of bounds/i.test(text)) {
    return "This is nested too deeply for the browser's stack. The sigmastar command has no such limit.";
  }
  // A panic has given its message, so what aborts in silence is an allocation.
  if (/unreachable|out of memory/i.test(text)) return "The engine ran out of memory.";
  return `The engine failed: ${text}`;
}

async function serve({ module, ...request }: Order) {
  outbox = new Outbox();
  stacks = new Stacks();
  let milliseconds = 0;
  try {
    engine ??= await instantiate(module);
    const bytes = new TextEncoder().encode(JSON.stringify(request));
    const at = engine.reserve(bytes.length);
    new Uint8Array(engine.memory.buffer).set(bytes, at >>> 0);
    const start = performance.now();
    engine.run();
    milliseconds = performance.now() - start;
    if (engine.memory.buffer.byteLength > KEPT_BYTES) engine = undefined;
  } catch (error) {
    engine = undefined;
    outbox.failure ??= explain(await stacks.cause(error));
  }
  const message = outbox.failure;
  outbox.send(message ? { how: "failed", message } : { how: "done", milliseconds });
}

onmessage = (message: MessageEvent<Order>) => void serve(message.data);
