//! Recursion whose depth the input decides.
//!
//! Invariant: every cycle in the call graph that follows the input's nesting passes through
//! [`deep`], so nesting costs heap, never a stack overflow. In WebAssembly the host gives the new
//! stacks, and catches the overflow when it has none left.

use std::cell::Cell;

use crate::platform::{STACK_STRIDE, with_room};

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    let depth = DEPTH.get() + 1;
    DEPTH.set(depth);
    let result = if depth.is_multiple_of(STACK_STRIDE) { with_room(level) } else { level() };
    DEPTH.set(depth - 1);
    result
}

#[cfg(test)]
mod tests {
    use super::deep;
    use std::hint::black_box;

    fn descend(levels: u32) -> u32 {
        let frame = black_box([1u32; 32]);
        match levels {
            0 => 0,
            _ => deep(|| descend(levels - 1)) + black_box(frame)[0],
        }
    }

    #[test]
    fn recursion_outgrows_the_thread_stack() {
        assert_eq!(descend(300_000), 300_000);
    }
}
