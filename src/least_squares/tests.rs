use super::{NormalEquations, Slopes, shortest};
use crate::synthetic::Dice;
use faer::Mat;
use glam::DVec3;

#[test]
fn sparse_equations_give_back_a_known_answer() {
    const COUNT: usize = 40;
    let mut dice = Dice::new(5);
    let answer: Vec<_> = (0..COUNT).map(|_| dice.jitter(1.0)).collect();
    let term = |k: usize| {
        let mut clique = vec![k, dice.below(COUNT), dice.below(COUNT)];
        clique.sort_unstable();
        clique.dedup();
        let matrix = Mat::from_fn(3 * clique.len(), 9, |_, _| dice.between(-1.0, 1.0));
        Slopes { clique, matrix }
    };
    let terms = Vec::from_iter((0..COUNT).map(term));
    let mut equations =
        NormalEquations::new(COUNT, terms.iter().map(|term| &term.clique[..])).unwrap();
    equations.add_squares(&terms);
    let mut forces = vec![DVec3::ZERO; COUNT];
    for term in &terms {
        // The residuals at zero, of a linear term that vanishes at the answer.
        let known = Mat::from_fn(1, term.matrix.nrows(), |_, k| {
            -answer[term.clique[k / 3]][k % 3]
        });
        let residuals = Vec::from_iter((known * &term.matrix).row(0).iter().copied());
        term.add_forces(&residuals, &mut forces);
    }
    assert!(equations.factor());
    let mut pairs = equations.solve(&forces).into_iter().zip(answer);
    assert!(pairs.all(|(found, known)| found.distance(known) < 1e-9));
}

#[test]
fn a_search_follows_rosenbrocks_valley_to_its_end_or_to_a_bound() {
    let valley = |at: &[f64]| vec![10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0]];
    for (bound, end) in [(10.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
        let found = shortest(&[-1.2, 1.0], &[[-10.0, bound], [-10.0, 10.0]], valley);
        assert!(
            (found[0] - end[0]).hypot(found[1] - end[1]) < 1e-4,
            "{found:?}"
        );
    }
}
