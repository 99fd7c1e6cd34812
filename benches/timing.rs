//! Timing, shared by the benchmarks.

use std::time::Instant;

/// The least of several runs, in seconds, and the last result. Dropping it is not timed.
pub fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let (mut least, mut last) = (f64::INFINITY, None);
    for _ in 0..runs {
        drop(last.take());
        let started = Instant::now();
        last = Some(std::hint::black_box(work()));
        least = least.min(started.elapsed().as_secs_f64());
    }
    (least, last.expect("there is at least one run"))
}

pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .build()
        .expect("threads can be started")
        .install(work)
}
