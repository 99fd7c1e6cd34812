//! What is drawn, with the figures that its mode needs.

use super::reference::Reference;
use super::{Look, Mode};
use crate::colour::{ColourScale, round_up};
use crate::formats::PolygonMesh;
use crate::geometry::{Bounds, steps};
use crate::scene::Snapshot;
use glam::DVec3;
use std::sync::Arc;

/// The draft angles, in degrees, that moulds usually need lie within this.
const DRAFT_RANGE: f64 = 10.0;

#[derive(Clone)]
pub struct Subject {
    pub snapshot: Snapshot,
    pub reference: Option<Arc<Reference>>,
    /// The scale that suits a mode.
    pub scale: Option<(Mode, ColourScale)>,
}

impl Subject {
    pub fn new(snapshot: Snapshot, mesh: Option<&Arc<PolygonMesh>>, mode: Mode) -> Self {
        let scene = &snapshot.scene;
        let measured = (mode == Mode::Deviation && scene.patch_count() > 0).then_some(scene);
        let reference = mesh.map(|mesh| Arc::new(Reference::new(mesh, measured)));
        let scale = match (mode, mode.quantity()) {
            (_, Some(quantity)) if scene.patch_count() > 0 => Some(ColourScale::of_curvature(
                scene,
                &snapshot
                    .parts
                    .iter()
                    .map(|part| part.flip)
                    .collect::<Vec<_>>(),
                quantity,
            )),
            (Mode::Draft, _) => Some(ColourScale {
                range: [-DRAFT_RANGE, DRAFT_RANGE],
                extremes: [0.0; 2],
            }),
            (Mode::Deviation, _) => reference
                .as_ref()
                .and_then(|reference| reference.farthest)
                .map(|farthest| ColourScale {
                    range: [0.0, round_up(farthest.max(snapshot.tolerance.gap))],
                    extremes: [0.0, farthest],
                }),
            _ => None,
        };
        Self {
            snapshot,
            reference,
            scale: scale.map(|scale| (mode, scale)),
        }
    }

    pub fn scale_for(&self, look: &Look) -> Option<ColourScale> {
        let (_, scale) = self.scale.filter(|(mode, _)| *mode == look.mode)?;
        Some(ColourScale {
            range: look.range.unwrap_or(scale.range),
            ..scale
        })
    }

    /// A box round all that can be drawn.
    pub fn bounds(&self) -> Bounds {
        let own = Some(self.snapshot.scene.bounds()).filter(|_| !self.snapshot.parts.is_empty());
        Bounds::of(
            own.into_iter()
                .chain(self.reference.as_ref().map(|mesh| mesh.bounds))
                .flat_map(|bounds| [bounds.min, bounds.max]),
        )
    }

    /// Points for a camera to frame. They are taken from the surfaces, so that the mesh plays no part.
    pub fn outline(&self, look: &Look) -> Vec<DVec3> {
        let scene = &self.snapshot.scene;
        let (has_patches, cells) = (
            scene.patch_count() > 0,
            (20_000 / scene.elements.len().max(1)).isqrt().clamp(1, 16),
        );
        let mut points = Vec::new();
        for (k, patch) in scene
            .elements
            .iter()
            .map(|element| &element.patch)
            .enumerate()
        {
            if !patch.is_curve() {
                points.extend(
                    steps(cells).flat_map(|u| steps(cells).map(move |v| patch.position([u, v]))),
                );
            } else if !has_patches || (look.overlays.curves && !scene.is_construction(k)) {
                points.extend(steps(4 * cells).map(|t| patch.position([t, 0.0])));
            }
            points.extend(patch.points().iter().filter(|_| look.overlays.net));
        }
        points.extend(
            self.reference
                .iter()
                .flat_map(|mesh| mesh.corners.iter().map(|corner| corner.position)),
        );
        points
    }
}
