//! Carries out what keys, menus, panels and the viewport ask.

use super::app::{App, Intent};
use super::chooser::Chooser;
use crate::render::sight::Lookout;
use crate::render::{Camera, StandardView};
use crate::scene::{Edit, Item, maker_at, source_of};
use crate::viewer::command::{Action, Command, Purpose, Switch, Task};
use crate::viewer::file::origin::Origin;
use crate::viewer::file::session::Job;
use crate::viewer::modelling::{edit_for, tool_for};
use crate::viewer::pointer::clip;
use crate::viewer::selection::Selection;
use crate::viewer::tool::Tool;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The fewest and the most stripes that the keys reach. With fewer, a step would round to nothing.
const FEWEST_STRIPES: f64 = 3.0;
const MOST_STRIPES: f64 = 200.0;
/// A camera that approaches a point reaches this share of the size at most.
const NEAR: f64 = 0.1;

impl App {
    /// Queues a job for the session.
    pub(in crate::viewer) fn send(&mut self, job: Job) {
        self.worker.send(job);
        self.view.is_busy = true;
    }

    /// The edits of one `control` during one press are one gesture.
    fn edit(&mut self, edit: Edit, control: Option<egui::Id>) {
        self.view.settings.comparing = false;
        let gesture = control.map(|control| control.with(self.presses).value());
        self.send(Job::Edit(edit, gesture));
    }

    /// Flies to where all that is shown is in view, looking the way of a camera.
    pub(in crate::viewer) fn frame_all(&mut self, from: Camera) {
        let outline = self.view.subject().outline(&self.view.settings.look);
        let navigator = &mut self.viewport.navigator;
        let scene = &self.view.edited().scene;
        let nets = self
            .view
            .selection
            .netted(scene)
            .into_iter()
            .flat_map(|item| scene.control_points(item));
        let points = Vec::from_iter(outline.into_iter().chain(nets.copied()));
        navigator.fly_to(from.fitted(&points, navigator.aspect()));
    }

    /// Makes the picture count as changed.
    fn redraw(&mut self) {
        self.viewport.forget_pointer();
        self.revision += 1;
    }

    /// Hides some items, and shows all others.
    pub(in crate::viewer) fn hide(&mut self, hidden: BTreeSet<Item>) {
        self.view.hide(hidden.into());
        self.redraw();
    }

    fn set_shown(&mut self, items: Vec<Item>, is_shown: bool) {
        let (old, items) = (&self.view.state.subject.hidden, BTreeSet::from_iter(items));
        self.hide(if is_shown {
            &**old - &items
        } else {
            &**old | &items
        });
    }

    fn set_tool(&mut self, tool: Tool) {
        if let Tool::Propose(proposal) = &tool {
            self.cancel_proposal();
            self.send(Job::Propose(proposal.clone()));
        }
        self.view.settings.comparing = false;
        self.view.tool = Some(tool);
        self.redraw();
    }

    /// Stops the work on a proposal that is no longer wanted.
    fn cancel_proposal(&self) {
        if self.view.is_proposing() && self.view.is_busy {
            self.view.progress.cancel();
        }
    }

    fn begin(&mut self, task: Task) {
        let Some(tool) = tool_for(task, &self.view) else {
            return;
        };
        self.view.state.outcome = None;
        self.set_tool(tool);
        let navigator = &mut self.viewport.navigator;
        if matches!(task, Task::Draw | Task::DrawThrough) {
            self.view.selection = Selection::None;
            if !navigator.is_square_on() {
                navigator.fly_to(navigator.camera.turned(StandardView::Front.bearing()));
            }
        }
    }

    /// Puts down the tool in hand, with its work done or not.
    pub(in crate::viewer) fn end_tool(&mut self, accept: bool) {
        if !accept {
            self.cancel_proposal();
        }
        match self.view.tool.take() {
            Some(Tool::Propose(_)) => self.send(Job::Settle { accept }),
            Some(Tool::Draw(sketch)) if accept && !sketch.points.is_empty() => {
                self.edit(sketch.edit(), None)
            }
            Some(Tool::Rename(item, name)) if accept => {
                self.edit(Edit::Rename(item, name.trim().into()), None)
            }
            Some(Tool::Note(id, Some(mut note))) if accept && !note.text.trim().is_empty() => {
                note.view
                    .get_or_insert(self.viewport.navigator.camera.viewpoint());
                self.edit(Edit::Annotate(id, Some(note)), None)
            }
            _ => {}
        }
        self.view.settings.comparing = false;
        self.redraw();
    }

    /// Puts down any tool in hand, and keeps what the user has made with it.
    pub(in crate::viewer) fn finish_tool(&mut self) {
        if let Some(tool) = &self.view.tool {
            self.end_tool(tool.has_work());
        }
    }

    fn deselect(&mut self) {
        let view = &mut self.view;
        if view.tool.is_some() {
            self.end_tool(false);
        } else if view.is_busy && view.progress.is_long() {
            view.progress.cancel();
        } else if view.settings.shows_keys {
            view.settings.shows_keys = false;
        } else if view.selection.points().is_empty() {
            view.selection = Selection::None;
            if let Some(Ok(_)) = view.state.outcome {
                self.send(Job::Dismiss);
            }
        } else {
            view.selection = view.selection.with_points(Vec::new(), false);
        }
    }

    fn isolate(&mut self) {
        let kept = BTreeSet::from_iter(self.selected_items());
        self.hide(
            self.view
                .edited()
                .scene
                .items()
                .filter(|item| !kept.contains(item))
                .collect(),
        );
        self.frame_all(self.viewport.navigator.camera);
    }

    /// What the selected recipes have made, or with none the selected items and all that is made from them.
    fn selected_items(&self) -> Vec<Item> {
        let (scene, selection) = (&self.view.edited().scene, &self.view.selection);
        let is_made = |item: &Item| {
            maker_at(scene, scene.elements_of(item)[0])
                .is_some_and(|maker| selection.made().contains(&maker))
        };
        let made = Vec::from_iter(scene.items().filter(is_made));
        if made.is_empty() {
            self.with_products(selection.members())
        } else {
            made
        }
    }

    /// Some items, and all that is made from them.
    fn with_products(&self, items: &[Item]) -> Vec<Item> {
        let scene = &self.view.edited().scene;
        let chosen = BTreeSet::from_iter(items);
        let is_made =
            |&item: &Item| chosen.contains(&item) || chosen.contains(&source_of(scene, item));
        scene.items().filter(is_made).collect()
    }

    /// Does what a key or a menu asks, if it can be done.
    pub fn act(&mut self, action: Action) {
        if !self.view.allows(action) {
            if let Some(advice) = self.view.lack(action).filter(|_| self.view.tool.is_none()) {
                self.view.state.outcome = Some(Err(advice.into()));
            }
            return;
        }
        if action.takes_stock() {
            self.finish_tool();
        }
        let view = &mut self.view;
        let camera = self.viewport.navigator.camera;
        match action {
            Action::New => self.intent = Some(Intent::Open(Origin::Blank)),
            Action::Choose(purpose) => {
                self.outputs.has_nets = view.settings.look.overlays.net;
                self.chooser = Some(Chooser::new(
                    purpose,
                    view.state.origin.path(),
                    &self.context,
                ))
            }
            Action::Save => match view.state.save_path().map(PathBuf::from) {
                Some(path) => self.send(Job::Save(path)),
                None => self.act(Action::Choose(Purpose::SaveAs)),
            },
            Action::Quit => self.intent = Some(Intent::Quit),
            Action::Undo => match &mut view.tool {
                Some(Tool::Draw(sketch)) => drop(sketch.points.pop()),
                _ => self.send(Job::Undo),
            },
            Action::Redo => self.send(Job::Redo),
            Action::Model(command) => self.edit(edit_for(command, &self.view, &camera), None),
            Action::Begin(task) => self.begin(task),
            Action::Accept => self.end_tool(true),
            Action::SelectAll => view.selection = view.selection.with_all(&view.edited().scene),
            Action::SelectConnected => {
                view.selection = view.selection.with_connected(view.edited())
            }
            Action::SelectSeams => {
                let seams = view
                    .edited()
                    .worst_of_each()
                    .into_iter()
                    .filter(|seam| seam.is_shown());
                view.selection =
                    Selection::of_seams(seams.map(|seam| seam.contact.borders).collect());
            }
            Action::Deselect => self.deselect(),
            Action::Hide => {
                self.set_shown(self.selected_items(), false);
                self.view.selection = Selection::None;
            }
            Action::Isolate => self.isolate(),
            Action::ShowAll => self.hide(BTreeSet::new()),
            Action::Clip => {
                view.settings.clip = view.settings.clip.xor(Some(clip::first(view, &camera)))
            }
            Action::Fit => self.frame_all(camera),
            Action::View(standard) => self.frame_all(camera.turned(standard.bearing())),
            Action::Mode(mode) if mode == view.settings.look.mode => {}
            Action::Mode(mode) => {
                view.settings.look.mode = mode;
                view.settings.look.range = None;
            }
            Action::Toggle(Switch::Floor) if view.settings.axes => {
                (view.settings.axes, view.settings.look.overlays.floor) = (false, true);
            }
            Action::Toggle(switch) => {
                *view.settings.switch(switch) ^= true;
                self.viewport.forget_pointer();
            }
            Action::Stripes(factor) => {
                let stripes = (view.settings.look.stripes * factor).round();
                view.settings.look.stripes = stripes.clamp(FEWEST_STRIPES, MOST_STRIPES);
            }
            Action::RestartGraphics => self.wishes.restart = true,
        }
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Do(action) => self.act(action),
            Command::Edit(edit) => self.edit(edit, None),
            Command::Drag(edit, control) => self.edit(edit, Some(control)),
            Command::Adjust(edit, pending) => {
                self.view.pending = Some(pending);
                self.edit(edit, Some(pending.control));
            }
            Command::Select(selection) => self.view.selection = selection,
            Command::Inspect(selection) => {
                let (subject, navigator) = (&self.view.state.subject, &mut self.viewport.navigator);
                if let Some(seam) = selection.face_seam(&subject.model) {
                    navigator.fly_to(Lookout::new(subject, &seam).camera(navigator.camera));
                }
                self.view.selection = selection;
            }
            Command::SetShown(items, is_shown) => {
                self.set_shown(self.with_products(&items), is_shown)
            }
            Command::SetLook(look) => self.view.settings.look = look,
            Command::SetClip(clip) => self.view.settings.clip = Some(clip),
            Command::Approach(target) => {
                let navigator = &mut self.viewport.navigator;
                let reach = navigator
                    .camera
                    .reach
                    .min(NEAR * self.view.subject().bounds().diagonal());
                navigator.fly_to(Camera {
                    target,
                    reach,
                    ..navigator.camera
                });
            }
            Command::Visit(id) => {
                let navigator = &mut self.viewport.navigator;
                if let Some(note) = self.view.edited().scene.notes.get(id) {
                    navigator.fly_to(navigator.camera.on_note(note));
                }
            }
            Command::ScaleCombs(scale) => self.view.settings.comb_scale = scale,
            Command::SetTool(tool) => self.set_tool(tool),
            Command::Lock(axis) => self.view.settings.lock = axis,
            Command::Open(origin) => self.intent = Some(Intent::Open(origin)),
            Command::Resolve { reload } => self.send(Job::Resolve { reload }),
            Command::Cancel => self.view.progress.cancel(),
            Command::DismissWarnings => self.view.dismissed = Some(self.view.state.readings),
            Command::Dismiss => self.send(Job::Dismiss),
        }
    }

    /// Carries out commands. What was already laid out in this frame shows them in the next.
    pub(in crate::viewer) fn run_all(&mut self, commands: &mut Vec<Command>) {
        for command in commands.drain(..) {
            self.run(command);
            self.context.request_repaint();
        }
    }
}
