//! Recursion whose depth the input decides.
//!
//! Invariant: every cycle in the call graph that follows the input's nesting passes through
//! [`deep`], so nesting costs heap, never a stack overflow. WebAssembly is the exception: its call
//! stack cannot grow, and the host catches the overflow.

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    use std::cell::Cell;

    /// Levels between two looks at the stack. Shallow inputs never pay for finding its limit.
    const STRIDE: usize = 32;
    /// Room for `STRIDE` levels of large, unoptimised frames.
    const RED_ZONE: usize = 512 << 10;
    const SEGMENT: usize = 8 << 20;

    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
    }

    let depth = DEPTH.get() + 1;
    DEPTH.set(depth);
    let result = if depth.is_multiple_of(STRIDE) {
        stacker::maybe_grow(RED_ZONE, SEGMENT, level)
    } else {
        level()
    };
    DEPTH.set(depth - 1);
    result
}

/// Runs one level of a recursion.
#[cfg(target_family = "wasm")]
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    level()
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
