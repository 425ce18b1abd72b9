// More stack for the engine's deep recursions. A call through `WebAssembly.promising` gets a stack
// of its own, and since the engine never suspends, it is over when the call returns.

/** Each switch also takes a little of the worker's own stack, which has room for about 700. */
const MAX_STACKS = 400;

const { promising } = WebAssembly as { promising?: (run: () => void) => () => Promise<void> };

export class Stacks {
  private open = 0;
  private enter?: () => Promise<void> | undefined;
  /** The innermost call that failed. Why it did is known only once the engine has ended. */
  private failed?: Promise<unknown>;

  /** Runs `resume`, which must end by calling `leave`. An older browser stays on its stack. */
  switch(resume: () => void) {
    const level = this.open++;
    if (level === MAX_STACKS) throw new RangeError("too much recursion");
    this.enter ??= promising?.(resume) ?? (resume as () => undefined);
    const call = this.enter();
    if (this.open === level) return;
    const failure = call?.catch((error: unknown) => error);
    this.failed ??= failure;
    throw new Error("a call on another stack failed");
  }

  leave() {
    this.open--;
  }

  /** The first cause of `error`, which ended the engine. */
  cause(error: unknown): Promise<unknown> {
    return this.failed ?? Promise.resolve(error);
  }
}
