//! The clock, the memory in use and more stack, which in a browser only the host can give.

#[cfg(target_family = "wasm")]
pub use hosted::*;
#[cfg(not(target_family = "wasm"))]
pub use native::*;

#[cfg(not(target_family = "wasm"))]
mod native {
    pub use std::time::Instant;

    /// Levels between two looks at the stack. Shallow inputs never pay for finding its limit.
    pub(crate) const STACK_STRIDE: usize = 32;
    /// Room for `STACK_STRIDE` levels of large, unoptimised frames.
    const RED_ZONE: usize = 512 << 10;
    const SEGMENT: usize = 8 << 20;

    #[inline(always)]
    pub(crate) fn with_room<T>(level: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(RED_ZONE, SEGMENT, level)
    }

    pub(crate) fn resident() -> usize {
        memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
    }
}

#[cfg(target_family = "wasm")]
mod hosted {
    use std::ops::Add;
    use std::sync::OnceLock;
    use std::time::Duration;

    /// Levels on one stack, whose end cannot be seen. Browsers give half a megabyte or more.
    pub(crate) const STACK_STRIDE: usize = 128;

    static HOST: OnceLock<Host> = OnceLock::new();

    /// What stands in for the operating system.
    pub struct Host {
        /// The time since some fixed moment.
        pub clock: fn() -> Duration,
        /// The bytes that are allocated.
        pub memory: fn() -> usize,
        /// Calls its argument once, on a new stack if there is one.
        pub on_new_stack: fn(&mut dyn FnMut()),
    }

    impl Host {
        /// To be called before any other work. Only the first call counts.
        pub fn install(self) {
            _ = HOST.set(self);
        }

        fn get() -> &'static Self {
            HOST.get().expect("the host is installed first")
        }
    }

    /// As `std::time::Instant`, which panics here.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Instant(Duration);

    #[allow(missing_docs)]
    impl Instant {
        pub fn now() -> Self {
            Self((Host::get().clock)())
        }

        pub fn checked_add(self, time: Duration) -> Option<Self> {
            self.0.checked_add(time).map(Self)
        }

        pub fn saturating_duration_since(self, earlier: Self) -> Duration {
            self.0.saturating_sub(earlier.0)
        }

        pub fn elapsed(self) -> Duration {
            Self::now().saturating_duration_since(self)
        }
    }

    impl Add<Duration> for Instant {
        type Output = Self;

        fn add(self, time: Duration) -> Self {
            Self(self.0 + time)
        }
    }

    pub(crate) fn resident() -> usize {
        (Host::get().memory)()
    }

    pub(crate) fn with_room<T>(level: impl FnOnce() -> T) -> T {
        let (mut level, mut result) = (Some(level), None);
        (Host::get().on_new_stack)(&mut || result = level.take().map(|level| level()));
        result.expect("the host runs the level once")
    }
}
