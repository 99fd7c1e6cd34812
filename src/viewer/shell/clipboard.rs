//! Passes text between the system's clipboard and egui's own.

use winit::event::{KeyEvent, WindowEvent};
use winit::keyboard::{Key, KeyCode, NamedKey};

/// The system's clipboard, if there is one. Without it, copying works within the window.
pub struct Clipboard(Option<arboard::Clipboard>);

/// Whether a key is one of those that paste, with the right modifier.
fn may_paste(event: &KeyEvent) -> bool {
    let is_named = match &event.logical_key {
        Key::Character(letter) => letter.eq_ignore_ascii_case("v"),
        Key::Named(name) => matches!(name, NamedKey::Insert | NamedKey::Paste),
        _ => false,
    };
    event.state.is_pressed() && (is_named || event.physical_key == KeyCode::KeyV)
}

impl Clipboard {
    /// Connects to the system's clipboard.
    pub fn new() -> Self {
        Self(arboard::Clipboard::new().ok())
    }

    /// Gives egui the system's text, ahead of an event that may paste it.
    pub fn offer(&mut self, event: &WindowEvent, input: &mut egui_winit::State) {
        if let WindowEvent::KeyboardInput { event, .. } = event
            && may_paste(event)
            && let Some(Ok(text)) = self.0.as_mut().map(arboard::Clipboard::get_text)
        {
            input.set_clipboard_text(text);
        }
    }

    /// Gives the system any text that was copied in a frame.
    pub fn take(&mut self, output: &egui::PlatformOutput) {
        for command in &output.commands {
            if let (egui::OutputCommand::CopyText(text), Some(system)) = (command, &mut self.0) {
                // If the system refuses it, egui still has it.
                system.set_text(text).ok();
            }
        }
    }
}
