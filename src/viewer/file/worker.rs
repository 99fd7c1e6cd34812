//! Runs a session on its own thread, and watches its file.

use super::session::{Job, Session};
use super::state::State;
use notify::{RecommendedWatcher, Watcher};
use std::collections::{BTreeSet, VecDeque};
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// An editor may save in several steps. A file is read once it has had this long to settle.
const SETTLING: Duration = Duration::from_millis(60);
/// During a drag, colour scales stay as they are until the pointer has rested this long.
const RESTING: Duration = Duration::from_millis(350);

/// How far the session had come when it reported a state.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// The number of the window's jobs that the state includes.
    done: usize,
    /// Whether it has gone on to read the file, which the window did not ask for.
    is_reading: bool,
}

/// The window's end of a session's thread.
pub struct Worker {
    jobs: Sender<Job>,
    reports: Receiver<(State, Standing)>,
    sent: usize,
    standing: Standing,
}

/// The files that a state was read from: its own, and those of its parts.
fn files_of(state: &State) -> Vec<PathBuf> {
    let own = state.origin.file().map(PathBuf::from);
    own.into_iter()
        .chain(state.document.part_files.clone())
        .collect()
}

/// Their folders are watched and not the files, which an editor that saves by rename replaces.
fn watch(files: &[PathBuf], jobs: Sender<Job>) -> notify::Result<RecommendedWatcher> {
    let both_names = |path: &PathBuf| [std::path::absolute(path), path.canonicalize()];
    let paths = Vec::from_iter(files.iter().flat_map(both_names).flatten());
    let names = BTreeSet::from_iter(
        paths
            .iter()
            .filter_map(|path| path.file_name().map(OsString::from)),
    );
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_ours = |path: &PathBuf| path.file_name().is_some_and(|name| names.contains(name));
        if event.is_ok_and(|event| {
            !event.kind.is_access() && (event.need_rescan() || event.paths.iter().any(is_ours))
        }) {
            jobs.send(Job::Notice).ok();
        }
    })?;
    for folder in BTreeSet::from_iter(paths.iter().filter_map(|path| path.parent())) {
        watcher.watch(folder, notify::RecursiveMode::NonRecursive)?;
    }
    Ok(watcher)
}

/// What watches the files of a state.
#[derive(Default)]
struct Watch {
    files: Vec<PathBuf>,
    watcher: Option<notify::Result<RecommendedWatcher>>,
}

impl Watch {
    /// Turns to the files that a state now has, and tells it if they cannot be watched.
    fn follow(&mut self, state: &mut State, jobs: &Sender<Job>) {
        let files = files_of(state);
        if files != self.files {
            self.watcher = Some(watch(&files, jobs.clone()));
            self.files = files;
        }
        if let Some(Err(error)) = &self.watcher {
            let remark =
                format!("Changes on disk will not show, since the file cannot be watched: {error}");
            if !state.remarks.contains(&remark) {
                state.remarks.push(remark);
            }
        }
    }
}

/// Whether `next` makes `job` needless.
fn supersedes(next: &Job, job: &Job) -> bool {
    match (next, job) {
        (Job::Edit(_, Some(a)), Job::Edit(_, Some(b))) => a == b,
        (Job::Notice, Job::Notice) | (Job::Show(..), Job::Show(..)) => true,
        (Job::Propose(_) | Job::Settle { accept: false }, Job::Propose(_)) => true,
        _ => false,
    }
}

fn serve(
    mut session: Session,
    jobs: &Receiver<Job>,
    own: &Sender<Job>,
    report: impl Fn(&State, Standing) -> Option<()>,
) -> Option<()> {
    let mut watch = Watch::default();
    watch.follow(&mut session.state, own);
    // The file may have changed before the watch began.
    let mut queue = VecDeque::from([Job::Notice]);
    let mut standing = Standing::default();
    loop {
        let job = queue.pop_front().or_else(|| jobs.recv().ok())?;
        if matches!(job, Job::Notice) {
            std::thread::sleep(if queue.is_empty() {
                SETTLING
            } else {
                Duration::ZERO
            });
        } else {
            standing.done += 1;
        }
        queue.extend(jobs.try_iter());
        if queue.front().is_some_and(|next| supersedes(next, &job)) {
            continue;
        }
        let rest = if matches!(job, Job::Edit(_, Some(_))) {
            RESTING
        } else {
            Duration::ZERO
        };
        if matches!(job, Job::Notice) {
            report(
                &session.state,
                Standing {
                    is_reading: true,
                    ..standing
                },
            )?;
        }
        if catch_unwind(AssertUnwindSafe(|| session.perform(job))).is_err() {
            session.state.outcome = Some(Err(
                "Seamline could not do that, through a fault of its own. Your edits are kept."
                    .into(),
            ));
        }
        watch.follow(&mut session.state, own);
        report(&session.state, standing)?;
        queue.extend(
            queue
                .is_empty()
                .then(|| jobs.recv_timeout(rest).ok())
                .flatten(),
        );
        if queue.is_empty() && session.analyse() {
            report(&session.state, standing)?;
        }
    }
}

impl Worker {
    /// `wake` is called whenever there is a new state.
    pub fn new(session: Session, wake: impl Fn() + Send + 'static) -> Self {
        let (jobs, inbox) = channel();
        let (outbox, reports) = channel();
        let own = jobs.clone();
        std::thread::spawn(move || {
            serve(session, &inbox, &own, |state, standing| {
                outbox.send((state.clone(), standing)).ok().map(|()| wake())
            })
        });
        Self {
            jobs,
            reports,
            sent: 0,
            standing: Standing::default(),
        }
    }

    /// Queues a job.
    pub fn send(&mut self, job: Job) {
        self.sent += usize::from(self.jobs.send(job).is_ok());
    }

    /// The newest state, if there is one that was not yet taken.
    pub fn latest(&mut self) -> Option<State> {
        let (state, standing) = self.reports.try_iter().last()?;
        self.standing = standing;
        Some(state)
    }

    /// Whether the session has work that is not yet in the latest state.
    pub fn is_busy(&self) -> bool {
        self.standing.done < self.sent || self.standing.is_reading
    }
}
