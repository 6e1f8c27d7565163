//! Timers inside a solve, for the benchmarks. They exist only under the `bench` feature.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// The geometry kernel, counted in points.
pub static KERNEL: Stopwatch = Stopwatch([const { AtomicU64::new(0) }; 2]);

/// Work done, and nanoseconds spent.
pub struct Stopwatch([AtomicU64; 2]);

pub(crate) struct Running(&'static Stopwatch, Instant);

impl Stopwatch {
    pub(crate) fn start(&'static self, work: usize) -> Running {
        self.0[0].fetch_add(work as u64, Relaxed);
        Running(self, Instant::now())
    }

    /// The work and the seconds since the last call.
    pub fn take(&self) -> (f64, f64) {
        (self.0[0].swap(0, Relaxed) as f64, self.0[1].swap(0, Relaxed) as f64 * 1e-9)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.0[1].fetch_add(self.1.elapsed().as_nanos() as u64, Relaxed);
    }
}
