//! Asks for a path: with the system's dialog, or with one of our own where there is none.

use super::app::{App, Intent};
use super::session::{Job, Origin};
use crate::formats::Format;
use crate::text::printable;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Nobody cancels a dialog this soon, so it cannot have opened.
const TOO_SOON: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    SaveAs,
    Export,
    Screenshot,
}

impl Purpose {
    fn verb(self) -> &'static str {
        ["Open", "Save", "Export", "Save screenshot"][self as usize]
    }

    /// The first is the default.
    fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => vec!["toml", "bpt", "bez", "bv", "obj", "igs", "iges", "txt"],
            Self::SaveAs => vec!["toml"],
            Self::Export => Format::EXTENSIONS.iter().map(|entry| entry.0).collect(),
            Self::Screenshot => vec!["png"],
        }
    }
}

pub struct Chooser {
    purpose: Purpose,
    /// The system's dialog, while it is open, and when it was asked for.
    system: Option<(Receiver<Option<PathBuf>>, Instant)>,
    typed: String,
    /// The folder that the typed path is in, and its entries.
    listing: (PathBuf, Vec<String>),
    is_new: bool,
}

impl Chooser {
    fn path(&self) -> PathBuf {
        let home = self
            .typed
            .strip_prefix("~/")
            .zip(std::env::home_dir())
            .map(|(rest, home)| home.join(rest));
        let path = home.unwrap_or_else(|| self.typed.trim().into());
        let is_bare = self.purpose != Purpose::Open && path.extension().is_none() && !path.is_dir();
        if is_bare {
            path.with_extension(self.purpose.extensions()[0])
        } else {
            path
        }
    }

    fn list(&mut self) {
        let path = self.path();
        let folder = if path.is_dir() {
            &path
        } else {
            path.parent().unwrap_or(Path::new("."))
        };
        if folder != self.listing.0 {
            let name = |entry: std::fs::DirEntry| {
                entry.file_name().to_string_lossy().into_owned()
                    + if entry.path().is_dir() { "/" } else { "" }
            };
            let mut names: Vec<_> = folder
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .map(name)
                .filter(|name| !name.starts_with('.'))
                .collect();
            names.sort_by_key(|name| (!name.ends_with('/'), name.to_lowercase()));
            names.insert(0, "../".into());
            self.listing = (folder.into(), names);
        }
    }

    fn enter(&mut self, name: &str) {
        let folder = &self.listing.0;
        let path = if name == "../" {
            folder.parent().unwrap_or(folder).into()
        } else {
            folder.join(name.trim_end_matches('/'))
        };
        let file = self
            .path()
            .file_name()
            .filter(|_| self.purpose != Purpose::Open && !self.path().is_dir())
            .map(PathBuf::from);
        self.typed = if name.ends_with('/') {
            path.join(file.unwrap_or_default())
        } else {
            path
        }
        .display()
        .to_string();
    }

    /// `Some` once the user has chosen a path, or cancelled.
    fn show(&mut self, ui: &mut egui::Ui) -> Option<Option<PathBuf>> {
        ui.set_width(520.0);
        ui.heading(self.purpose.verb());
        self.list();
        let (names, height) = (self.listing.1.clone(), ui.spacing().interact_size.y);
        egui::ScrollArea::vertical()
            .max_height(240.0)
            .auto_shrink(false)
            .show_rows(ui, height, names.len(), |ui, rows| {
                for name in &names[rows] {
                    if ui
                        .add(egui::Button::selectable(false, printable(name)).truncate())
                        .clicked()
                    {
                        self.enter(name);
                    }
                }
            });
        let mut field = egui::TextEdit::singleline(&mut self.typed)
            .desired_width(f32::INFINITY)
            .show(ui);
        if std::mem::take(&mut self.is_new) {
            field.response.request_focus();
            field
                .state
                .cursor
                .set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), field.response.id);
        }
        ui.weak(format!(
            "Type a path. Formats: .{}",
            self.purpose.extensions().join(" .")
        ));
        let path = self.path();
        let replaces = self.purpose != Purpose::Open && path.is_file();
        let is_valid = if self.purpose == Purpose::Open {
            path.is_file()
        } else {
            !path.is_dir() && !self.typed.ends_with(MAIN_SEPARATOR)
        };
        let entered = field.response.lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter))
            && is_valid
            && !replaces;
        let buttons = ui.horizontal(|ui| {
            let accepted = ui
                .add_enabled(
                    is_valid,
                    egui::Button::new(if replaces {
                        "Replace that file"
                    } else {
                        self.purpose.verb()
                    }),
                )
                .clicked();
            if ui.button("Cancel").clicked() {
                Some(None)
            } else {
                (accepted || entered).then_some(Some(path))
            }
        });
        buttons.inner
    }
}

impl App {
    pub(super) fn choose(&mut self, purpose: Purpose) {
        let own = std::path::absolute(self.state.origin.path()).unwrap_or_default();
        let (folder, offer) = (
            own.parent().unwrap_or(&own).to_path_buf(),
            own.with_extension(purpose.extensions()[0]),
        );
        let typed = if purpose == Purpose::Open {
            folder.join("")
        } else {
            offer.clone()
        }
        .display()
        .to_string();
        let ((sender, receiver), context) = (channel(), self.context.clone());
        std::thread::spawn(move || {
            let dialog = rfd::FileDialog::new()
                .set_title(purpose.verb())
                .set_directory(folder);
            let dialog = dialog
                .add_filter(purpose.extensions().join(", "), &purpose.extensions())
                .add_filter("All files", &["*"]);
            let name = offer.file_name().unwrap_or_default().to_string_lossy();
            sender
                .send(if purpose == Purpose::Open {
                    dialog.pick_file()
                } else {
                    dialog.set_file_name(name).save_file()
                })
                .ok();
            context.request_repaint();
        });
        self.chooser = Some(Chooser {
            purpose,
            system: Some((receiver, Instant::now())),
            typed,
            listing: Default::default(),
            is_new: true,
        });
    }

    pub(super) fn show_chooser(&mut self, context: &egui::Context) {
        let Some(chooser) = &mut self.chooser else {
            return;
        };
        let mut answer = None;
        if let Some((receiver, asked)) = &chooser.system {
            match receiver.try_recv() {
                Ok(None) if asked.elapsed() < TOO_SOON => chooser.system = None,
                Ok(path) => answer = Some(path),
                Err(_) => {}
            }
        }
        let modal = egui::Modal::new(egui::Id::unique("chooser")).show(context, |ui| {
            if chooser.system.is_none() {
                return chooser.show(ui);
            }
            ui.label("Choose a file in the system's dialog.");
            chooser
                .system
                .take_if(|_| ui.button("Type a path here instead").clicked());
            None
        });
        let purpose = chooser.purpose;
        let Some(answer) = answer
            .or(modal.should_close().then_some(None))
            .or(modal.inner)
        else {
            return;
        };
        self.chooser = None;
        let Some(mut path) = answer else { return };
        if purpose != Purpose::Open
            && path.extension().is_none()
            && !path.with_extension(purpose.extensions()[0]).exists()
        {
            path.set_extension(purpose.extensions()[0]);
        }
        match purpose {
            Purpose::Open => self.intent = Some(Intent::Open(Origin::File(path))),
            Purpose::SaveAs => self.worker.send(Job::Save(path)),
            Purpose::Export => self.worker.send(Job::Export(path)),
            Purpose::Screenshot => self.wishes.screenshot = Some(path),
        }
        context.request_repaint();
    }
}
