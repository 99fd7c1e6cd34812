//! What a surface or a curve is like at one place, and how that changes with its derivatives.
//!
//! On a surface, e₁ and e₂ are an orthonormal frame of the tangent plane, and h is the second
//! fundamental form in that frame, so that κ₁² + κ₂² = h₁₁² + 2h₁₂² + h₂₂². If a change takes each
//! eₐ to eₐ + dₐ, then with the strain εₐᵦ = (eₐ·dᵦ + eᵦ·dₐ) / 2,
//!
//! ```text
//!     δn = −Σ (n·dₐ) eₐ        δh = n·δS″ + δn·S″ − εh − hε        δ(dA) = (ε₁₁ + ε₂₂) dA
//! ```

use crate::geometry::{Derivatives, Uv};
use glam::DVec3;
use std::f64::consts::SQRT_2;

/// The quantities at one place, or the changes in them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// Its square is the energy for each unit of the parameters.
    pub bending: DVec3,
    /// The normal of a surface, or the tangent of a curve.
    pub direction: DVec3,
    /// The normal times κ₁ + κ₂, or a curve's curvature. It does not depend on the orientation.
    pub curvature: DVec3,
    /// κ₁ + κ₂ of a surface.
    pub mean: f64,
    /// How much it is stretched within itself. Only a change has any.
    pub strain: DVec3,
}

/// A regular place on a surface.
pub struct OnSurface {
    /// The steps in the parameters that give e₁ and e₂.
    steps: [Uv; 2],
    frame: [DVec3; 2],
    normal: DVec3,
    /// S″ and h, each in the order 11, 12, 22.
    seconds: [DVec3; 3],
    form: DVec3,
    root_area: f64,
}

/// A regular place on a curve.
pub struct OnCurve {
    speed: f64,
    tangent: DVec3,
    second: DVec3,
    curvature: DVec3,
}

/// A place on either.
pub enum Local {
    Surface(OnSurface),
    Curve(OnCurve),
    /// There is no tangent plane or tangent, and everything reads as zero.
    Singular,
}

/// Makes the entries 11, 12 and 22 of a symmetric matrix a vector as long as the matrix.
const ENTRIES: DVec3 = DVec3::new(1.0, SQRT_2, 1.0);

fn seconds(at: &Derivatives, [a, b]: [Uv; 2]) -> [DVec3; 3] {
    [at.second(a, a), at.second(a, b), at.second(b, b)]
}

fn along(normal: DVec3, seconds: [DVec3; 3]) -> DVec3 {
    seconds.map(|second| normal.dot(second)).into()
}

impl OnSurface {
    fn new(at: &Derivatives, normal: DVec3) -> Self {
        let length = at.u.length();
        let shear = at.u.dot(at.v) / (length * length);
        let square = at.v - shear * at.u;
        let width = square.length();
        let steps = [[1.0 / length, 0.0], [-shear / width, 1.0 / width]];
        let seconds = seconds(at, steps);
        Self {
            steps,
            frame: [at.u / length, square / width],
            normal,
            seconds,
            form: along(normal, seconds),
            root_area: (length * width).sqrt(),
        }
    }

    fn reading(&self) -> Reading {
        Reading {
            bending: self.root_area * ENTRIES * self.form,
            direction: self.normal,
            curvature: (self.form.x + self.form.z) * self.normal,
            mean: self.form.x + self.form.z,
            strain: DVec3::ZERO,
        }
    }

    fn change(&self, by: &Derivatives) -> Reading {
        let Self {
            normal, form: h, ..
        } = *self;
        let [e1, e2] = self.frame;
        let [d1, d2] = self.steps.map(|[u, v]| u * by.u + v * by.v);
        let turn = -normal.dot(d1) * e1 - normal.dot(d2) * e2;
        let strain = DVec3::new(e1.dot(d1), (e1.dot(d2) + e2.dot(d1)) / 2.0, e2.dot(d2));
        let growth = strain.x + strain.z;
        let stretched = DVec3::new(
            2.0 * (strain.x * h.x + strain.y * h.y),
            growth * h.y + strain.y * (h.x + h.z),
            2.0 * (strain.y * h.y + strain.z * h.z),
        );
        let form = along(normal, seconds(by, self.steps)) + along(turn, self.seconds) - stretched;
        Reading {
            bending: self.root_area * ENTRIES * (form + growth / 2.0 * h),
            direction: turn,
            curvature: (form.x + form.z) * normal + (h.x + h.z) * turn,
            mean: form.x + form.z,
            strain: ENTRIES * strain,
        }
    }
}

impl OnCurve {
    fn new(at: &Derivatives) -> Self {
        let (tangent, speed) = at.u.normalize_and_length();
        Self {
            speed,
            tangent,
            second: at.uu,
            curvature: at.uu.reject_from_normalized(tangent) / (speed * speed),
        }
    }

    fn reading(&self) -> Reading {
        Reading {
            bending: self.speed.sqrt() * self.curvature,
            direction: self.tangent,
            curvature: self.curvature,
            mean: 0.0,
            strain: DVec3::ZERO,
        }
    }

    fn change(&self, by: &Derivatives) -> Reading {
        let Self {
            speed,
            tangent,
            second,
            ..
        } = *self;
        let growth = tangent.dot(by.u) / speed;
        let turn = by.u.reject_from_normalized(tangent) / speed;
        let square = by.uu.reject_from_normalized(tangent)
            - tangent.dot(second) * turn
            - turn.dot(second) * tangent;
        let curvature = square / (speed * speed) - 2.0 * growth * self.curvature;
        Reading {
            bending: speed.sqrt() * (curvature + growth / 2.0 * self.curvature),
            direction: turn,
            curvature,
            mean: 0.0,
            strain: growth * DVec3::X,
        }
    }
}

impl Local {
    /// The place that has these derivatives. A tangent no longer than `noise` is none.
    pub fn new(at: &Derivatives, is_curve: bool, noise: f64) -> Self {
        match at.regular_normal(noise) {
            _ if is_curve && at.u.length() > noise => Self::Curve(OnCurve::new(at)),
            Some(normal) if !is_curve => Self::Surface(OnSurface::new(at, normal)),
            _ => Self::Singular,
        }
    }

    /// Its quantities.
    pub fn reading(&self) -> Reading {
        match self {
            Self::Surface(place) => place.reading(),
            Self::Curve(place) => place.reading(),
            Self::Singular => Reading::default(),
        }
    }

    /// How they change, to first order, when its derivatives change `by` these.
    pub fn change(&self, by: &Derivatives) -> Reading {
        match self {
            Self::Surface(place) => place.change(by),
            Self::Curve(place) => place.change(by),
            Self::Singular => Reading::default(),
        }
    }
}
