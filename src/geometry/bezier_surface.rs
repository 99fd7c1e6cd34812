//! The exact rational Bézier form of a patch, shared by bounds, CAD export and the shader.

use super::{Axis, BezierCurve, Patch, PatchError, Side};
use crate::basis::{Basis, BezierForm, Family, bernstein};
use glam::{DVec3, DVec4};

#[derive(Clone, Debug)]
pub struct BezierSurface {
    pub degrees: [usize; 2],
    /// The points are relative to this, so that a model far from the origin keeps its digits.
    pub origin: DVec3,
    /// Homogeneous, in the order of [`Patch::points`].
    pub points: Vec<DVec4>,
}

fn apply(form: &BezierForm, line: &[DVec4]) -> Vec<DVec4> {
    (0..form.weights.len())
        .map(|k| {
            let sum: DVec4 = line
                .iter()
                .zip(&form.numerators)
                .map(|(p, row)| *p * row[k])
                .sum();
            // Only Bézier patches have weights of their own, so the weight is constant along this line.
            sum.truncate().extend(form.weights[k] * line[0].w)
        })
        .collect()
}

impl Patch {
    pub fn bezier_form(&self) -> BezierSurface {
        let origin = self.points()[0];
        let points = (0..self.points().len())
            .map(|k| self.homogeneous(k, origin))
            .collect();
        let mut net = BezierSurface {
            degrees: self.degrees(),
            origin,
            points,
        };
        for axis in [Axis::V, Axis::U] {
            let bases = self.bases(axis);
            if !bases.iter().all(Basis::is_bernstein) {
                let forms: Vec<_> = bases.iter().map(Basis::bezier_form).collect();
                let degree = forms
                    .iter()
                    .map(|form| form.weights.len() - 1)
                    .max()
                    .unwrap_or(0);
                net = net.map_lines(axis, |k, line| {
                    bernstein::elevate(&apply(&forms[self.slot(axis, k)], line), degree)
                });
            }
        }
        net
    }

    /// The parameters of [`Self::bezier_form`] at the patch's own.
    pub fn bezier_parameters(&self, uv: [f64; 2]) -> [f64; 2] {
        Axis::BOTH.map(|axis| self.basis(axis, 0).bezier_parameter(uv[axis as usize]).x)
    }

    /// The inverse of [`Self::bezier_parameters`].
    pub fn own_parameters(&self, at: [f64; 2]) -> [f64; 2] {
        Axis::BOTH.map(|axis| self.basis(axis, 0).own_parameter(at[axis as usize]))
    }
}

impl BezierSurface {
    pub fn at(&self, i: usize, j: usize) -> DVec4 {
        self.points[i * (self.degrees[1] + 1) + j]
    }

    /// The points that run along `axis`, at index `k` in the other direction.
    pub fn line(&self, axis: Axis, k: usize) -> Vec<DVec4> {
        (0..=self.degrees[axis as usize])
            .map(|l| axis.order(l, k))
            .map(|[i, j]| self.at(i, j))
            .collect()
    }

    /// The points `depth` rows in from an edge.
    pub fn row(&self, edge: Side, depth: usize) -> Vec<DVec4> {
        self.line(
            edge.along(),
            if edge.is_far() {
                self.degrees[edge.across() as usize] - depth
            } else {
                depth
            },
        )
    }

    pub fn edge(&self, edge: Side) -> BezierCurve {
        BezierCurve {
            origin: self.origin,
            points: self.row(edge, 0),
        }
    }

    /// Replaces each line along `axis`. The new lines must be of one length.
    pub fn map_lines(&self, axis: Axis, change: impl Fn(usize, &[DVec4]) -> Vec<DVec4>) -> Self {
        let others = self.degrees[axis.other() as usize];
        let lines: Vec<_> = (0..=others)
            .map(|k| change(k, &self.line(axis, k)))
            .collect();
        let points = match axis {
            Axis::V => lines.concat(),
            Axis::U => (0..lines[0].len())
                .flat_map(|i| lines.iter().map(move |line| line[i]))
                .collect(),
        };
        Self {
            degrees: axis.order(lines[0].len() - 1, others),
            origin: self.origin,
            points,
        }
    }

    pub fn elevated(&self, axis: Axis, degree: usize) -> Self {
        self.map_lines(axis, |_, line| bernstein::elevate(line, degree))
    }

    pub fn is_rational(&self) -> bool {
        self.points
            .iter()
            .any(|p| (p.w - self.points[0].w).abs() > 1e-14 * p.w)
    }

    /// The control points relative to the origin.
    pub fn offsets(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.points.iter().map(|p| p.truncate() / p.w)
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.offsets().map(|p| p + self.origin)
    }

    pub fn to_patch(&self) -> Result<Patch, PatchError> {
        let points = self.positions().collect();
        let patch = match self.degrees {
            [m, 0] => Patch::curve(Basis::plain(Family::Bezier, m)?, points)?,
            degrees => Patch::bezier(degrees, points)?,
        };
        if !self.is_rational() {
            return Ok(patch);
        }
        patch.with_weights(self.points.iter().map(|p| p.w / self.points[0].w).collect())
    }
}

impl Patch {
    /// The Bézier form as a patch. A Bézier patch keeps every digit.
    pub fn to_bezier(&self) -> Result<Self, PatchError> {
        if self.is_bezier() {
            Ok(self.clone())
        } else {
            self.bezier_form().to_patch()
        }
    }
}
