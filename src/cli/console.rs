//! Standard output for results; standard error for warnings and progress.

use crate::error::Error;
use crate::stitch::Progress;
use crate::text::{is_unprintable, printable};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

/// A reader that has gone, as `head` does, is not a fault.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// JSON lets some control characters stand in a string. Here they are escaped too.
pub fn print_json(value: &serde_json::Value) -> Result<(), Error> {
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        if c != '\n' && is_unprintable(c) {
            text += &format!("\\u{:04x}", u32::from(c))
        } else {
            text.push(c)
        }
    }
    print(&text)
}

/// Prints a warning, a note or an error, whose text is already safe to print.
pub fn remark(kind: &str, text: &str) {
    // With standard error closed, there is nowhere to report that.
    let _ = writeln!(io::stderr(), "{kind}: {text}");
}

/// Prints each line as a remark of one kind.
pub fn remarks<'a>(kind: &str, lines: impl IntoIterator<Item = &'a String>) {
    lines
        .into_iter()
        .for_each(|line| remark(kind, &printable(line)));
}

/// A result, and how long it took.
pub struct Timed<T> {
    pub value: T,
    pub took: Duration,
}

/// Does one stage of the work and times it. On a terminal, a spinner names the stage meanwhile.
pub fn stage<T>(name: &'static str, work: impl FnOnce() -> T) -> Timed<T> {
    watched(name, Progress::default(), work)
}

/// The same, with the progress of any stitching after the name.
pub fn watched<T>(name: &'static str, progress: Progress, work: impl FnOnce() -> T) -> Timed<T> {
    let write_progress = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
        if let Some(text) = progress.describe() {
            // The spinner's own buffer cannot fail.
            let _ = write!(out, " {text}");
        }
    };
    let spinner = ProgressBar::new_spinner().with_message(name);
    if let Ok(style) = ProgressStyle::with_template("{spinner} {msg}{progress} ({elapsed})") {
        spinner.set_style(style.with_key("progress", write_progress));
    }
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    let started = Instant::now();
    let value = work();
    let took = started.elapsed();
    spinner.finish_and_clear();
    Timed { value, took }
}

/// A path that is safe to print.
pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}
