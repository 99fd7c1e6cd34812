//! Asks for paths, and what to do with edits that are about to be lost.

use super::app::{App, Intent};
use super::chooser::{Answer, Chooser};
use crate::viewer::command::{Action, Purpose};
use crate::viewer::file::origin::Origin;
use crate::viewer::file::session::Job;
use crate::viewer::panels::{self, Unsaved};

impl App {
    fn ask_for_path(&mut self, mut chooser: Chooser) {
        let purpose = chooser.purpose;
        let camera = self.viewport.navigator.camera;
        let choices = |ui: &mut egui::Ui| match purpose {
            Purpose::Export => panels::export_choices(ui, &self.view, &mut self.outputs),
            Purpose::Screenshot => {
                panels::screenshot_choices(ui, &self.view, &camera, &mut self.outputs)
            }
            _ => {}
        };
        let Some(answer) = chooser.show(&self.context, choices) else {
            self.chooser = Some(chooser);
            return;
        };
        if let Answer::Chosen(path) = answer {
            match purpose {
                Purpose::Open => self.intent = Some(Intent::Open(Origin::File(path))),
                Purpose::SaveAs => self.send(Job::Save(path)),
                Purpose::Export => self.send(Job::Export(path, self.outputs.export(&self.view))),
                Purpose::Compare => self.send(Job::Compare(path)),
                Purpose::Report => self.send(Job::Report(path)),
                Purpose::Section => {
                    if let Some(clip) = self.view.settings.clip {
                        self.send(Job::ExportSection(path, clip));
                    }
                }
                Purpose::Screenshot => self.wishes.screenshot = Some(path),
            }
        }
        self.context.request_repaint();
    }

    /// Quits or opens a file, once no edit would be lost without the user's word.
    fn pursue_intent(&mut self) {
        if self.intent.is_some() {
            self.finish_tool();
        }
        // Jobs still running may be edits, or the save that was asked for.
        if self.intent.is_none() || self.view.is_busy {
            return;
        }
        if self.view.state.unsaved {
            match panels::ask_about_edits(&self.context, &self.view.state) {
                Some(Unsaved::Discard) => {}
                Some(Unsaved::Save) => return self.act(Action::Save),
                Some(Unsaved::SaveAs) => return self.act(Action::Choose(Purpose::SaveAs)),
                Some(Unsaved::Replace) => {
                    self.send(Job::Resolve { reload: false });
                    return self.act(Action::Save);
                }
                Some(Unsaved::Cancel) => return self.intent = None,
                None => return,
            }
        }
        match self.intent.take() {
            Some(Intent::Open(origin)) => self.send(Job::Open(origin)),
            Some(Intent::Quit) => self.wishes.quit = true,
            None => {}
        }
    }

    /// Shows whichever question is open, and acts on its answer.
    pub(in crate::viewer) fn ask_questions(&mut self) {
        match self.chooser.take() {
            Some(chooser) => self.ask_for_path(chooser),
            None => self.pursue_intent(),
        }
    }
}
