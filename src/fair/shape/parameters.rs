//! The shape parameters of a scene, with those that seams tie counted as one.

use crate::basis::Basis;
use crate::geometry::{Interval, Side};
use crate::model::{Model, Seam};
use crate::scene::{Rejection, Scene, ShapeOf};
use crate::stitch::{BasisSlot, standing_links};
use crate::topology::ElementId;
use crate::union_find::UnionFind;
use std::collections::BTreeMap;

/// At one end of its range a parameter may shrink a tangent to nothing. The energy has no limit on
/// the way there, so the search stays within this share of that end.
const NEAREST_SINGULAR: f64 = 0.95;

/// One parameter of one basis.
type Scalar = (ShapeOf, usize);

/// Parameters that are one unknown.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Each with its sign: a basis that runs the other way may have the negative.
    members: Vec<(Scalar, f64)>,
    /// An element that it shapes.
    pub element: ElementId,
    pub range: Interval,
    pub start: f64,
}

/// Some unknowns.
#[derive(Clone, Debug, Default)]
pub struct Parameters(pub Vec<Parameter>);

/// Whether a scene has any shape parameter that can be chosen.
pub fn has_parameters(scene: &Scene) -> bool {
    scene.shapes().any(|(_, basis)| !basis.shape().is_empty())
}

/// Which parameter stands for one when a basis is reversed, and with which sign.
fn counterpart(basis: &Basis, index: usize) -> Option<(usize, f64)> {
    let reversed = basis.zeroed().with_parameter(index, 1.0).reversed()?;
    let mut values = reversed.shape().iter().copied().enumerate();
    values.find(|&(_, value)| value != 0.0)
}

fn range_of(basis: &Basis, index: usize) -> Interval {
    let range = basis.family().range(basis.degree(), index);
    let has_tangents = |basis: &Basis| {
        let speed = |side: Side| {
            basis
                .jets(side.level())
                .iter()
                .map(|jet| jet.y.abs())
                .sum::<f64>()
        };
        [Side::START, Side::END]
            .into_iter()
            .all(|side| speed(side) > f64::EPSILON.sqrt())
    };
    let held = |end: f64| {
        let is_regular = has_tangents(&basis.zeroed().with_parameter(index, end));
        if is_regular {
            end
        } else {
            NEAREST_SINGULAR * end
        }
    };
    let own = basis.shape()[index];
    [held(*range.start()).min(own), held(*range.end()).max(own)]
}

/// The written bases that are the same along a seam, and whether they run against each other.
fn ties(scene: &Scene, seam: &Seam) -> Vec<([BasisSlot; 2], bool)> {
    let standing = standing_links(scene, &seam.contact, seam.measured.smoothness).into_iter();
    let original = |slot: BasisSlot| BasisSlot {
        patch: scene.original_of(slot.patch),
        ..slot
    };
    standing
        .map(|link| (link.slots.map(original), link.reversed))
        .collect()
}

impl Parameters {
    /// Those of a model's scene as it is `written`, with its ties already made.
    pub fn of(model: &Model, written: &Scene) -> Self {
        let scalars_of = |(shape, basis): (ShapeOf, &Basis)| {
            (0..basis.shape().len()).map(move |index| (shape, index))
        };
        let scalars: Vec<Scalar> = written.shapes().flat_map(scalars_of).collect();
        let bases: BTreeMap<_, _> = written.shapes().collect();
        let numbers: BTreeMap<Scalar, usize> = scalars.iter().copied().zip(0..).collect();
        // Each has two members: itself, and its negative.
        let member =
            |scalar: Scalar, sign: f64| Some(2 * numbers.get(&scalar)? + usize::from(sign < 0.0));
        let mut same = UnionFind::new(2 * scalars.len());
        for ([a, b], is_reversed) in model.seams().flat_map(|seam| ties(written, seam)) {
            let basis = written.basis(a);
            for index in 0..basis.shape().len() {
                let facing = counterpart(basis, index).filter(|_| is_reversed);
                let (other, sign) = facing.unwrap_or((index, 1.0));
                let pair = member((ShapeOf::Element(a), index), 1.0)
                    .zip(member((ShapeOf::Element(b), other), sign));
                if let Some((own, other)) = pair {
                    same.join(own, other);
                    same.join(own ^ 1, other ^ 1);
                }
            }
        }

        // A set comes twice, once negated. One that holds its own negative must stay zero.
        let is_free =
            |set: &Vec<usize>| set[0].is_multiple_of(2) && set.get(1) != Some(&(set[0] + 1));
        let parameter = |set: Vec<usize>| {
            let (shape, index) = scalars[set[0] / 2];
            let basis = bases[&shape];
            let signed = |member: &usize| (scalars[member / 2], [1.0, -1.0][member % 2]);
            Parameter {
                members: set.iter().map(signed).collect(),
                element: written.shaped_by(shape),
                range: range_of(basis, index),
                start: basis.shape()[index],
            }
        };
        Self(
            same.sets()
                .into_iter()
                .filter(is_free)
                .map(parameter)
                .collect(),
        )
    }

    /// Their values at the start.
    pub fn start(&self) -> Vec<f64> {
        self.0.iter().map(|parameter| parameter.start).collect()
    }

    /// A scene with some of them, by their place here, given values.
    pub fn set(
        &self,
        scene: &Scene,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Scene, Rejection> {
        let mut bases = BTreeMap::new();
        for (k, value) in values {
            for &((shape, index), sign) in &self.0[k].members {
                let old = scene
                    .shape(shape)
                    .ok_or_else(|| Rejection::gone("shape parameter"))?;
                let basis = bases.entry(shape).or_insert_with(|| old.clone());
                // Adding zero turns −0 into 0.
                *basis = basis.with_parameter(index, sign * value + 0.0);
            }
        }
        scene.with_shapes(bases)
    }
}

impl Parameter {
    /// Whether a scene still has it. Stitching may have raised a `written` patch to a Bézier one.
    pub fn is_in(&self, scene: &Scene, written: &Scene) -> bool {
        let is_there = |shape: ShapeOf| {
            scene
                .shape(shape)
                .zip(written.shape(shape))
                .is_some_and(|(own, was)| own.is_alike(was))
        };
        self.members.iter().all(|&((shape, _), _)| is_there(shape))
    }
}
