//! Finds the nearest point of a model or a mesh to any other.

use super::specimen::Specimen;
use crate::error::Error;
use crate::geometry::{Bounds, Curve, distance_to_segment, nearest_in_triangle};
use crate::mesh::{Density, MeshLimits};
use crate::model::Model;
use crate::scene::{Instance, Item};
use crate::topology::{EdgeId, FaceId};
use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;
use rstar::{AABB, PointDistance, RTree, RTreeObject};
use smallvec::SmallVec;

/// The triangles of surfaces are within this share of the model's size, and turn by no more degrees than this.
/// That decides how long a search takes, and not how right it is.
const TOLERANCE: f64 = 5e-4;
const TURN: f64 = 25.0;
/// A small one is nearer: with that turn, by well under this share of its size.
const BULGE: f64 = 0.15;
/// Two distances that differ by less than this share of the size are one.
const SAME: f64 = 1e-10;

/// A triangle, as an R-tree holds it. That is searched by the least distance that its surface can have.
struct Leaf {
    corners: [DVec3; 3],
    /// The farthest that it lies from what it stands for.
    slack: f64,
    number: u32,
}

impl Leaf {
    /// The weights of its corners at its nearest point to another, and that point.
    fn nearest(&self, point: DVec3) -> (DVec3, DVec3) {
        let weights = nearest_in_triangle(point, self.corners);
        (weights, (0..3).map(|k| weights[k] * self.corners[k]).sum())
    }

    fn normal(&self) -> DVec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).normalize_or_zero()
    }
}

impl RTreeObject for Leaf {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        Bounds::of(self.corners).grown(self.slack).envelope()
    }
}

impl PointDistance for Leaf {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let point = DVec3::from(*point);
        (self.nearest(point).1.distance(point) - self.slack)
            .max(0.0)
            .powi(2)
    }
}

/// What is behind one triangle of some surfaces.
#[derive(Clone, Copy)]
struct Backing {
    /// Its place among the ruler's instances.
    instance: usize,
    face: FaceId,
    places: [DVec2; 3],
    /// The edge that the side after each corner is a chord of.
    edges: [Option<EdgeId>; 3],
    /// See [`Leaf::slack`].
    slack: f64,
}

/// The triangles of one face that are near a point, and face one way.
struct Lead {
    /// Of the first of them.
    backing: Backing,
    normal: DVec3,
    /// Of the nearest.
    distance: f64,
    uv: DVec2,
    /// The least distance that the face can have there.
    least: f64,
    /// Those of the face that are near too.
    edges: SmallVec<[EdgeId; 4]>,
}

/// A point of a model or a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub position: DVec3,
    /// Towards the outside.
    pub normal: DVec3,
    /// A mesh has no faces.
    pub face: Option<Item>,
}

/// The nearest of some spots to a point. Where several faces have it, at an edge or a corner, the one that looks
/// most squarely towards the point or away tells which side that is on.
fn nearer(point: DVec3, same: f64, best: Option<Spot>, next: Spot) -> Option<Spot> {
    let Some(best) = best else { return Some(next) };
    let gain = best.position.distance(point) - next.position.distance(point);
    let [own, other] = [best, next].map(|spot| (point - spot.position).dot(spot.normal).abs());
    Some(if gain > same || (gain > -same && other > own) {
        next
    } else {
        best
    })
}

/// A model or a mesh, ready to be searched.
pub struct Ruler<'a> {
    pub positions: Vec<DVec3>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, if there are surfaces.
    backings: Vec<Backing>,
    /// Each with the inverse of its transform.
    instances: Vec<(&'a Instance, DAffine3)>,
    tree: RTree<Leaf>,
    /// See [`SAME`].
    same: f64,
}

impl<'a> Ruler<'a> {
    /// Surfaces are meshed for it.
    pub fn new(specimen: &'a Specimen) -> Result<Self, Error> {
        let mut ruler = Self {
            positions: Vec::new(),
            triangles: Vec::new(),
            backings: Vec::new(),
            instances: Vec::new(),
            tree: RTree::new(),
            same: 0.0,
        };
        match specimen {
            Specimen::Surfaces(model) => ruler.add_surfaces(model)?,
            Specimen::Polygons(mesh) => {
                (ruler.positions, ruler.triangles) =
                    (mesh.positions.clone(), mesh.triangles.clone())
            }
        }
        let leaves = (0..ruler.triangles.len()).into_par_iter().map(|k| Leaf {
            corners: ruler.corners(k),
            slack: ruler.backings.get(k).map_or(0.0, |backing| backing.slack),
            number: k as u32,
        });
        ruler.tree = RTree::bulk_load(leaves.collect());
        let bounds = Bounds::of(ruler.positions.iter().copied());
        ruler.same = SAME * bounds.diagonal() + bounds.rounding();
        Ok(ruler)
    }

    fn add_surfaces(&mut self, model: &'a Model) -> Result<(), Error> {
        let limits = MeshLimits {
            tolerance: Some(TOLERANCE * model.tolerance.size),
            max_turn: Some(TURN),
            max_edge: None,
        };
        for places in model.parts() {
            let brep = &places[0].part.brep;
            let faces = brep.faces.ids().collect();
            let stock = model.stock_of(places[0], &faces, Density::Within(limits))?;
            let (net, gap) = (stock.whole_net(), stock.widest_gap());
            for instance in places {
                let first = self.positions.len() as u32;
                self.positions.extend(
                    net.positions()
                        .map(|position| instance.transform.transform_point3(position)),
                );
                for triangle in &net.triangles {
                    let mut triangle = *triangle;
                    if brep.bodies.is_flipped[triangle.face] {
                        triangle.corners.swap(1, 2);
                    }
                    self.triangles
                        .push(triangle.corners.map(|corner| first + corner.point));
                    self.backings.push(Backing {
                        instance: self.instances.len(),
                        face: triangle.face,
                        places: DVec3::AXES.map(|weights| triangle.place(brep, weights)),
                        edges: triangle.links().map(|side| net.edge(side)),
                        slack: instance.scale()
                            * (gap
                                + net
                                    .target
                                    .tolerance
                                    .min(BULGE * Bounds::of(net.corners(&triangle)).diagonal())),
                    });
                }
                self.instances
                    .push((instance, instance.transform.inverse()));
            }
        }
        Ok(())
    }

    /// The corners of a triangle.
    pub fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].map(|k| self.positions[k as usize])
    }

    /// The face that a triangle is of, if there are surfaces.
    pub fn face_of(&self, triangle: usize) -> Option<Item> {
        let Backing { instance, face, .. } = *self.backings.get(triangle)?;
        Some(self.instances[instance].0.items[face])
    }

    /// The triangles whose surfaces may have the nearest point to another, the likeliest first. Each comes with its
    /// distance, and with a distance that the nearest point is surely within.
    fn near(&self, point: DVec3) -> impl Iterator<Item = (&Leaf, f64, f64)> {
        let mut reach = f64::INFINITY;
        self.tree
            .nearest_neighbor_iter_with_distance_2(point.to_array())
            .map_while(move |(leaf, least_squared)| {
                (least_squared <= reach * reach).then(|| {
                    let distance = leaf.nearest(point).1.distance(point);
                    reach = reach.min(distance + leaf.slack + self.same);
                    (leaf, distance, reach)
                })
            })
    }

    /// Where the nearest point of the surfaces may be, the nearest triangles first.
    fn leads(&self, point: DVec3) -> SmallVec<[Lead; 4]> {
        let mut leads = SmallVec::<[Lead; 4]>::new();
        for (leaf, distance, reach) in self.near(point) {
            let (backing, normal, least) = (
                self.backings[leaf.number as usize],
                leaf.normal(),
                distance - leaf.slack,
            );
            // Round a thin edge, one face comes near twice.
            let is_alike = |lead: &Lead| {
                (lead.backing.instance, lead.backing.face) == (backing.instance, backing.face)
                    && lead.normal.dot(normal) >= 0.0
            };
            let place = leads.iter().position(is_alike).unwrap_or_else(|| {
                leads.push(Lead {
                    backing,
                    normal,
                    distance: f64::INFINITY,
                    uv: DVec2::ZERO,
                    least,
                    edges: SmallVec::new(),
                });
                leads.len() - 1
            });
            let lead = &mut leads[place];
            if distance < lead.distance {
                let (weights, _) = leaf.nearest(point);
                (lead.distance, lead.uv) = (
                    distance,
                    (0..3).map(|k| weights[k] * backing.places[k]).sum(),
                );
            }
            for (k, edge) in (0..3).filter_map(|k| Some((k, backing.edges[k]?))) {
                let [from, to] = [k, (k + 1) % 3].map(|corner| leaf.corners[corner]);
                if !lead.edges.contains(&edge)
                    && distance_to_segment(point, from, to) - leaf.slack <= reach
                {
                    lead.edges.push(edge);
                }
            }
        }
        leads.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        leads
    }

    /// The nearest point of a lead's face to another: the foot, if that is in the face, or a point of an edge.
    fn follow(&self, lead: &Lead, point: DVec3) -> Spot {
        let (instance, inverse) = self.instances[lead.backing.instance];
        let (brep, id) = (&instance.part.brep, lead.backing.face);
        let (face, own) = (&brep.faces[id], inverse.transform_point3(point));
        let foot = face.support.foot(own, lead.uv);
        let on_edges = lead
            .edges
            .iter()
            .map(|&edge| &brep.edges[edge].path)
            .map(|path| path.at(path.closest(own).t));
        let on_edge = on_edges.min_by(|a, b| a.distance(own).total_cmp(&b.distance(own)));
        let on_edge = on_edge.filter(|at| {
            at.distance(own) <= foot.distance + self.same / instance.scale()
                || !face.contains(foot.uv)
        });
        let [at, u, v] = face
            .support
            .tangents(on_edge.map_or(foot, |at| face.support.foot(at, lead.uv)).uv);
        // An edge may lie a little off its face, and both are of the model.
        let position = on_edge
            .filter(|edge| edge.distance(own) < at.distance(own))
            .unwrap_or(at);
        let outward = if brep.bodies.is_flipped[id] {
            v.cross(u)
        } else {
            u.cross(v)
        };
        Spot {
            position: instance.transform.transform_point3(position),
            normal: instance
                .transform
                .transform_vector3(outward)
                .normalize_or(lead.normal),
            face: Some(instance.items[id]),
        }
    }

    /// Its nearest point to another, unless it has no triangle.
    pub fn nearest(&self, point: DVec3) -> Option<Spot> {
        if self.backings.is_empty() {
            let spot = |(leaf, ..): (&Leaf, f64, f64)| Spot {
                position: leaf.nearest(point).1,
                normal: leaf.normal(),
                face: None,
            };
            return self
                .near(point)
                .map(spot)
                .fold(None, |best, next| nearer(point, self.same, best, next));
        }
        self.leads(point).iter().fold(None, |best, lead| {
            let least = lead.least.max(self.same);
            match best {
                Some(Spot { position, .. }) if position.distance(point) <= least => best,
                _ => nearer(point, self.same, best, self.follow(lead, point)),
            }
        })
    }

    /// How far a point is from it. That is negative inside it, or behind it.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.nearest(point).map_or(
            0.0,
            |Spot {
                 position, normal, ..
             }| {
                point
                    .distance(position)
                    .copysign((point - position).dot(normal))
            },
        )
    }

    /// Its nearest triangle to a point, and the weights of the corners there.
    pub fn locate(&self, point: DVec3) -> Option<(usize, DVec3)> {
        let (leaf, ..) = self.near(point).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((leaf.number as usize, leaf.nearest(point).0))
    }

    /// The start of each side that only one triangle has, with the unit direction that leads off that triangle there.
    pub fn rims(&self) -> Vec<(DVec3, DVec3)> {
        let sides = self
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
        let mut sides = Vec::from_iter(sides);
        let ends = |&[from, to, _]: &[u32; 3]| [from.min(to), from.max(to)];
        sides.par_sort_unstable_by_key(ends);
        let alone = sides
            .chunk_by(|own, next| ends(own) == ends(next))
            .filter(|run| run.len() == 1);
        let rim = |run: &[[u32; 3]]| {
            let [from, to, tip] = run[0].map(|k| self.positions[k as usize]);
            Some((from, (from - tip).reject_from(to - from).try_normalize()?))
        };
        alone.filter_map(rim).collect()
    }

    /// The point of the model that a point of one of its triangles stands for.
    pub fn settle(&self, point: DVec3) -> DVec3 {
        let spot = (!self.backings.is_empty())
            .then(|| self.nearest(point))
            .flatten();
        spot.map_or(point, |spot| spot.position)
    }
}
