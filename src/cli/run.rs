//! From the arguments of the process to its exit status.

use super::args::{self, Arguments, Command};
#[cfg(feature = "viewer")]
use super::pictures;
use super::steps::Steps;
use super::{advice, commands, compare, console, fair, fit, section, smooth, stitch};
use crate::error::{Error, ErrorKind};
use crate::stitch::Policy;
use clap::{CommandFactory, Parser};
use rayon::ThreadPoolBuilder;
use std::ffi::OsString;
use std::process::ExitCode;

/// The main thread is one of the workers, which spares it a wait at every parallel step. Under a
/// window it has other work.
fn start_threads(arguments: &Arguments) -> Result<(), Error> {
    let pool = ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    let has_window = matches!(arguments.command, Command::View(_));
    let started = if has_window {
        pool
    } else {
        pool.use_current_thread()
    }
    .build_global();
    match (started, arguments.threads) {
        (Err(error), Some(count)) => Err(Error::new(
            format!("cannot start {count} threads: {error}"),
            "give a smaller --threads",
        )),
        // A program that calls this may have a pool of its own.
        _ => Ok(()),
    }
}

/// Has Ctrl+C, or a request to stop, leave no file half written. The process then ends as it would
/// have.
#[cfg(unix)]
fn tidy_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                crate::formats::abandon_drafts(|| {
                    _ = signal_hook::low_level::emulate_default_handler(signal)
                });
            }
        });
    }
}

fn run(arguments: Arguments) -> Result<(), Error> {
    #[cfg(unix)]
    tidy_up_on_signals();
    start_threads(&arguments)?;
    let steps = &mut Steps::new(Policy {
        stitches: !arguments.no_stitch,
        keeps: !arguments.no_keep,
        untrims: arguments.untrim,
        reads_hidden: arguments.hidden,
        only: arguments.only.into(),
        limits: [arguments.gap, arguments.angle, arguments.curvature],
        ..Policy::default()
    });
    match arguments.command {
        #[cfg(feature = "viewer")]
        Command::View(args) => pictures::view(&args, steps),
        #[cfg(feature = "viewer")]
        Command::Render(args) => pictures::render(&args, steps),
        #[cfg(not(feature = "viewer"))]
        Command::View(_) | Command::Render(_) => Err(Error::new(
            "this build has no `view` or `render`",
            "build Seamline with its default feature, `viewer`",
        )),
        Command::Check(args) => commands::check(&args, steps),
        Command::Stitch(args) => stitch::stitch(&args, steps),
        Command::Smooth(args) => smooth::smooth(&args, steps),
        Command::Fair(args) => fair::fair(&args, steps),
        Command::Fit(args) => fit::fit(&args, steps),
        Command::Section(args) => section::section(&args, steps),
        Command::Compare(args) => compare::compare(&args, steps),
        Command::Export(args) => commands::export(&args, steps),
        Command::Eval(args) => commands::eval(&args, steps),
        Command::New(args) => commands::new(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "seamline", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Runs the `seamline` program on some words, of which the first is its name, and returns its exit status. It
/// takes over the signals of the process, and ends that after a fault of usage.
pub fn run_command(words: impl IntoIterator<Item = OsString>) -> u8 {
    let words = args::with_default_command(words.into_iter().collect());
    let Err(error) = run(Arguments::parse_from(words)) else {
        return 0;
    };
    let status = match error.kind() {
        ErrorKind::Continuity => 1,
        ErrorKind::Input | ErrorKind::Cancelled => 2,
    };
    console::remark("error", &advice::advised(error).to_string());
    status
}

/// The same on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    run_command(std::env::args_os()).into()
}
