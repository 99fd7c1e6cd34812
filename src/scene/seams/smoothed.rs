//! A cage as a scene of written patches and declared seams.

use super::effects::Stitched;
use crate::cage::{Cage, Design, Network};
use crate::geometry::Bounds;
use crate::scene::contents::Scene;
use crate::scene::entities::units::Direction;
use crate::scene::rejection::Rejection;
use crate::stitch::{Element, Join, Policy};
use crate::topology::Patches;

impl Cage {
    /// The scene of a cage that has no flaw: its patches, and a seam for each inner edge.
    pub fn smooth(&self, policy: &Policy) -> Result<Stitched, Rejection> {
        let design = Design {
            cage: self.clone().into(),
            is_smooth: true,
            mirrors: Vec::new(),
        };
        let network = Network::new(&design, Bounds::of([]), policy);
        let mut scene = Scene::default().with_limits(policy.limits);
        // OBJ has no key for it, and modellers write it so.
        scene.up = Some(Direction::Y);
        for element in network.elements.values() {
            scene.add(Element::new(element.name.clone(), element.patch.clone()))?;
        }
        for &stated in network.joins.values() {
            let (plain, patches) = (
                Join {
                    reversed: None,
                    ..stated
                },
                scene.pair(stated.borders),
            );
            let is_evident = plain.is_reversed(patches) == stated.is_reversed(patches);
            scene.add_join(if is_evident { plain } else { stated })?;
        }
        Ok(Stitched {
            refusals: network.refusals,
            ..scene.unstitched()
        })
    }
}
