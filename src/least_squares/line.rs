//! The line search.

/// The shares of a step that are tried. Shorter ones gain too little to be worth a trial.
const SHARES: [f64; 5] = [1.0, 0.4, 0.15, 0.04, 0.01];

/// What `gains` gives for the longest share of a step at which it finds a gain.
pub fn shortened<T>(gains: impl FnMut(f64) -> Option<T>) -> Option<T> {
    SHARES.into_iter().find_map(gains)
}
