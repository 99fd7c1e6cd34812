//! The true maximum of a function, from samples of it.
//!
//! Each sample that is higher than both its neighbours brackets a summit. Those that could be the
//! highest are climbed by Brent's method: parabolas, and golden sections when those are slow.

/// A summit stands above its highest sample by at most this many times the drop to its neighbours.
const MOST_HIDDEN: f64 = 8.0;
/// A rise under this share of the value is a plateau, with nothing to climb.
const PLATEAU: f64 = 1e-9;
/// A climb ends within this share of its bracket. The value, near a summit, is then right to the
/// square of that.
const FINE: f64 = 1e-5;
/// A parabola's step under [`FINE`] is believed if the one before was within this many of them.
const CONVERGING: f64 = 100.0;
/// How far in from the end of the range to look, to learn whether the function rises there.
const PEEK: f64 = 1e-3;
/// The shorter part of the golden section.
const GOLDEN: f64 = 0.382;
/// Golden sections alone reach [`FINE`] in fewer rounds than this.
const MOST_ROUNDS: usize = 40;

/// A function's value at one place.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub x: f64,
    pub value: f64,
}

impl Sample {
    fn higher(self, other: Self) -> Self {
        if other.value > self.value {
            other
        } else {
            self
        }
    }
}

/// The highest point of `f`, given samples in rising order of x. Values under `noise` are not
/// worth a climb.
pub fn maximum(samples: &[Sample], noise: f64, f: impl Fn(f64) -> f64) -> Sample {
    let top = samples.iter().copied().fold(samples[0], Sample::higher);
    if top.value <= noise || samples.len() < 2 {
        return top;
    }
    let mut best = top;
    for (k, &here) in samples.iter().enumerate() {
        let before = samples[k.saturating_sub(1)];
        let after = samples[(k + 1).min(samples.len() - 1)];
        let rise = here.value - before.value.min(after.value);
        let is_summit = here.value >= before.value.max(after.value);
        let stands_out = rise > noise.max(PLATEAU * here.value);
        if is_summit && stands_out && here.value + MOST_HIDDEN * rise >= top.value {
            best = best.higher(climb([before, here, after], &f));
        }
    }
    best
}

/// Shrinks a bracket whose middle is its highest sample. The middle may be one of its ends.
fn climb([mut low, mut middle, mut high]: [Sample; 3], f: &impl Fn(f64) -> f64) -> Sample {
    let fine = FINE * (high.x - low.x);
    let mut last_step = f64::MAX;
    for round in 0..MOST_ROUNDS {
        let left = middle.x - low.x;
        let right = high.x - middle.x;
        if left + right < 3.0 * fine {
            break;
        }
        let towards_wider = if right > left { right } else { -left };
        let is_at_end = left == 0.0 || right == 0.0;

        let p = left * (middle.value - high.value);
        let q = right * (middle.value - low.value);
        let to_vertex = (right * q - left * p) / (2.0 * (p + q));
        let step = if is_at_end {
            if round > 0 {
                break;
            }
            PEEK * towards_wider
        } else if to_vertex.abs() < fine && last_step < CONVERGING * fine {
            break;
        } else if !to_vertex.is_finite() || to_vertex.abs() > 0.5 * last_step {
            GOLDEN * towards_wider
        } else if to_vertex.abs() < fine {
            fine.copysign(towards_wider)
        } else {
            to_vertex
        };
        last_step = if is_at_end { f64::MAX } else { step.abs() };

        let x = middle.x + step;
        let tried = Sample { x, value: f(x) };
        match (tried.value > middle.value, step > 0.0) {
            (true, true) => low = std::mem::replace(&mut middle, tried),
            (true, false) => high = std::mem::replace(&mut middle, tried),
            (false, true) => high = tried,
            (false, false) => low = tried,
        }
    }
    middle
}
