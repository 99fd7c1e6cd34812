//! The seams and vertices of a part, as they are before anything moves.

use super::request::Request;
use super::seam::{Course, Seam, peaks_of};
use crate::continuity::{Figure, JointGauge, measure};
use crate::geometry::{Curve, Side};
use crate::ids::Id;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, CoedgeId, Edge, Joint};
use crate::union_find::UnionFind;
use glam::DVec2;
use rayon::prelude::*;

/// The two sides of a tear end together if they do so within this many times its width.
const SAME_END: f64 = 4.0;

fn border(brep: &Brep, each: CoedgeId, request: &Request) -> Option<Side> {
    brep.faces[each.face].border_under(brep.coedge(each), request.tolerance.gap)
}

/// The coedge that takes an edge along as its face moves. An edge can slide on the other face only
/// if that runs on beyond it, as an analytic one always does.
pub fn carrier(brep: &Brep, edge: &Edge, request: &Request) -> Option<CoedgeId> {
    edge.uses.iter().copied().min_by_key(|&each| {
        let is_open = border(brep, each, request).is_none();
        (
            !brep.faces[each.face].is_free_form(),
            is_open,
            request.held.contains(&each.face),
        )
    })
}

/// The parameters of a coedge's own curve on its face.
pub fn place_of(brep: &Brep, each: CoedgeId, t: f64) -> DVec2 {
    let coedge = brep.coedge(each);
    brep.faces[each.face]
        .support
        .foot(coedge.own_path().at(t), coedge.near(t))
        .uv
}

/// Every joint with a side that `is_wanted`, and the knot lines of those faces.
pub fn joints(brep: &Brep, is_wanted: impl Fn(FaceId) -> bool + Sync) -> Vec<Joint> {
    let tears = brep.tears.iter().copied().map(Joint::Edges);
    let edges = brep
        .shared_edges()
        .chain(tears)
        .filter(|joint| joint.faces().into_iter().any(&is_wanted));
    let knots = brep
        .faces
        .ids()
        .filter(|&face| is_wanted(face))
        .flat_map(|face| brep.knot_lines(face));
    edges.chain(knots).collect()
}

fn seam_of(brep: &Brep, mut joint: Joint, request: &Request) -> Seam {
    let tolerance = &request.tolerance;
    let mut borders = [None; 2];
    if let Joint::Edges(uses) = &mut joint {
        if carrier(brep, brep.edge_of(uses[0]), request) == Some(uses[1]) {
            uses.reverse();
        }
        borders = uses.map(|each| border(brep, each, request));
    }
    let measured = measure(&JointGauge {
        brep,
        joint: &joint,
        tolerance,
    });
    let sharpest = measured.angle.map_or(0.5, |peak| peak.share);
    let mut seam = Seam::new(
        Course::Joint(joint, borders),
        joint.faces(),
        peaks_of(&measured, tolerance),
        sharpest,
    );
    // Two whole faces are judged from side to side, which may be further than from edge to surface.
    if borders[0].is_some() && seam.faces.iter().all(|&face| brep.faces[face].is_whole) {
        seam.wake(brep, tolerance);
        let gaps = seam
            .samples
            .iter()
            .map(|sample| sample.before[Figure::Gap].length());
        seam.peaks[Figure::Gap] = gaps.fold(seam.peaks[Figure::Gap], f64::max);
    }
    seam
}

/// The vertices, with those at the two sides of a tear as one.
fn clusters(brep: &Brep) -> UnionFind {
    let mut clusters = UnionFind::new(brep.vertices.len());
    for &tear in &brep.tears {
        let [own, other] = tear.map(|each| brep.edge_of(each));
        let reach = (SAME_END * brep.width_of(tear)).min(own.path.polygon_length / SAME_END);
        for (a, b) in own
            .vertices
            .into_iter()
            .flat_map(|a| other.vertices.map(|b| (a, b)))
        {
            if brep.vertices[a].distance(brep.vertices[b]) <= reach {
                clusters.join(a.index(), b.index());
            }
        }
    }
    clusters
}

/// At each vertex, what holds the ends of its edges together.
fn vertices(brep: &Brep, request: &Request) -> Vec<Seam> {
    let mut clusters = clusters(brep);
    let mut ends = vec![Vec::<(FaceId, DVec2)>::new(); clusters.count()];
    for edge in brep.edges.values() {
        let Some(each) = carrier(brep, edge, request) else {
            continue;
        };
        for (vertex, t) in edge.vertices.into_iter().zip([0.0, 1.0]) {
            let known = &mut ends[clusters.find(vertex.index())];
            if known.iter().all(|&(face, _)| face != each.face) {
                known.push((each.face, place_of(brep, each, t)));
            }
        }
    }
    let pairs = ends.iter().flat_map(|ends| {
        (0..ends.len()).flat_map(move |k| ends[..k].iter().map(move |&other| [ends[k], other]))
    });
    let pairs = pairs.filter(|pair| {
        pair.iter()
            .any(|&(face, _)| brep.faces[face].is_free_form())
    });
    let seam = |pair: [(FaceId, DVec2); 2]| {
        let [a, b] = pair.map(|(face, uv)| brep.faces[face].support.position(uv));
        let peaks = [
            a.distance(b) / request.tolerance.gap,
            f64::INFINITY,
            f64::INFINITY,
        ];
        Seam::new(
            Course::Vertex(pair.map(|(_, uv)| uv)),
            pair.map(|(face, _)| face),
            peaks,
            0.0,
        )
    };
    pairs.map(seam).collect()
}

/// Every seam and vertex that has a free-form side.
pub fn seams(brep: &Brep, request: &Request) -> Vec<Seam> {
    let joints = joints(brep, |face| brep.faces[face].is_free_form());
    let mut seams: Vec<_> = joints
        .into_par_iter()
        .map(|joint| seam_of(brep, joint, request))
        .collect();
    seams.extend(vertices(brep, request));
    seams
}
