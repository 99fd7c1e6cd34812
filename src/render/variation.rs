//! One scene at several values of a shape parameter, to be drawn over each other.

use super::look::Overlays;
use super::stroke::{Detail, Pen, Strokes, edge_points};
use crate::basis::Basis;
use crate::error::Error;
use crate::geometry::{Axis, Side, WHOLE, steps};
use crate::mesh::Density;
use crate::model::Model;
use crate::scene::{Item, Scene, ShapeOf};
use crate::stitch::Policy;
use crate::text::{excerpt, printable};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;
use std::str::FromStr;

/// Okabe and Ito's colours, and then some of Tol's, in an order that keeps neighbours apart.
const COLOURS: [[u8; 3]; 10] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [136, 34, 85],
    [153, 153, 51],
    [110, 80, 200],
    [130, 130, 130],
];
/// Layers run close to each other, so by default their meshes are within this share of the size.
const FINE: f64 = 5e-5;
const LINE: f32 = 2.4;
/// A patch's middle lines, and its outline for a camera, have this many steps.
const CELLS: usize = 48;

const USAGE: &str = "write NAME.KEY=A,B,…, as in belly.shape=-1,0,1 or hood.shape_u[0]=-3,0,1";

/// The bases that one key of a scene file stands for: one, or one for each row.
type Bases<'a> = Vec<(ShapeOf, &'a Basis)>;

/// What to vary: `NAME.KEY=A,B,…`, where the key may pick one parameter, as `shape_u[0]` does.
#[derive(Clone, Debug)]
pub struct Varying {
    name: String,
    key: String,
    index: Option<usize>,
    values: Vec<f64>,
}

impl FromStr for Varying {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = || {
            let (target, values) = text.rsplit_once('=')?;
            let (name, key) = target.trim().rsplit_once('.')?;
            let (key, index) = match key.split_once('[') {
                Some((key, rest)) => (key, Some(rest.strip_suffix(']')?.trim().parse().ok()?)),
                None => (key, None),
            };
            let number = |word: &str| {
                word.trim()
                    .replace('−', "-")
                    .parse()
                    .ok()
                    .filter(|x: &f64| x.is_finite())
            };
            let values = values.split(',').map(number).collect::<Option<_>>()?;
            Some(Self {
                name: name.into(),
                key: key.into(),
                index,
                values,
            })
        };
        let varying = parts().ok_or_else(|| {
            Error::new(
                format!("`{}` names no values of a shape key", excerpt(text)),
                USAGE,
            )
        })?;
        if varying.values.len() > COLOURS.len() {
            let message = format!("{} values cannot be told apart", varying.values.len());
            return Err(Error::new(
                message,
                format!("give at most {}", COLOURS.len()),
            ));
        }
        Ok(varying)
    }
}

impl Varying {
    /// The element that is named, and the bases that the key stands for.
    fn bases<'a>(&self, scene: &'a Scene) -> Result<(ElementId, Bases<'a>), Error> {
        let id = scene.find(&self.name)?;
        let element = &scene.elements()[id];
        let key_of = |shape: ShapeOf| match shape {
            ShapeOf::Element(slot) => element.shape_key(slot.axis),
            ShapeOf::Across(_) => "shape",
        };
        let mut bases =
            Vec::from_iter(scene.shapes().filter(|&(shape, basis)| {
                scene.shaped_by(shape) == id && !basis.shape().is_empty()
            }));
        let keys = Vec::from_iter(BTreeSet::from_iter(
            bases.iter().map(|&(shape, _)| key_of(shape)),
        ));
        bases.retain(|&(shape, _)| key_of(shape) == self.key);
        let count: usize = bases.iter().map(|(_, basis)| basis.shape().len()).sum();
        let help = match self.index {
            _ if count == 0 && element.generated && keys.is_empty() => format!(
                "vary {}, which it is made from",
                scene.elements()[scene.written_source_of(id)].name
            ),
            _ if keys.is_empty() => {
                "it is Bézier: give it a family that has shape parameters".into()
            }
            _ if count == 0 => format!("use {}", keys.join(" or ")),
            Some(index) if index >= count => format!("count from 0 to {}", count - 1),
            _ => return Ok((id, bases)),
        };
        let index = self
            .index
            .map_or(String::new(), |index| format!("[{index}]"));
        Err(Error::new(
            format!(
                "{} has no `{}{index}` to vary",
                self.name,
                excerpt(&self.key)
            ),
            help,
        ))
    }

    /// The papers' name for what varies.
    fn symbol(&self, bases: &Bases) -> String {
        let (family, each) = (bases[0].1.family(), bases[0].1.shape().len());
        match self.index {
            Some(row) if bases.len() > 1 => format!("γ{row}"),
            None if bases.len() > 1 => "γ".into(),
            Some(index) => family.symbol(index),
            None if each <= 2 => {
                Vec::from_iter((0..each).map(|index| family.symbol(index))).join(" = ")
            }
            None => "λ".into(),
        }
    }

    /// The scene at one value. Parameters that seams tie to these follow.
    fn scene_at(&self, scene: &Scene, bases: &Bases, value: f64) -> Result<Scene, Error> {
        let mut scene = scene.unsewn();
        for (row, &(shape, basis)) in bases.iter().enumerate() {
            let each = basis.shape().len();
            let is_varied = |k: usize| self.index.is_none_or(|index| index == row * each + k);
            if !(0..each).any(is_varied) {
                continue;
            }
            let values = Vec::from_iter((0..each).map(|k| {
                if is_varied(k) {
                    value
                } else {
                    basis.shape()[k]
                }
            }));
            let new = Basis::new(basis.family(), basis.degree(), &values).map_err(|error| {
                Error::new(
                    format!("in {}.{}, {error}", self.name, self.key),
                    "give values within the range",
                )
            })?;
            match shape {
                ShapeOf::Element(slot) => drop(scene.set_shape(&[slot], |_, _| new.clone())?),
                ShapeOf::Across(_) => scene = scene.with_shapes([(shape, new)].into())?,
            }
        }
        Ok(scene)
    }
}

/// The scene at one value.
pub struct Layer {
    pub label: String,
    pub pen: Pen,
    pub model: Model,
}

/// The scene at each value, of which there is at least one.
pub struct Variation {
    pub title: String,
    pub layers: Vec<Layer>,
    /// The element that was named, and those that differ from one value to another.
    pub changed: BTreeSet<ElementId>,
}

impl Variation {
    /// Stitches and meshes a scene once for each value.
    pub fn new(
        scene: &Scene,
        varying: &Varying,
        policy: &Policy,
        density: Density,
    ) -> Result<Self, Error> {
        let (id, bases) = varying.bases(scene)?;
        let density = match density {
            Density::Default => Density::Tolerance(FINE * scene.tolerance().size),
            stated => stated,
        };
        let mut layers = Vec::new();
        for (&value, colour) in varying.values.iter().zip(COLOURS) {
            let label = format!("{} = {value}", varying.symbol(&bases));
            let stitched = varying
                .scene_at(scene, &bases, value)?
                .stitched_under(policy);
            stitched
                .verdict()
                .map_err(|error| error.with_note(&format!("That is at {label}")))?;
            layers.push(Layer {
                label: label.replace('-', "−"),
                pen: Pen::new(colour, LINE).on_top(),
                model: Model::new(stitched).with_preview(density)?,
            });
        }
        let first = &layers[0].model.scene;
        let differs = |&own: &ElementId| {
            own == id
                || layers
                    .iter()
                    .any(|layer| layer.model.scene.patch(own) != first.patch(own))
        };
        let changed = first.elements().ids().filter(differs).collect();
        Ok(Self {
            title: printable(&varying.name),
            layers,
            changed,
        })
    }

    /// The lines of one layer: its curves, and the edges and middle lines of its patches.
    fn lines(&self, layer: &Layer) -> Vec<(Vec<DVec3>, Pen)> {
        let mut lines = Vec::new();
        for element in self
            .changed
            .iter()
            .map(|&id| &layer.model.scene.elements()[id])
        {
            let patch = &element.patch;
            if patch.is_curve() {
                lines.push((
                    edge_points(patch, Side::V0, WHOLE, Detail::default()),
                    layer.pen,
                ));
                continue;
            }
            let is_turned = self
                .changed
                .iter()
                .any(|&id| layer.model.scene.is_construction(id));
            let pen = Pen {
                on_top: !is_turned,
                ..layer.pen
            };
            lines.extend(Side::ALL.map(|side| {
                (
                    edge_points(patch, side, WHOLE, Detail::default()),
                    pen.wide(0.75 * LINE),
                )
            }));
            let middle = |axis: Axis| {
                steps(CELLS)
                    .map(|t| patch.position(axis.order(t, 0.5)))
                    .collect()
            };
            lines.extend(Axis::each(|axis| (middle(axis), pen.wide(0.5 * LINE))));
        }
        lines
    }

    /// Those of every layer, over the nets of what varies if those are wanted.
    pub fn strokes(&self, overlays: Overlays) -> Strokes {
        let mut strokes = Strokes::default();
        let first = &self.layers[0].model.scene;
        for &id in self
            .changed
            .iter()
            .filter(|&&id| overlays.net && !first.elements()[id].generated)
        {
            strokes.net_overlay(first, Item::Element(id));
        }
        for (line, pen) in self.layers.iter().flat_map(|layer| self.lines(layer)) {
            strokes.line(&line, pen);
        }
        strokes
    }

    /// Points of every layer, for a camera to frame.
    pub fn outline(&self) -> impl Iterator<Item = DVec3> {
        self.layers
            .iter()
            .flat_map(|layer| self.lines(layer))
            .flat_map(|(line, _)| line)
    }
}
