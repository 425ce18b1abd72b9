// The page's side of a worker.
//
// Invariant: every task ends, whatever the engine does, and nothing is heard of it afterwards.

import type { Order, Report, Request } from "./protocol";
import address from "./sigmastar.wasm?url";

/** How long a silent engine may overrun its time limit. */
const GRACE_SECONDS = 3;

let compiled: Promise<WebAssembly.Module> | undefined;
let spare: Worker | undefined;

const hire = () => new Worker(new URL("worker.ts", import.meta.url), { type: "module" });

/** Gets the engine and a worker ready while the page is laid out. The first task reports a failure. */
export function warmUp() {
  load().catch(() => undefined);
  spare = hire();
  spare.onerror = () => (spare = undefined);
}

/** The engine, compiled once for all workers. A failed download is tried again. */
function load(): Promise<WebAssembly.Module> {
  compiled ??= (async () => {
    try {
      const response = await fetch(address);
      if (!response.ok) throw new Error(`status ${response.status}`);
      return response.headers.get("Content-Type") === "application/wasm"
        ? await WebAssembly.compileStreaming(response)
        : await WebAssembly.compile(await response.arrayBuffer());
    } catch (error) {
      compiled = undefined;
      throw error;
    }
  })();
  return compiled;
}

export class Runner {
  private worker?: Worker;
  private listener?: (report: Report) => void;
  private watchdog?: number;

  /** Runs a task in place of the present one. */
  start(request: Request, listener: (report: Report) => void) {
    this.cancel();
    this.listener = listener;
    const worker = (this.worker ??= spare ?? hire());
    spare = undefined;
    const isCurrent = () => this.listener === listener;
    const fail = (message: string) => {
      if (!isCurrent()) return;
      this.cancel();
      listener({ events: [], end: { how: "failed", message } });
    };
    const watch = () => {
      const { seconds } = request.limits;
      const expire = () => fail(`Stopped at the time limit of ${seconds} s.`);
      this.watchdog = window.setTimeout(expire, 1000 * (seconds + GRACE_SECONDS));
    };
    worker.onerror = () => fail("The engine could not be started.");
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if (!isCurrent()) return;
      clearTimeout(this.watchdog);
      if (data.end) this.listener = undefined;
      else watch();
      listener(data);
    };
    load().then(
      (module) => {
        if (!isCurrent()) return;
        worker.postMessage({ module, ...request } satisfies Order);
        watch();
      },
      (error: unknown) => fail(`The engine could not be loaded (${String(error)}).`),
    );
  }

  /** Ends the present task, and says whether there was one. A busy worker reads no messages. */
  cancel(): boolean {
    if (!this.listener) return false;
    this.close();
    return true;
  }

  close() {
    clearTimeout(this.watchdog);
    this.worker?.terminate();
    this.worker = this.listener = undefined;
  }
}
