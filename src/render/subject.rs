//! What is drawn, with the figures that its mode needs.

use super::camera::{Bearing, Camera, StandardView};
use super::cut::Cut;
use super::look::{Look, Mode};
use super::reference::Reference;
use super::variation::Variation;
use crate::colour::{ColourScale, round_up};
use crate::compare::Comparison;
use crate::formats::Document;
use crate::geometry::{Bounds, steps};
use crate::model::Model;
use crate::scene::{Direction, Item, Units};
use crate::topology::ElementId;
use glam::DVec3;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The draft angles, in degrees, that moulds usually need lie within this.
const DRAFT_RANGE: f64 = 10.0;

/// The outline of a scene has about this many points, with no more cells than this each way on a
/// patch.
const OUTLINE_POINTS: usize = 20_000;
const MOST_CELLS: usize = 16;

/// An empty scene is shown this far each way from the origin.
const ROOM: f64 = 60.0;

/// The faces and curves that are not drawn.
pub type Hidden = Arc<BTreeSet<Item>>;

/// A model with a preview, and what a mode shows of it.
#[derive(Clone)]
pub struct Subject {
    pub model: Model,
    pub reference: Option<Arc<Reference>>,
    /// The scale that suits a mode.
    pub scale: Option<(Mode, ColourScale)>,
    /// A line for every picture, if the model was read incompletely.
    pub caveat: Option<String>,
    pub hidden: Hidden,
    /// What is drawn in the place of the elements that vary.
    pub variation: Option<Arc<Variation>>,
    /// If it is cut open.
    pub cut: Option<Arc<Cut>>,
}

/// The scale of a colour map, which is centred on zero, and reaches no less far than a gap.
fn scale_of(map: &Reference, gap: f64) -> Option<ColourScale> {
    let comparison = map.comparison.as_ref()?;
    let worst = comparison.ways[Comparison::mapped(&comparison.specimens)]
        .worst
        .distance;
    let distances = map
        .corners
        .iter()
        .map(|corner| f64::from(corner.uv[0]))
        .chain([worst]);
    let limit = round_up(worst.abs().max(gap).max(map.bounds.rounding()));
    Some(ColourScale {
        range: [-limit, limit],
        extremes: [f64::min, f64::max].map(|pick| distances.clone().fold(0.0, pick)),
    })
}

impl Subject {
    /// A camera on all of it. With no view named, flat curves are seen square on, and anything else from a corner.
    pub fn framing(
        &self,
        bearing: Option<Bearing>,
        ortho: bool,
        aspect: f64,
        look: &Look,
    ) -> Camera {
        let scene = &self.model.scene;
        let outline = self.outline(look);
        let up = scene.up.unwrap_or(Direction::Z);
        let bounds = Bounds::of(outline.iter().copied());
        let camera = Camera {
            target: DVec3::ZERO,
            reach: 1.0,
            yaw: 0.0,
            pitch: 0.0,
            up,
            ortho,
        };
        let is_square_on = |view: &StandardView| {
            let depth = camera.turned(view.bearing()).axes().z_axis.round().abs();
            scene.patch_count() == 0 && (bounds.max - bounds.min).dot(depth) == 0.0
        };
        let mut square = [StandardView::Top, StandardView::Front, StandardView::Right].into_iter();
        let plain = square.find(is_square_on).unwrap_or(StandardView::Iso);
        camera
            .turned(bearing.unwrap_or(plain.bearing()))
            .fitted(&outline, aspect)
    }

    /// With a polygon mesh or a colour map to show with the model, or in its place.
    pub fn new(model: Model, reference: Option<Arc<Reference>>, mode: Mode) -> Self {
        let scene = &model.scene;
        let scale = match (mode, mode.quantity()) {
            (_, Some(quantity)) if scene.patch_count() > 0 => {
                Some(ColourScale::of_curvature(&model, quantity))
            }
            (Mode::Draft, _) => Some(ColourScale {
                range: [-DRAFT_RANGE, DRAFT_RANGE],
                extremes: [0.0; 2],
            }),
            (Mode::Deviation, _) => reference
                .as_deref()
                .and_then(|map| scale_of(map, model.tolerance.gap)),
            _ => None,
        };
        Self {
            model,
            reference,
            scale: scale.map(|scale| (mode, scale)),
            caveat: None,
            hidden: Hidden::default(),
            variation: None,
            cut: None,
        }
    }

    /// With the caveat that a document calls for.
    pub fn of_document(self, document: &Document) -> Self {
        let losses = document.losses.join("; ");
        Self {
            caveat: (!losses.is_empty()).then(|| format!("Incomplete model: {losses}")),
            ..self
        }
    }

    /// The same with a variation over it.
    pub fn varied(self, variation: Variation) -> Self {
        Self {
            model: variation.layers[0].model.clone(),
            variation: Some(variation.into()),
            ..self
        }
    }

    /// The colour scale of a look's mode, if that is the mode which was prepared.
    pub fn scale_for(&self, look: &Look) -> Option<ColourScale> {
        let (_, scale) = self.scale.filter(|(mode, _)| *mode == look.mode)?;
        Some(ColourScale {
            range: look.range.unwrap_or(scale.range),
            ..scale
        })
    }

    /// Whether an element is drawn as the model has it: not hidden, and not varied.
    pub fn shows(&self, id: ElementId) -> bool {
        !self.hidden.contains(&self.model.scene.item_of(id))
            && self
                .variation
                .as_ref()
                .is_none_or(|variation| !variation.changed.contains(&id))
    }

    /// Those of the model, or else of what it is compared with.
    pub fn units(&self) -> Option<Units> {
        self.model
            .scene
            .units
            .or_else(|| self.comparison()?.units())
    }

    /// The comparison whose map it has.
    pub fn comparison(&self) -> Option<&Comparison> {
        self.reference.as_ref()?.comparison.as_ref()
    }

    /// Whether a point is on the side of any clip plane that is drawn.
    pub fn keeps(&self, point: DVec3) -> bool {
        self.cut
            .as_ref()
            .is_none_or(|cut| cut.clip.outward().height(point) <= 0.0)
    }

    /// A box round all that can be drawn, or with nothing to draw round the origin.
    pub fn bounds(&self) -> Bounds {
        let own = self.model.scene.bounds();
        let all = self
            .reference
            .as_ref()
            .map_or(own, |mesh| own.union(mesh.bounds));
        if all.diagonal() > 0.0 {
            all
        } else {
            Bounds::of([DVec3::splat(-ROOM), DVec3::splat(ROOM)])
        }
    }

    /// Points for a camera to frame. They are taken from the surfaces, so the mesh plays no part.
    pub fn outline(&self, look: &Look) -> Vec<DVec3> {
        let scene = &self.model.scene;
        let has_patches = scene.patch_count() > 0;
        let each = OUTLINE_POINTS / scene.elements().len().max(1);
        let cells = each.isqrt().clamp(1, MOST_CELLS);
        let mut points = Vec::new();
        for (_, placed) in scene.placed() {
            let hides_some = placed.items.values().any(|item| self.hidden.contains(item));
            if hides_some {
                let spans = placed
                    .items
                    .values()
                    .flat_map(|item| scene.elements_of(item))
                    .filter(|&&id| self.shows(id));
                points.extend(
                    spans
                        .flat_map(|&id| &self.model.derived[id].mesh.vertices)
                        .map(|vertex| vertex.position),
                );
            } else {
                points.extend(placed.outline());
            }
        }
        for (id, patch) in scene.untrimmed().filter(|&(id, _)| self.shows(id)) {
            if !patch.is_curve() {
                for u in steps(cells) {
                    points.extend(steps(cells).map(|v| patch.position([u, v])));
                }
            } else if !has_patches || (look.overlays.curves && !scene.is_construction(id)) {
                points.extend(steps(4 * cells).map(|t| patch.position([t, 0.0])));
            }
        }
        if look.overlays.net {
            points.extend(
                scene
                    .items()
                    .filter(|&item| scene.shows_net(item))
                    .flat_map(|item| scene.control_points(item)),
            );
        }
        if let Some(mesh) = &self.reference {
            points.extend(mesh.corners.iter().map(|corner| corner.position));
        }
        points.extend(
            self.variation
                .iter()
                .flat_map(|variation| variation.outline()),
        );
        if scene.elements().is_empty() && points.is_empty() {
            points.extend(self.bounds().corners());
        }
        points
    }
}
