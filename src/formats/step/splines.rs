//! Reads STEP's B-spline curves and surfaces, in all their forms.

use super::geometry::Geometry;
use super::syntax::{DAMAGED, Entity, Value};
use crate::basis::MAX_DEGREE;
use crate::formats::text::fault::Fault;
use crate::geometry::{Axis, BSpline, Knots};
use std::iter::repeat_n;

impl Geometry<'_> {
    /// One direction of a B-spline of `count` points. `stated` are its multiplicities and knots.
    fn knots(
        entity: &Entity,
        kind: &str,
        degree: Value,
        count: usize,
        stated: Option<[Value; 2]>,
    ) -> Result<Knots, Fault> {
        let degree = degree.whole()?;
        let order = degree.min(MAX_DEGREE) + 1;
        let mut values = Vec::with_capacity(count + order);
        if let Some([repeats, knots]) = stated {
            for (repeats, knot) in repeats.list()?.into_iter().zip(knots.list()?) {
                values.extend(repeat_n(knot.number()?, repeats.whole()?.min(2 * order)));
            }
        } else {
            let is = |form: &str| entity.is(&format!("{form}_{kind}"));
            let (is_uniform, is_bezier) = (is("UNIFORM"), is("BEZIER"));
            let knot = |k: usize| match k.saturating_sub(degree).min(count.saturating_sub(degree)) {
                _ if is_uniform => k as f64 - degree as f64,
                span if is_bezier => span.div_ceil(degree.max(1)) as f64,
                span => span as f64,
            };
            values.extend((0..count + order).map(knot));
        }
        Knots::new(degree, values, None).map_err(|error| entity.fault(error))
    }

    /// A B-spline curve, as a simple entity or a complex one.
    pub fn spline_curve(&self, entity: &Entity) -> Result<BSpline, Fault> {
        let own = entity.part("B_SPLINE_CURVE")?;
        let [degree, points] = if entity.kind.is_empty() {
            own.first()?
        } else {
            own.first().map(|[_, degree, points]| [degree, points])?
        };
        let points: Vec<_> = points
            .list()?
            .into_iter()
            .map(|point| self.point(point))
            .collect::<Result<_, _>>()?;
        let part = |kind: &str| entity.is(kind).then(|| entity.part(kind)).transpose();
        let stated = part("B_SPLINE_CURVE_WITH_KNOTS")?
            .map(|part| part.last().map(|[repeats, knots, _]| [repeats, knots]));
        let knots = Self::knots(entity, "CURVE", degree, points.len(), stated.transpose()?)?;
        let weights = part("RATIONAL_B_SPLINE_CURVE")?.map(|part| part.last::<1>()?[0].numbers());
        let weights = weights.unwrap_or_else(|| Ok(vec![1.0; points.len()]))?;
        BSpline::new([knots, Knots::bezier(0)], points, weights)
            .map_err(|error| entity.fault(error))
    }

    /// The entries of a list of rows, with u running fastest, and how many there are each way.
    fn net<'v, T>(
        rows: Value<'v>,
        read: impl Fn(Value<'v>) -> Result<T, Fault>,
    ) -> Result<(Vec<T>, [usize; 2]), Fault> {
        let lists: Vec<_> = rows
            .list()?
            .into_iter()
            .map(Value::list)
            .collect::<Result<_, _>>()?;
        let width = lists.first().map_or(0, |row| row.len());
        if lists.iter().any(|row| row.len() != width) {
            return Err(rows.0.fault("these rows differ in length", DAMAGED));
        }
        let entries = (0..width).flat_map(|j| lists.iter().map(move |row| row[j]));
        Ok((
            entries.map(read).collect::<Result<_, _>>()?,
            [lists.len(), width],
        ))
    }

    /// A B-spline surface, as a simple entity or a complex one.
    pub fn spline_surface(&self, entity: &Entity) -> Result<BSpline, Fault> {
        let own = entity.part("B_SPLINE_SURFACE")?;
        let [m, n, rows] = if entity.kind.is_empty() {
            own.first()?
        } else {
            own.first().map(|[_, m, n, rows]| [m, n, rows])?
        };
        let (points, counts) = Self::net(rows, |point| self.point(point))?;
        let part = |kind: &str| entity.is(kind).then(|| entity.part(kind)).transpose();
        let stated = part("B_SPLINE_SURFACE_WITH_KNOTS")?
            .map(|part| part.last::<5>())
            .transpose()?;
        let [u, v] = Axis::each(|axis| {
            let own = stated.map(|lists| [lists[axis as usize], lists[2 + axis as usize]]);
            Self::knots(entity, "SURFACE", [m, n][axis], counts[axis], own)
        });
        let weights = match part("RATIONAL_B_SPLINE_SURFACE")? {
            Some(part) => Self::net(part.last::<1>()?[0], Value::number)?.0,
            None => vec![1.0; points.len()],
        };
        BSpline::new([u?, v?], points, weights).map_err(|error| entity.fault(error))
    }
}
