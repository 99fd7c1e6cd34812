//! The winit window and its events. It draws only when something has changed.

use super::app::{App, Start};
use super::clipboard::Clipboard;
use super::graphics::Graphics;
use crate::error::Error;
use crate::render::{Gpu, paint_egui};
use crate::viewer::command::Action;
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

/// A device that fails again this soon after it was made is given up.
const RELAPSE: Duration = Duration::from_secs(1);

/// A connection to the window system. Its own events are times at which to redraw.
pub struct Display(EventLoop<Instant>);

struct Host {
    app: App,
    window: Option<(Arc<Window>, egui_winit::State)>,
    graphics: Option<Graphics>,
    clipboard: Clipboard,
    title: String,
    next_frame: Option<Instant>,
    result: Result<(), Error>,
}

impl Host {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<(), Error> {
        let screen = event_loop
            .primary_monitor()
            .map(|monitor| monitor.size().to_logical::<f64>(monitor.scale_factor()));
        let fit = |wanted: f64, room: Option<f64>| {
            room.filter(|&room| room > 0.0)
                .map_or(wanted, |room| wanted.min(room))
        };
        let size = winit::dpi::LogicalSize::new(
            fit(1280.0, screen.map(|size| size.width)),
            fit(800.0, screen.map(|size| size.height)),
        );
        let window = event_loop.create_window(
            Window::default_attributes()
                .with_title(self.app.title())
                .with_inner_size(size),
        );
        let window = Arc::new(window.map_err(|error| {
            Error::new(
                format!("cannot open a window: {error}"),
                "`seamline render` draws to a file",
            )
        })?);
        let input = egui_winit::State::new(
            self.app.context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            None,
        );
        self.window = Some((window, input));
        self.start_graphics(event_loop)
    }

    fn start_graphics(&mut self, event_loop: &ActiveEventLoop) -> Result<(), Error> {
        let Some((window, input)) = &mut self.window else {
            return Ok(());
        };
        let was_running = self.graphics.take().is_some();
        let mut graphics = Graphics::new(window, event_loop)?;
        let gpu = &graphics.renderer.gpu;
        input.set_max_texture_side(gpu.largest_side() as usize);
        window.set_max_inner_size(Some(winit::dpi::PhysicalSize::new(
            gpu.largest_side(),
            gpu.largest_side(),
        )));
        if was_running {
            // egui sends its letters only once.
            let letters = egui::epaint::ImageDelta::full(
                self.app.context.fonts(|fonts| fonts.image()),
                egui::TextureOptions::LINEAR,
            );
            graphics.painter.update_texture(
                &gpu.device,
                &gpu.queue,
                egui::TextureId::default(),
                &letters,
            );
        }
        self.app.is_slow = gpu.is_software();
        self.graphics = Some(graphics);
        window.request_redraw();
        Ok(())
    }

    fn draw(&mut self) -> Result<(), Error> {
        let (Some((window, input)), Some(graphics)) = (&mut self.window, &mut self.graphics) else {
            return Ok(());
        };
        let gpu = graphics.renderer.gpu.clone();
        if std::mem::take(&mut self.app.wishes.restart) {
            gpu.device.destroy();
            gpu.device.poll(wgpu::PollType::Poll).ok();
        }
        // Of a window past the texture limit, only the part within it is used.
        let size = <[u32; 2]>::from(window.inner_size()).map(|side| side.min(gpu.largest_side()));
        if size.contains(&0) {
            return Ok(());
        }
        let Some(frame) = graphics.acquire(window, size)? else {
            return Ok(());
        };
        let context = self.app.context.clone();
        let mut raw = input.take_egui_input(window);
        let mut shot = None;
        let density = egui_winit::pixels_per_point(&context, window);
        raw.screen_rect = Some(egui::Rect::from_min_size(
            egui::Pos2::ZERO,
            egui::vec2(size[0] as f32, size[1] as f32) / density,
        ));
        let mut output =
            context.run_ui(raw, |ui| shot = Some(self.app.frame(ui, graphics.picture)));
        self.clipboard.take(&output.platform_output);
        input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        if let Some(shot) = shot {
            if let Some(path) = self.app.wishes.screenshot.take() {
                let App {
                    outputs,
                    view,
                    policy,
                    ..
                } = &self.app;
                let marks = self.app.marks(view.has_grid() && !outputs.is_clean);
                let figure = outputs.figure(view, shot.camera, marks, graphics.target.size, policy);
                let written =
                    figure.and_then(|figure| figure.write(&path, || Ok(&mut graphics.renderer)));
                window.request_redraw();
                self.app.view.state.outcome = Some(
                    written
                        .map(|()| format!("Wrote {}", path.display()))
                        .map_err(|error| error.to_string()),
                );
            }
            graphics.update_picture(&self.app.view, shot, output.pixels_per_point);
        }
        let view = frame.texture.create_view(&Default::default());
        let painted = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            paint_egui(
                &gpu,
                &mut graphics.painter,
                (&context, output),
                (&view, size),
                Some(wgpu::Color::BLACK),
            );
        }));
        painted.map_err(|_| Gpu::failure("the panels could not be drawn"))?;
        window.pre_present_notify();
        gpu.queue.present(frame);
        if self.title != self.app.title() {
            self.title = self.app.title();
            window.set_title(&self.title);
        }
        if self.app.wishes.restart {
            window.request_redraw();
        }
        gpu.health()
    }

    /// Writes unsaved edits to a recovery file, and says where.
    fn rescue(&mut self) -> String {
        self.app.receive();
        match self
            .app
            .view
            .state
            .unsaved
            .then(|| self.app.view.state.rescue())
        {
            Some(Ok(path)) => format!("Your unsaved edits were written to {}", path.display()),
            Some(Err(error)) => format!("Your unsaved edits could not be written: {error}"),
            None => "There were no unsaved edits".into(),
        }
    }

    fn recover(&mut self, error: Error, event_loop: &ActiveEventLoop) -> Result<(), Error> {
        if self
            .graphics
            .as_ref()
            .is_none_or(|graphics| graphics.made.elapsed() < RELAPSE)
        {
            return Err(error);
        }
        let rescued = self.rescue();
        self.start_graphics(event_loop)?;
        self.app.view.state.outcome = Some(Err(format!(
            "The graphics device was lost, and has been started again. {rescued}."
        )));
        Ok(())
    }
}

impl ApplicationHandler<Instant> for Host {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.window.is_none() {
            self.result = self.open(event_loop);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, time: Instant) {
        self.next_frame = Some(self.next_frame.map_or(time, |other| other.min(time)));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((window, input)) = &mut self.window else {
            return;
        };
        self.clipboard.offer(&event, input);
        match event {
            WindowEvent::RedrawRequested if self.result.is_ok() => {
                self.result = self.draw().or_else(|error| self.recover(error, event_loop))
            }
            WindowEvent::CloseRequested => {
                self.app.defer(Action::Quit);
                window.set_minimized(false);
                window.request_redraw();
            }
            WindowEvent::Destroyed => {
                self.result = Err(Error::new(
                    "the window was destroyed",
                    "start Seamline again",
                ))
            }
            event if input.on_window_event(window, &event).repaint => window.request_redraw(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.result.is_err() || self.app.wishes.quit {
            return event_loop.exit();
        }
        if let (Some(_), Some((window, _))) = (
            self.next_frame.take_if(|time| *time <= Instant::now()),
            &self.window,
        ) {
            window.request_redraw();
        }
        event_loop.set_control_flow(
            self.next_frame
                .map_or(ControlFlow::Wait, ControlFlow::WaitUntil),
        );
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The Dock and logging out still end the process here, with no question and no return.
        if cfg!(target_os = "macos") && self.result.is_ok() && !self.app.wishes.quit {
            self.rescue();
        }
        (self.graphics, self.window) = (None, None);
    }
}

impl Display {
    /// `None` if there is no display.
    pub fn connect() -> Option<Self> {
        let builder = &mut EventLoop::with_user_event();
        // The default menu's Quit ends the process without asking. Without it, Cmd+Q is our key.
        #[cfg(target_os = "macos")]
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        builder.build().ok().map(Self)
    }

    /// Shows the window until the user quits. If it fails, unsaved edits are written to a file.
    pub fn run(self, start: Start) -> Result<(), Error> {
        let context = egui::Context::default();
        let proxy = self.0.create_proxy();
        context.set_request_repaint_callback(move |request| {
            Instant::now()
                .checked_add(request.delay)
                .and_then(|time| proxy.send_event(time).ok());
        });
        let mut host = Host {
            app: App::new(start, context),
            window: None,
            graphics: None,
            clipboard: Clipboard::new(),
            title: String::new(),
            next_frame: None,
            result: Ok(()),
        };
        let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            self.0.run_app(&mut host).is_ok()
        }));
        if host.app.wishes.quit {
            return Ok(());
        }
        let error = host.result.clone().err().unwrap_or_else(|| {
            Error::new(
                if ended.is_ok() {
                    "the connection to the display was lost"
                } else {
                    "the window failed"
                },
                "start Seamline again",
            )
        });
        Err(if host.app.view.state.unsaved {
            error.with_note(&host.rescue())
        } else {
            error
        })
    }
}
