//! Runs the library's work away from the interpreter, which meanwhile shows progress and listens for Ctrl+C.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use seamline::{Error, ErrorKind, Progress};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the interpreter is given a turn.
const TICK: Duration = Duration::from_millis(50);
/// Work that was cancelled is given this long to stop, and is then left to end by itself.
const GRACE: Duration = Duration::from_millis(300);
/// As much as the main thread of the command has.
const STACK_BYTES: usize = 8 << 20;

/// Each piece of work has a pool to itself. Rayon's global one would have no threads after a fork, and would keep
/// new work waiting behind any that was abandoned.
struct Pools {
    idle: Vec<ThreadPool>,
    /// The process that has their threads.
    process: u32,
    /// With 0, there is one for each core.
    threads: usize,
}

static POOLS: Mutex<Pools> = Mutex::new(Pools {
    idle: Vec::new(),
    process: 0,
    threads: 0,
});

fn pools() -> MutexGuard<'static, Pools> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.process != std::process::id() {
        // To drop them would be to wake threads that are not there.
        std::mem::forget(std::mem::take(&mut pools.idle));
        pools.process = std::process::id();
    }
    pools
}

fn take_pool() -> PyResult<ThreadPool> {
    let mut pools = pools();
    let builder = ThreadPoolBuilder::new().num_threads(pools.threads);
    let pool = pools.idle.pop();
    pool.map_or_else(|| builder.stack_size(STACK_BYTES).build(), Ok)
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

#[pyfunction]
pub fn set_threads(count: usize) {
    let mut pools = pools();
    pools.idle.clear();
    pools.threads = count;
}

/// The exception for an error, with its place.
pub fn raised(error: Error) -> PyErr {
    let make = |py: Python<'_>| {
        let place = error.place();
        let details = record!(py, {
            message: error.message(),
            help: error.help(),
            file: &place.file,
            line: place.line,
            column: place.column,
            element: &place.element,
            seams: Vec::from_iter(place.seams.iter().map(|[a, b]| (a, b))),
        });
        let arguments = (error.to_string(), error.kind() == ErrorKind::Continuity);
        let errors = py.import("seamline._errors")?;
        errors
            .call_method("from_library", arguments, Some(&details))
            .map(PyErr::from_value)
    };
    Python::attach(make).unwrap_or_else(|other| other)
}

/// Does work that takes no time to speak of.
pub fn briefly<T: Send>(job: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let pool = take_pool()?;
    let done = pool.install(job);
    pools().idle.push(pool);
    done.map_err(raised)
}

/// The result of some work, unless a signal's handler raises an exception first.
fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    show: impl Fn() -> PyResult<()>,
) -> PyResult<T> {
    loop {
        let own = &mut *receiver;
        match py.detach(move || own.recv_timeout(TICK)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| show())?,
            Err(RecvTimeoutError::Disconnected) => {
                let message = "Seamline has failed at this input; please report that";
                return Err(PyRuntimeError::new_err(message));
            }
        }
    }
}

/// Does work that may be long, under the name of its stage.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    stage: &str,
    job: impl FnOnce(&Progress) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (pool, progress) = (take_pool()?, Progress::default());
    let display = py
        .import("seamline._progress")?
        .call_method1("Display", (stage,))?;
    let (sender, mut receiver) = channel();
    let watched = progress.clone();
    pool.spawn(move || {
        // After a panic, or an interrupt, no one is left at the other end.
        _ = catch_unwind(AssertUnwindSafe(move || _ = sender.send(job(&watched))));
    });
    let show = || {
        display
            .call_method1("show", (progress.describe(),))
            .map(drop)
    };
    let done = wait(py, &mut receiver, show);
    if done.is_ok() {
        pools().idle.push(pool);
    } else {
        progress.cancel();
        py.detach(move || drop(receiver.recv_timeout(GRACE)));
    }
    display.call_method0("clear")?;
    done?.map_err(raised)
}
