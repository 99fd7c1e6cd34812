//! The true maximum of a function, from samples of it.

/// `samples` are `(x, f(x))` in rising order. Every summit that could be the highest is climbed, unless all the
/// values are under `noise`.
pub fn maximum(samples: &[(f64, f64)], noise: f64, f: impl Fn(f64) -> f64) -> (f64, f64) {
    let top = samples
        .iter()
        .copied()
        .fold(samples[0], |best, s| if s.1 > best.1 { s } else { best });
    let mut best = top;
    if top.1 <= noise || samples.len() < 2 {
        return best;
    }
    for (k, &here) in samples.iter().enumerate() {
        let (before, after) = (
            samples[k.saturating_sub(1)],
            samples[(k + 1).min(samples.len() - 1)],
        );
        let rise = here.1 - before.1.min(after.1);
        // A summit hides at most a few times the drop to its neighbours.
        if here.1 >= before.1.max(after.1)
            && rise > noise.max(1e-9 * here.1)
            && here.1 + 8.0 * rise >= top.1
        {
            let found = climb([before, here, after], &f);
            if found.1 > best.1 {
                best = found;
            }
        }
    }
    best
}

/// Shrinks a bracket by parabolas, with golden sections whenever those make slow progress.
fn climb([mut low, mut mid, mut high]: [(f64, f64); 3], f: &impl Fn(f64) -> f64) -> (f64, f64) {
    let fine = 1e-5 * (high.0 - low.0);
    let mut last_step = f64::MAX;
    for round in 0..40 {
        let (left, right) = (mid.0 - low.0, high.0 - mid.0);
        if left + right < 3.0 * fine {
            break;
        }
        let (p, q) = (left * (mid.1 - high.1), right * (mid.1 - low.1));
        let mut step = (right * q - left * p) / (2.0 * (p + q));
        let wider = if right > left { right } else { -left };
        if left == 0.0 || right == 0.0 {
            // At an end of the range: does the function rise on the way in?
            step = if round == 0 { 1e-3 * wider } else { break };
        } else if step.abs() < fine && last_step < 100.0 * fine {
            break;
        } else if !step.is_finite() || step.abs() > 0.5 * last_step {
            step = 0.382 * wider;
        } else if step.abs() < fine {
            step = fine.copysign(wider);
        }
        last_step = if left == 0.0 || right == 0.0 {
            f64::MAX
        } else {
            step.abs()
        };
        let tried = (mid.0 + step, f(mid.0 + step));
        match (tried.1 > mid.1, step > 0.0) {
            (true, true) => (low, mid) = (mid, tried),
            (true, false) => (high, mid) = (mid, tried),
            (false, true) => high = tried,
            (false, false) => low = tried,
        }
    }
    mid
}
