//! The clock and the memory in use, which in a browser only the embedding program can tell.

#[cfg(target_family = "wasm")]
pub use hosted::*;
#[cfg(not(target_family = "wasm"))]
pub use native::*;

#[cfg(not(target_family = "wasm"))]
mod native {
    pub use std::time::Instant;

    pub(crate) fn resident() -> usize {
        memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
    }
}

#[cfg(target_family = "wasm")]
mod hosted {
    use std::ops::Add;
    use std::sync::OnceLock;
    use std::time::Duration;

    static GAUGES: OnceLock<Gauges> = OnceLock::new();

    /// What stands in for the operating system.
    pub struct Gauges {
        /// The time since some fixed moment.
        pub clock: fn() -> Duration,
        /// The bytes that are allocated.
        pub memory: fn() -> usize,
    }

    impl Gauges {
        /// To be called before any budget has a limit. Only the first call counts.
        pub fn install(self) {
            _ = GAUGES.set(self);
        }

        fn get() -> &'static Self {
            GAUGES.get().expect("the gauges are installed first")
        }
    }

    /// As `std::time::Instant`, which panics here.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Instant(Duration);

    #[allow(missing_docs)]
    impl Instant {
        pub fn now() -> Self {
            Self((Gauges::get().clock)())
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
        (Gauges::get().memory)()
    }
}
