//! The real window on a virtual display, with its pointer, keys and pixels.

use crate::pictures::has_adapter;
use crate::support::Sandbox;
use crate::support::skip;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const WIDTH: usize = 1280;
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Asked gently, Xvfb removes its socket.
        Command::new("kill")
            .arg(self.0.id().to_string())
            .stderr(Stdio::null())
            .status()
            .ok();
        self.0.wait().ok();
    }
}

pub struct Desktop<'a> {
    program: Process,
    _server: Process,
    display: String,
    sandbox: &'a Sandbox,
    pub window: String,
}

#[derive(Clone, PartialEq)]
pub struct Screen(Vec<[u8; 3]>);

pub type Region = [Range<usize>; 2];

impl Screen {
    pub fn find(&self, [xs, ys]: Region, test: impl Fn([u8; 3]) -> bool) -> Vec<[usize; 2]> {
        ys.flat_map(|y| xs.clone().map(move |x| [x, y]))
            .filter(|&[x, y]| test(self.0[y * WIDTH + x]))
            .collect()
    }

    /// How many pixels differ.
    pub fn apart(&self, other: &Self, [xs, ys]: Region) -> usize {
        ys.flat_map(|y| xs.clone().map(move |x| y * WIDTH + x))
            .filter(|&k| (0..3).any(|c| self.0[k][c].abs_diff(other.0[k][c]) > 12))
            .count()
    }
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        if let Some(found) = poll() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("waited in vain for {what}");
}

impl<'a> Desktop<'a> {
    /// `None` if the test must be skipped.
    pub fn open(sandbox: &'a Sandbox, arguments: &str, variables: &[(&str, &str)]) -> Option<Self> {
        let mut server = Command::new("Xvfb");
        server
            .args(
                "-displayfd 1 -screen 0 1280x800x24 -nolisten tcp -noreset -nocursor -fbdir"
                    .split(' '),
            )
            .arg(sandbox.path(""));
        let server = Command::new("xdotool")
            .arg("version")
            .output()
            .and_then(|_| server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn());
        let mut server = Process(server.inspect_err(|_| skip("Xvfb and xdotool")).ok()?);
        has_adapter().then_some(())?;
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take()?)
                .lines()
                .next()
                .unwrap()
                .unwrap()
        );
        // With no PATH there is no system file dialog to find.
        let mut program = sandbox.command(arguments);
        program
            .env("DISPLAY", &display)
            .env("PATH", "")
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .envs(variables.iter().copied());
        let mut desktop = Self {
            program: Process(program.spawn().unwrap()),
            _server: server,
            display,
            sandbox,
            window: String::new(),
        };
        desktop.window = wait_for("the window", || {
            Some(desktop.send("search --onlyvisible --name Seamline")).filter(|id| !id.is_empty())
        });
        desktop.send(&format!(
            "windowfocus --sync {} mousemove 1200 5",
            desktop.window
        ));
        Some(desktop)
    }

    /// Runs xdotool.
    pub fn send(&self, words: &str) -> String {
        let output = Command::new("xdotool")
            .args(words.split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    pub fn title(&self) -> String {
        self.send(&format!("getwindowname {}", self.window))
    }

    pub fn click(&self, [x, y]: [usize; 2]) {
        self.send(&format!("mousemove {x} {y} sleep 0.2 click 1 sleep 0.2"));
    }

    /// Each step waits for the picture to rest, so that a slow machine sees them all.
    pub fn drag(&self, [x, y]: [usize; 2], [to_x, to_y]: [usize; 2]) {
        let middle_x = (x + to_x) / 2;
        let middle_y = (y + to_y) / 2;
        for step in [
            format!("mousemove {x} {y}"),
            "mousedown 1".into(),
            format!("mousemove {middle_x} {middle_y}"),
            format!("mousemove {to_x} {to_y}"),
            "mouseup 1".into(),
            "mousemove 1200 5".into(),
        ] {
            self.send(&step);
            self.see("the picture to rest", |_| true);
        }
    }

    pub fn screen(&self) -> Screen {
        let bytes = std::fs::read(self.sandbox.path("Xvfb_screen0")).unwrap();
        Screen(
            bytes[bytes.len() - 4 * WIDTH * 800..]
                .chunks(4)
                .map(|pixel| [pixel[2], pixel[1], pixel[0]])
                .collect(),
        )
    }

    /// Waits for a screen that passes `test` and has stopped changing.
    #[track_caller]
    pub fn see(&self, what: &str, test: impl Fn(&Screen) -> bool) -> Screen {
        let mut last = self.screen();
        let mut still = 0;
        wait_for(what, || {
            let now = self.screen();
            still = if now == last { still + 1 } else { 0 };
            last = now;
            (still >= 4 && test(&last)).then(|| last.clone())
        })
    }

    /// The processor time that the program has used, in clock ticks.
    pub fn ticks(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.program.0.id())).unwrap();
        stat.split(' ')
            .skip(13)
            .take(2)
            .map(|field| field.parse::<u64>().unwrap())
            .sum()
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        self.program.0.try_wait().unwrap()?.code()
    }
}
