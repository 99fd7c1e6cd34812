//! The area, volume, centroid and bounds of a model and of its parts, from the surfaces themselves.

use super::results::Model;
use crate::geometry::{Bounds, Curve, Mass};
use crate::scene::{Instance, InstanceId};
use crate::text::precise;
use crate::topology::FaceId;
use crate::topology::brep::Body;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};

/// How large some faces are, and where.
#[derive(Clone, Copy, Debug)]
pub struct Properties {
    pub area: f64,
    /// If they are closed.
    pub volume: Option<f64>,
    /// Of the volume if there is one, and otherwise of the area.
    pub centroid: DVec3,
    pub bounds: Bounds,
}

/// The properties of a model that has faces.
#[derive(Clone, Debug)]
pub struct Survey {
    pub whole: Properties,
    /// Of each placed part, and of each body that is in none, by name.
    pub parts: Vec<(String, Properties)>,
}

/// What the bodies of one part of a survey have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Instance(InstanceId),
    /// By its place among the loose bodies.
    Body(usize),
}

/// One body in one of its places.
#[derive(Clone, Copy)]
struct Placed<'a> {
    instance: &'a Instance,
    body: &'a Body,
    owner: Owner,
    /// From the origin.
    mass: Mass,
}

impl Placed<'_> {
    fn is_closed(&self) -> bool {
        let shells = &self.instance.part.brep.bodies.shells;
        self.body
            .shells
            .iter()
            .all(|&shell| shells[shell].is_closed)
    }
}

impl Properties {
    fn of<'a>(bodies: impl Iterator<Item = &'a (Placed<'a>, Bounds)> + Clone) -> Self {
        let mass: Mass = bodies.clone().map(|(body, _)| body.mass).sum();
        let bounds = Bounds::of(
            bodies
                .clone()
                .flat_map(|(_, bounds)| [bounds.min, bounds.max]),
        );
        let volume = bodies
            .clone()
            .all(|(body, _)| body.is_closed())
            .then_some(mass.volume);
        // A face that is there twice is closed round nothing but rounding.
        let has_volume = volume.is_some_and(|volume| volume > mass.area * bounds.rounding());
        let centroid = match has_volume {
            true => mass.volume_moment / mass.volume,
            false => mass.area_moment / mass.area,
        };
        Self {
            area: mass.area,
            volume,
            centroid: if centroid.is_finite() {
                centroid
            } else {
                bounds.centre()
            },
            bounds,
        }
    }
}

/// The mass of a body in its part's coordinates, with the apex that it is seen from.
fn integrate(instance: &Instance, body: &Body) -> (Mass, DVec3) {
    let brep = &instance.part.brep;
    let outsides = Vec::from_iter(
        brep.bodies
            .faces_of(body)
            .map(|face| (face, brep.bodies.is_flipped[face])),
    );
    // From its middle, the gaps between its faces leak least.
    let faces = outsides.iter().map(|&(face, _)| &brep.faces[face]);
    let points = faces.flat_map(|face| {
        let on_edges = face
            .coedges()
            .flat_map(|coedge| [0.0, 0.5].map(|t| coedge.path.at(t)));
        on_edges.chain(face.loops.is_empty().then_some(face.spans[0].origin))
    });
    let apex = Bounds::of(points).centre();
    (brep.mass_of(&outsides, |face| face.exact_mass(apex)), apex)
}

impl Model {
    /// Every body in every place. Each is integrated once.
    fn placed_bodies(&self) -> Vec<Placed<'_>> {
        let parts = self.parts();
        let bodies = parts.iter().flat_map(|places| {
            let all = places[0].part.brep.bodies.all.iter();
            all.enumerate()
                .map(move |(number, body)| (places, number, body))
        });
        let each =
            Vec::from_iter(bodies)
                .into_par_iter()
                .flat_map_iter(|(places, number, body)| {
                    let (mass, apex) = integrate(places[0], body);
                    let face = places[0].part.brep.bodies.shells[body.shells[0]].faces[0];
                    places.iter().map(move |&instance| {
                        let span = self.scene.elements_of(&instance.items[face])[0];
                        let transform = &instance.transform;
                        Placed {
                            instance,
                            body,
                            owner: self
                                .scene
                                .instance_of(span)
                                .map_or(Owner::Body(number), Owner::Instance),
                            mass: mass
                                .transformed(&transform.matrix3)
                                .shifted(transform.transform_point3(apex)),
                        }
                    })
                });
        each.collect()
    }

    /// The area of the faces, and the volume that they hold if they are closed.
    pub fn mass(&self) -> Mass {
        self.placed_bodies().iter().map(|body| body.mass).sum()
    }

    /// Its properties and those of its parts, unless it has no face.
    pub fn survey(&self) -> Option<Survey> {
        // The instances of a body that are turned alike have one box.
        let mut boxes = HashMap::new();
        let mut parts = BTreeMap::<Owner, Vec<(Placed, Bounds)>>::new();
        for placed @ Placed { instance, body, .. } in self.placed_bodies() {
            let (brep, map) = (&instance.part.brep, &instance.transform.matrix3);
            let key = (
                std::ptr::from_ref(body),
                map.to_cols_array().map(f64::to_bits),
            );
            let Bounds { min, max } = *boxes.entry(key).or_insert_with(|| {
                brep.bounds_of(&Vec::<FaceId>::from_iter(brep.bodies.faces_of(body)), map)
            });
            let bounds =
                Bounds::of([min, max].map(|corner| corner + instance.transform.translation));
            parts
                .entry(placed.owner)
                .or_default()
                .push((placed, bounds));
        }
        let name = |owner: Owner| match owner {
            Owner::Instance(id) => self.scene.instances()[id].name.clone(),
            Owner::Body(number) => format!("body-{}", number + 1),
        };
        (!parts.is_empty()).then(|| Survey {
            whole: Properties::of(parts.values().flatten()),
            parts: parts
                .iter()
                .map(|(&owner, bodies)| (name(owner), Properties::of(bodies.iter())))
                .collect(),
        })
    }

    /// Some properties in words, each after its name.
    pub fn describe_properties(&self, properties: &Properties) -> [(&'static str, String); 4] {
        let Bounds { min, max } = properties.bounds;
        let volume = properties
            .volume
            .map(|volume| precise(volume) + &self.scene.unit("³"));
        [
            ("area", precise(properties.area) + &self.scene.unit("²")),
            ("volume", volume.unwrap_or("none: not closed".into())),
            ("centroid", self.describe_point(properties.centroid)),
            (
                "bounds",
                format!(
                    "{} to {}",
                    self.describe_point(min),
                    self.describe_point(max)
                ),
            ),
        ]
    }

    /// `(1, 2.5, 3)`.
    pub fn describe_point(&self, point: DVec3) -> String {
        self.scene.describe_point(point, &self.tolerance)
    }
}
