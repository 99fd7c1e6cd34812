use super::*;
use crate::synthetic::Dice;
use glam::DVec4;

/// Bases with parameters from all of their ranges, and a place on each.
fn samples() -> impl Iterator<Item = (Basis, f64)> {
    (0..600).map(|seed| {
        let mut dice = Dice::new(seed);
        let family = dice.pick(&Family::ALL);
        let degree = dice.pick(&[2, 3, 4, 5, 6, 7, 12, 31, 32]);
        let shape = (0..family.parameters(degree))
            .map(|k| family.range(degree, k))
            .map(|range| dice.between(*range.start(), *range.end()));
        (
            Basis::new(family, degree, &shape.collect::<Vec<_>>()).unwrap(),
            dice.between(0.001, 0.999),
        )
    })
}

#[test]
fn values_match_the_symbolic_ones() {
    let cases = crate::testing::json_case("basis-values.json");
    assert!(cases.as_array().unwrap().len() > 20);
    for case in cases.as_array().unwrap() {
        let family = crate::keyword::choose(
            case["family"].as_str().unwrap(),
            &Family::ALL,
            Family::keyword,
        )
        .unwrap();
        let shape: Vec<f64> = serde_json::from_value(case["shape"].clone())
            .unwrap_or_else(|_| Vec::from_iter(case["shape"].as_f64()));
        let jets = Basis::new(family, case["degree"].as_u64().unwrap() as usize, &shape)
            .unwrap()
            .jets(case["t"].as_f64().unwrap());
        for (order, (i, jet)) in
            (0..4).flat_map(|order| jets.iter().enumerate().map(move |entry| (order, entry)))
        {
            let wanted = case["derivatives"][order][i].as_f64().unwrap();
            assert!(
                (jet[order] - wanted).abs() < 1e-12 * (1.0 + wanted.abs()),
                "{case}: derivative {order} of function {i} is {}",
                jet[order]
            );
        }
    }
}

#[test]
fn functions_are_a_partition_of_unity() {
    for (basis, t) in samples() {
        let jets = basis.jets(t);
        assert!(
            (jets.iter().sum::<DVec4>() - DVec4::X)
                .abs()
                .cmplt(DVec4::new(1e-14, 1e-12, 1e-11, 1e-9))
                .all(),
            "{basis} at {t}"
        );
        assert!(
            jets.iter().all(|jet| jet.x > -1e-15),
            "{basis} is negative at {t}"
        );
    }
}

#[test]
fn derivatives_match_differences() {
    const STEP: f64 = 1e-6;
    for (basis, t) in samples() {
        let here = basis.jets(t);
        let before = basis.jets(t - STEP);
        let after = basis.jets(t + STEP);
        for (i, order) in (0..here.len()).flat_map(|i| (0..3).map(move |order| (i, order))) {
            let difference = (after[i][order] - before[i][order]) / (2.0 * STEP);
            assert!(
                (difference - here[i][order + 1]).abs()
                    < 1e-7 * (basis.degree() as f64).powi(order as i32 + 1),
                "{basis} at {t}"
            );
        }
    }
}

#[test]
fn the_bezier_form_is_exact() {
    for (basis, t) in samples() {
        let form = basis.bezier_form();
        let tau = basis.bezier_parameter(t).x;
        let at = |coefficients: &[f64]| bernstein::blossom(coefficients, |_, _| tau);
        assert!(
            form.weights.iter().all(|&weight| weight > 0.0)
                && (basis.own_parameter(tau) - t).abs() < 1e-15
        );
        for (jet, numerator) in basis.jets(t).iter().zip(&form.numerators) {
            assert!(
                (at(numerator) / at(&form.weights) - jet.x).abs() < 1e-13,
                "{basis} at {t}"
            );
        }
    }
}

#[test]
fn a_reversed_basis_draws_the_same_curve_backwards() {
    for (basis, t) in samples() {
        assert_eq!(
            basis.reversed().is_none(),
            basis.family() == Family::GtBezier && basis.degree() > 2
        );
        for (forth, back) in basis.reversed().iter().flat_map(|reversed| {
            basis
                .jets(t)
                .into_iter()
                .zip(reversed.jets(1.0 - t).into_iter().rev())
        }) {
            assert!((forth.x - back.x).abs() < 1e-13, "{basis} at {t}");
        }
    }
}

#[test]
fn q_bezier_ranges_are_the_papers() {
    assert_eq!(
        [0, 1, 2].map(|k| Family::QBezier.range(3, k)),
        [-3.0..=1.0, -3.0..=3.0, -3.0..=1.0]
    );
    assert!(matches!(
        Basis::new(Family::QBezier, 3, &[0.0, 0.0, 1.5]),
        Err(BasisError::Range { index: 2, .. })
    ));
    assert_eq!(
        Basis::plain(Family::Bezier, 33),
        Err(BasisError::DegreeTooHigh(33))
    );
}
