//! Runs a session on its own thread, and watches its file.

use super::origin::Origin;
use super::session::{Job, Session};
use super::state::State;
use notify::Watcher;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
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

/// The folder is watched and not the file, which an editor that saves by rename replaces.
fn watch(origin: &Origin, jobs: Sender<Job>) -> Option<impl Watcher + use<>> {
    let Origin::File(path) = origin else {
        return None;
    };
    let names = [std::path::absolute(path).ok()?, path.canonicalize().ok()?];
    let wanted = names.clone();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_ours = |path: &Path| {
            wanted
                .iter()
                .any(|name| name.file_name() == path.file_name())
        };
        if event.is_ok_and(|event| {
            !event.kind.is_access()
                && (event.need_rescan() || event.paths.iter().any(|path| is_ours(path)))
        }) {
            jobs.send(Job::Notice).ok();
        }
    })
    .ok()?;
    names.iter().try_for_each(|name| {
        watcher
            .watch(name.parent()?, notify::RecursiveMode::NonRecursive)
            .ok()
    })?;
    Some(watcher)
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
    let mut watched = (
        session.state.origin.clone(),
        watch(&session.state.origin, own.clone()),
    );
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
        if watched.0 != session.state.origin {
            watched = (
                session.state.origin.clone(),
                watch(&session.state.origin, own.clone()),
            );
        }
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
