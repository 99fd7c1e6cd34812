//! Asks for a path: with the system's dialog, or with one of our own where there is none.

use crate::formats::Format;
use crate::text::printable;
use crate::viewer::command::Purpose;
use crate::viewer::panels::focus_all;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Nobody cancels a dialog this soon, so it cannot have opened.
const TOO_SOON: Duration = Duration::from_millis(600);

/// The end of a dialog.
pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
}

/// The system's dialog, while it is open.
struct SystemDialog {
    answer: Receiver<Option<PathBuf>>,
    asked: Instant,
}

impl Purpose {
    fn verb(self) -> &'static str {
        [
            "Open",
            "Save",
            "Export",
            "Save screenshot",
            "Compare",
            "Export the section",
            "Save report",
        ][self as usize]
    }

    /// Whether there is more to choose than a path, which the system's dialog cannot ask.
    fn has_choices(self) -> bool {
        matches!(self, Self::Export | Self::Screenshot)
    }

    /// Whether the file is there already, and is to be read.
    fn reads(self) -> bool {
        matches!(self, Self::Open | Self::Compare)
    }

    /// The first is the default.
    fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open | Self::Compare => vec![
                "toml", "bpt", "bez", "bv", "obj", "igs", "iges", "step", "stp", "txt", "stl",
                "ply",
            ],
            Self::SaveAs => vec!["toml"],
            Self::Export => Format::EXTENSIONS.iter().map(|entry| entry.0).collect(),
            Self::Section => vec!["svg", "igs", "step", "toml"],
            Self::Report => vec!["html"],
            Self::Screenshot => vec!["png", "svg"],
        }
    }
}

/// An extension as the system's dialog must be given it to match in any case. macOS and Windows do
/// that themselves; elsewhere it is part of a pattern.
fn in_any_case(extension: &str) -> String {
    if cfg!(any(windows, target_os = "macos")) {
        return extension.into();
    }
    extension
        .chars()
        .map(|c| format!("[{c}{}]", c.to_ascii_uppercase()))
        .collect()
}

/// A question for a path.
pub struct Chooser {
    pub purpose: Purpose,
    system: Option<SystemDialog>,
    typed: String,
    /// The folder that a bare name is in: the one that was shown last.
    base: PathBuf,
    /// The folder that the typed path is in, and its entries.
    folder: PathBuf,
    entries: Vec<String>,
    is_new: bool,
}

impl Chooser {
    fn path(&self) -> PathBuf {
        let home = self
            .typed
            .strip_prefix("~/")
            .zip(std::env::home_dir())
            .map(|(rest, home)| home.join(rest));
        let path = home.unwrap_or_else(|| self.base.join(self.typed.trim()));
        let is_bare = !self.purpose.reads() && path.extension().is_none() && !path.is_dir();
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
        if folder != self.folder {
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
            self.folder = folder.into();
            self.entries = names;
        }
    }

    fn enter(&mut self, name: &str) {
        let folder = &self.folder;
        let path = if name == "../" {
            folder.parent().unwrap_or(folder).into()
        } else {
            folder.join(name.trim_end_matches('/'))
        };
        let file = self
            .path()
            .file_name()
            .filter(|_| !self.purpose.reads() && !self.path().is_dir())
            .map(PathBuf::from);
        if name.ends_with('/') {
            self.base = path.clone();
        }
        self.typed = if name.ends_with('/') {
            path.join(file.unwrap_or_default())
        } else {
            path
        }
        .display()
        .to_string();
    }

    /// `Some` once the user has chosen a path, or cancelled.
    fn own_dialog(
        &mut self,
        ui: &mut egui::Ui,
        choices: impl FnOnce(&mut egui::Ui),
    ) -> Option<Answer> {
        ui.set_width(520.0);
        ui.heading(self.purpose.verb());
        choices(ui);
        self.list();
        ui.add(egui::Label::new(printable(&format!("In {}", self.folder.display()))).truncate());
        let names = self.entries.clone();
        let height = ui.spacing().interact_size.y;
        egui::ScrollArea::vertical()
            .max_height(if self.purpose.has_choices() {
                140.0
            } else {
                240.0
            })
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
            focus_all(ui, &mut field);
        }
        ui.weak(format!(
            "Type a path. Formats: .{}",
            self.purpose.extensions().join(" .")
        ));
        let path = self.path();
        let replaces = !self.purpose.reads() && path.is_file();
        let is_valid = if self.purpose.reads() {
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
            if self.purpose.has_choices() && ui.button("Browse…").clicked() {
                self.ask_system(ui.ctx());
            }
            if ui.button("Cancel").clicked() {
                Some(Answer::Cancelled)
            } else {
                (accepted || entered).then_some(Answer::Chosen(path))
            }
        });
        buttons.inner
    }

    /// Starts in the folder of the open file: with the system's dialog, if a path is all to choose.
    pub fn new(purpose: Purpose, open_file: &Path, context: &egui::Context) -> Self {
        let own = std::path::absolute(open_file).unwrap_or_default();
        let base = own.parent().unwrap_or(&own).to_path_buf();
        let offer = match purpose {
            _ if purpose.reads() => base.join(""),
            _ => own.with_extension(purpose.extensions()[0]),
        };
        let mut chooser = Self {
            purpose,
            system: None,
            typed: offer.display().to_string(),
            base,
            folder: PathBuf::new(),
            entries: Vec::new(),
            is_new: true,
        };
        if !purpose.has_choices() {
            chooser.ask_system(context);
        }
        chooser
    }

    /// Opens the system's dialog, at the path so far.
    fn ask_system(&mut self, context: &egui::Context) {
        self.list();
        let (purpose, offer, folder) = (self.purpose, self.path(), self.folder.clone());
        let (sender, answer) = channel();
        let context = context.clone();
        std::thread::spawn(move || {
            let patterns = Vec::from_iter(purpose.extensions().into_iter().map(in_any_case));
            let dialog = rfd::FileDialog::new()
                .set_title(purpose.verb())
                .set_directory(folder)
                .add_filter(purpose.extensions().join(", "), &patterns)
                .add_filter("All files", &["*"]);
            let name = offer.file_name().unwrap_or_default().to_string_lossy();
            let path = match purpose {
                _ if purpose.reads() => dialog.pick_file(),
                _ => dialog.set_file_name(name).save_file(),
            };
            sender.send(path).ok();
            context.request_repaint();
        });
        self.system = Some(SystemDialog {
            answer,
            asked: Instant::now(),
        });
    }

    /// What the system's dialog has answered. If it never opened, ours takes its place.
    fn system_answer(&mut self) -> Option<Answer> {
        let system = self.system.as_ref()?;
        let Some(mut path) = system.answer.try_recv().ok()? else {
            let has_failed = self
                .system
                .take_if(|system| system.asked.elapsed() < TOO_SOON);
            return has_failed.is_none().then_some(Answer::Cancelled);
        };
        // The dialog has not asked about replacing a file whose extension is added here.
        let extended = path.with_extension(self.purpose.extensions()[0]);
        if !self.purpose.reads() && path.extension().is_none() && !extended.exists() {
            path = extended;
        }
        Some(Answer::Chosen(path))
    }

    /// Shows the question, with any other `choices` above it, until there is an answer.
    pub fn show(
        &mut self,
        context: &egui::Context,
        choices: impl FnOnce(&mut egui::Ui),
    ) -> Option<Answer> {
        let from_system = self.system_answer();
        let modal = egui::Modal::new(egui::Id::unique("chooser")).show(context, |ui| {
            if self.system.is_none() {
                return self.own_dialog(ui, choices);
            }
            ui.label("Choose a file in the system's dialog.");
            if ui.button("Type a path here instead").clicked() {
                self.system = None;
            }
            None
        });
        let closed = modal.should_close().then_some(Answer::Cancelled);
        from_system.or(closed).or(modal.inner)
    }
}
