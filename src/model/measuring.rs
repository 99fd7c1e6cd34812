//! Distances, angles, lengths and radii, between the points, edges and faces that a user picks.

use super::results::Model;
use crate::continuity::Figure;
use crate::geometry::{Curve, Path, Uv, degrees_between, steps};
use crate::scene::Instance;
use crate::text::{figure, precise};
use crate::topology::{ElementId, FaceId, Patches};
use glam::DVec3;

/// A search for the shortest distance starts from the nearest few of about so many points each way on a feature.
const SAMPLES: usize = 12;
const STARTS: usize = 6;
/// It goes back and forth between the two this often at most, and until it gains less than this share of the size.
const MOST_ROUNDS: usize = 500;
const SETTLED: f64 = 1e-13;
/// A radius of more than so many sizes of the model is straight.
const STRAIGHT: f64 = 1e6;
/// A vertex is easier to hit than an edge, by this factor.
const VERTEX_REACH: f64 = 1.5;
/// The polyline that shows an edge is within this share of its length.
const SHOWN: f64 = 1e-4;

/// A click on a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pick {
    pub element: ElementId,
    pub uv: Uv,
    /// How near an edge or a vertex must be, to be what is meant.
    pub reach: f64,
    /// Whether it means a point, and not the edge or the face that it is on.
    pub is_point: bool,
}

/// What some picks come to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measured {
    /// In words.
    pub lines: Vec<String>,
    /// Polylines along what was picked. A point is one of a single point.
    pub outlines: Vec<Vec<DVec3>>,
    /// The shortest line between two features, or the arms of an angle, with its figure.
    pub dimension: Option<(Vec<DVec3>, String)>,
}

/// What a pick means.
enum Feature<'a> {
    Point(DVec3),
    Edge(Path),
    Face(&'a Instance, FaceId),
}

impl Feature<'_> {
    /// Its nearest point to another.
    fn nearest(&self, point: DVec3) -> DVec3 {
        match *self {
            Self::Point(own) => own,
            Self::Edge(ref path) => path.at(path.closest(point).t),
            Self::Face(instance, face) => {
                let own = instance.transform.inverse().transform_point3(point);
                instance
                    .transform
                    .transform_point3(instance.part.brep.nearest(face, own))
            }
        }
    }

    /// Itself if it is an edge, and the edges of a face.
    fn edges(&self) -> Vec<Path> {
        match *self {
            Self::Point(_) => Vec::new(),
            Self::Edge(ref path) => vec![path.clone()],
            Self::Face(instance, face) => {
                let coedges = instance.part.brep.faces[face].coedges();
                coedges
                    .filter_map(|coedge| coedge.path.transformed(&instance.transform))
                    .collect()
            }
        }
    }

    /// Points all over it.
    fn samples(&self) -> Vec<DVec3> {
        let edges = self.edges();
        let count = (4 * SAMPLES).div_ceil(edges.len().max(1));
        let mut points = Vec::from_iter(
            edges
                .iter()
                .flat_map(|path| steps(count).map(|t| path.at(t))),
        );
        match *self {
            Self::Point(own) => points.push(own),
            Self::Edge(_) => {}
            Self::Face(instance, face) => {
                let face = &instance.part.brep.faces[face];
                let inner = face
                    .samples([SAMPLES; 2])
                    .into_iter()
                    .map(|uv| face.support.position(uv));
                points.extend(inner.map(|point| instance.transform.transform_point3(point)));
            }
        }
        points
    }

    /// Its tangent or its normal near a point.
    fn direction(&self, point: DVec3) -> Option<DVec3> {
        match *self {
            Self::Point(_) => None,
            Self::Edge(ref path) => path.sample(path.closest(point).t).slope.try_normalize(),
            Self::Face(instance, face) => {
                let support = &instance.part.brep.faces[face].support;
                let uv = support
                    .search(instance.transform.inverse().transform_point3(point))
                    .uv;
                let [_, u, v] = support.tangents(uv);
                instance
                    .transform
                    .transform_vector3(u.cross(v))
                    .try_normalize()
            }
        }
    }
}

/// The ends of the shortest line between two features of a model of some size. Each step to the nearest point of the
/// other shortens it.
fn shortest([own, other]: [&Feature; 2], size: f64) -> [DVec3; 2] {
    let length = |[from, to]: &[DVec3; 2]| from.distance(*to);
    let mut lines = Vec::from_iter(
        own.samples()
            .into_iter()
            .map(|from| [from, other.nearest(from)]),
    );
    lines.extend(other.samples().into_iter().map(|to| [own.nearest(to), to]));
    lines.sort_by(|a, b| length(a).total_cmp(&length(b)));
    let settle = |&start: &[DVec3; 2]| {
        let mut line = start;
        for _ in 0..MOST_ROUNDS {
            let from = own.nearest(line[1]);
            let next = [from, other.nearest(from)];
            if length(&line) - length(&next) <= SETTLED * size {
                break;
            }
            line = next;
        }
        line
    };
    lines
        .iter()
        .take(STARTS)
        .map(settle)
        .min_by(|a, b| length(a).total_cmp(&length(b)))
        .unwrap_or_default()
}

impl Model {
    /// The radius of a curvature, in words.
    fn radius(&self, curvature: f64) -> String {
        match curvature.abs() * STRAIGHT * self.tolerance.size > 1.0 {
            true => figure(curvature.abs().recip()) + &self.scene.unit(""),
            false => "infinite".into(),
        }
    }

    /// `radius 2 mm` of a curve, or `radii 2 mm, infinite` of a surface, with the tighter first.
    pub fn describe_radius(&self, element: ElementId, uv: Uv) -> String {
        let patch = self.scene.patch(element);
        let described = match patch.is_curve() {
            true => patch
                .curve_point(uv[0])
                .curvature
                .map(|bend| format!("radius {}", self.radius(bend.length()))),
            false => patch.surface_point(uv).curvature.map(|all| {
                let [a, b] = all.principal.map(f64::abs);
                format!("radii {}, {}", self.radius(a.max(b)), self.radius(a.min(b)))
            }),
        };
        described.unwrap_or("no radius".into())
    }

    /// What a pick means, and its name: a vertex or an edge that is within reach, or else the face.
    fn feature(&self, pick: &Pick) -> (Feature<'_>, String) {
        let (scene, position) = (
            &self.scene,
            self.scene.patch(pick.element).position(pick.uv),
        );
        let item = scene.item_of(pick.element);
        let face = self.face_of(pick.element);
        let edges: Vec<(Path, String)> =
            match face {
                Some((instance, face)) => {
                    let brep = &instance.part.brep;
                    let edge = |each| {
                        Some((
                            brep.edge_of(each).path.transformed(&instance.transform)?,
                            scene.use_name(instance, each),
                        ))
                    };
                    brep.coedges_of(face).filter_map(edge).collect()
                }
                None => Vec::from_iter(scene.definition(item).and_then(|curve| {
                    Some((Path::new(curve.pieces())?, scene.name_of(item).into()))
                })),
            };
        let away = |point: &DVec3| point.distance(position);
        let vertex = edges
            .iter()
            .flat_map(|(path, _)| path.ends())
            .min_by(|a, b| away(a).total_cmp(&away(b)));
        let feet = edges
            .into_iter()
            .map(|(path, name)| (path.at(path.closest(position).t), path, name));
        let edge = feet
            .min_by(|a, b| away(&a.0).total_cmp(&away(&b.0)))
            .filter(|(foot, ..)| away(foot) <= pick.reach);
        match (
            vertex.filter(|vertex| away(vertex) <= VERTEX_REACH * pick.reach),
            edge,
            face,
        ) {
            (Some(vertex), ..) => (Feature::Point(vertex), "Vertex".into()),
            (_, Some((foot, _, name)), _) if pick.is_point => {
                (Feature::Point(foot), format!("Point on {name}"))
            }
            (_, Some((_, path, name)), _) => (Feature::Edge(path), name),
            (.., Some((instance, face))) if !pick.is_point => {
                (Feature::Face(instance, face), scene.name_of(item).into())
            }
            _ => (
                Feature::Point(position),
                format!("Point on {}", scene.name_of(item)),
            ),
        }
    }

    /// What there is to say of one feature, which was picked at a point.
    fn describe_feature(&self, feature: &Feature, pick: &Pick, point: DVec3) -> String {
        match *feature {
            Feature::Point(own) => self.describe_point(own),
            Feature::Edge(ref path) => {
                let radius = self.radius(path.bend(path.closest(point).t).length());
                format!(
                    "length {}{}, radius {radius}",
                    precise(path.true_length()),
                    self.scene.unit("")
                )
            }
            Feature::Face(instance, face) => {
                let area = instance.part.brep.faces[face].exact_mass(DVec3::ZERO).area
                    * instance.scale().powi(2);
                format!(
                    "area {}{}, {}",
                    precise(area),
                    self.scene.unit("²"),
                    self.describe_radius(pick.element, pick.uv)
                )
            }
        }
    }

    /// Each pick alone; the distance and the angle between two; or the angle at the second of three.
    pub fn measure_picks(&self, picks: &[Pick]) -> Measured {
        let mut measured = Measured::default();
        let mut features = Vec::new();
        for pick in picks {
            let (feature, name) = self.feature(pick);
            let point = feature.nearest(self.scene.patch(pick.element).position(pick.uv));
            measured.lines.push(format!(
                "{name}: {}",
                self.describe_feature(&feature, pick, point)
            ));
            measured.outlines.extend(
                feature
                    .edges()
                    .iter()
                    .map(|path| path.flatten(SHOWN * path.polygon_length)),
            );
            measured.outlines.push(vec![point]);
            features.push((feature, point));
        }
        let degrees = |angle: f64| format!("{}°", (angle * 1e3).round() / 1e3);
        match &features[..] {
            [(own, here), (other, there)] => {
                let line @ [from, to] = shortest([own, other], self.tolerance.size);
                let distance = precise(self.tolerance.denoised(Figure::Gap, from.distance(to)))
                    + &self.scene.unit("");
                measured.lines.push(format!(
                    "Distance {distance}, by {}",
                    self.describe_point(to - from)
                ));
                if let Some((a, b)) = own.direction(*here).zip(other.direction(*there)) {
                    let acute = degrees_between(a, b).min(degrees_between(a, -b));
                    // A face's direction is across it, and an edge's is along it.
                    let are_alike = std::mem::discriminant(own) == std::mem::discriminant(other);
                    let angle = if are_alike { acute } else { 90.0 - acute };
                    measured.lines.push(format!(
                        "Angle {}, or {}, where they were picked",
                        degrees(angle),
                        degrees(180.0 - angle)
                    ));
                }
                measured.dimension = Some((line.into(), distance));
            }
            &[(_, from), (_, corner), (_, to)] => {
                let angle = degrees(degrees_between(from - corner, to - corner));
                measured.lines.push(format!("Angle {angle}, at the second"));
                measured.dimension = Some((vec![from, corner, to], angle));
            }
            _ => {}
        }
        measured
    }
}
