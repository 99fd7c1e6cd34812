//! The loops round what a trim leaves of each face.

use super::blade::{Blade, rough_net};
use super::marks::Marks;
use crate::continuity::Tolerance;
use crate::geometry::{BezierCurve, Curve, Path, Support};
use crate::ids::Id;
use crate::make::flaw::Flaw;
use crate::mesh::section::{Tracer, pin};
use crate::mesh::{Corner, Course, Link};
use crate::topology::brep::{Brep, Draft, DraftFace, Extent, Stroke, Trust};
use crate::topology::{EdgeId, FaceId};
use crate::union_find::UnionFind;
use glam::{DVec2, DVec3};
use std::collections::{BTreeMap, BTreeSet};

/// A cut is followed to this share of the gap tolerance.
const ALLOWED: f64 = 0.05;

/// A side of a triangle that stays, with none beyond it in its face. That is on its left.
type Step = [Corner; 2];

/// What some steps in a row run along.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Edge(EdgeId),
    Cut,
}

/// A point of a cut, with its parameters on the face and on the blade.
#[derive(Clone, Copy)]
struct Mark {
    position: DVec3,
    places: [DVec2; 2],
}

/// A stroke, and what it runs along. Loops start with the least, so that edges keep their numbers while a source moves.
type Ranked = ((Way, Option<FaceId>), Stroke);

/// The walk round the triangles that stay.
struct Outline<'a> {
    marks: Marks<'a>,
    kept: Vec<bool>,
    tolerance: &'a Tolerance,
}

fn link(step: &Step) -> Link {
    step.map(|corner| corner.point)
}

impl Outline<'_> {
    /// The triangle beyond a side of one, if it stays and is of the same face.
    fn beyond(&self, place: usize, side: Link) -> Option<usize> {
        let net = &self.marks.net;
        let mut others = net.at(side).iter().map(|&other| other as usize);
        others.find(|&other| {
            other != place
                && self.kept[other]
                && net.triangles[other].face == net.triangles[place].face
        })
    }

    /// The loops round some triangles that hang together.
    fn loops(&self, places: &[usize]) -> Vec<Vec<Step>> {
        let triangles = &self.marks.net.triangles;
        let sides = places
            .iter()
            .flat_map(|&place| triangles[place].links().map(|side| (place, side)));
        let mut left =
            BTreeSet::from_iter(sides.filter(|&(place, side)| self.beyond(place, side).is_none()));
        let mut loops = Vec::new();
        while let Some(&(mut place, mut side)) = left.first() {
            let mut steps = Vec::new();
            while left.remove(&(place, side)) {
                let [from, to, _] = triangles[place].starting_with(side);
                steps.push([from, to]);
                // The next is found by turning about its end, from triangle to triangle.
                for _ in 0..triangles.len() {
                    side = triangles[place]
                        .links()
                        .into_iter()
                        .find(|own| own[0] == to.point)
                        .unwrap_or(side);
                    let Some(next) = self.beyond(place, side) else {
                        break;
                    };
                    place = next;
                }
            }
            loops.push(steps);
        }
        loops
    }

    fn way(&self, step: &Step) -> Way {
        self.marks.net.edge(link(step)).map_or(Way::Cut, Way::Edge)
    }

    /// The strokes of some steps along an edge. If that is closed, they may pass its end.
    fn along_edge(&self, steps: &[Step], edge: EdgeId) -> Vec<Ranked> {
        let stretch = |step: &Step| match self.marks.net.course(link(step)) {
            Course::Edge(_, stretch) => (stretch, step[0].uv),
            Course::Face(..) => ([0.0; 2], step[0].uv),
        };
        let stretches = Vec::from_iter(steps.iter().map(stretch));
        let path = &self.marks.net.brep.edges[edge].path;
        let runs = stretches.chunk_by(|a, b| (a.0[1] - b.0[0]).abs() < 0.5);
        let stroke = |run: &[([f64; 2], DVec2)]| {
            let path = path.part([run[0].0[0], run[run.len() - 1].0[1]])?;
            Some((
                (Way::Edge(edge), None),
                Stroke {
                    path,
                    hint: Some(run[run.len() / 2].1),
                },
            ))
        };
        runs.filter_map(stroke).collect()
    }

    /// The line of two surfaces through some marks.
    fn traced(&self, supports: [&Support; 2], marks: &[Mark]) -> Option<Stroke> {
        let tracer = Tracer {
            supports,
            allowed: ALLOWED * self.tolerance.gap,
            size: self.tolerance.size,
        };
        let mut stations = Vec::from_iter(
            marks
                .iter()
                .map(|mark| tracer.station(mark.position, mark.places)),
        );
        let pairs = marks.array_windows().zip(&stations);
        let is_against = pairs
            .map(|([a, b], station)| station.tangent.dot(b.position - a.position))
            .sum::<f64>()
            < 0.0;
        if is_against {
            stations.reverse();
        }
        let mut pieces = tracer.trace(&stations);
        if is_against {
            BezierCurve::reverse_all(&mut pieces);
        }
        pin(
            &mut pieces,
            [marks[0].position, marks[marks.len() - 1].position],
        );
        let path = Path::new(pieces)?;
        let middle = marks.iter().min_by(|a, b| {
            a.position
                .distance(path.at(0.5))
                .total_cmp(&b.position.distance(path.at(0.5)))
        })?;
        Some(Stroke {
            hint: Some(middle.places[0]),
            path,
        })
    }

    /// The strokes of some steps of a cut across a surface: one for each face of the blade.
    fn along_cut(&self, steps: &[Step], support: &Support) -> Vec<Ranked> {
        let Marks {
            net,
            blade,
            readings,
            ..
        } = &self.marks;
        let corners = [steps[0][0]]
            .into_iter()
            .chain(steps.iter().map(|step| step[1]));
        let mut runs: Vec<(Option<FaceId>, Vec<Mark>)> = Vec::new();
        for corner in corners {
            let reading = &readings[corner.point as usize];
            let mark = Mark {
                position: net.position(corner.point),
                places: [corner.uv, reading.uv],
            };
            match runs.last_mut() {
                Some((face, marks)) if *face == reading.face => marks.push(mark),
                Some((face, marks)) => {
                    let last = marks[marks.len() - 1];
                    let (middle, reach) = (
                        last.position.midpoint(mark.position),
                        last.position.distance(mark.position),
                    );
                    let found = blade.corner([*face, reading.face], support, middle, corner.uv);
                    let position = found
                        .filter(|own| own.distance(middle) <= 2.0 * reach + blade.grain())
                        .unwrap_or(last.position);
                    marks.push(Mark { position, ..last });
                    runs.push((reading.face, vec![Mark { position, ..mark }, mark]));
                }
                None => runs.push((reading.face, vec![mark])),
            }
        }
        // A cut that closes on itself may have been entered anywhere along a face of the blade.
        if runs.len() > 1 && steps[0][0].point == steps[steps.len() - 1][1].point {
            let (_, first) = runs.remove(0);
            runs.last_mut()
                .into_iter()
                .for_each(|(_, last)| last.extend(&first[1..]));
        }
        let stroke = |(face, marks): (Option<FaceId>, Vec<Mark>)| {
            Some((
                (Way::Cut, face),
                self.traced([support, blade.support(face)], &marks)?,
            ))
        };
        runs.into_iter().filter_map(stroke).collect()
    }

    fn strokes(&self, mut steps: Vec<Step>, support: &Support) -> Vec<Ranked> {
        let turns = |k: &usize| {
            self.way(&steps[*k]) != self.way(&steps[(k + steps.len() - 1) % steps.len()])
        };
        let start = (0..steps.len()).find(turns).unwrap_or(0);
        steps.rotate_left(start);
        let runs = steps
            .chunk_by(|a, b| self.way(a) == self.way(b))
            .flat_map(|run| match self.way(&run[0]) {
                Way::Edge(edge) => self.along_edge(run, edge),
                Way::Cut => self.along_cut(run, support),
            });
        let mut strokes = Vec::from_iter(
            runs.filter(|(_, stroke)| stroke.path.polygon_length > self.tolerance.gap),
        );
        let least = (0..strokes.len())
            .min_by_key(|&k| strokes[k].0)
            .unwrap_or(0);
        strokes.rotate_left(least);
        strokes
    }

    /// Adds the face of some triangles.
    fn add_piece(&self, id: FaceId, places: &[usize], like: &DraftFace, draft: &mut Draft) {
        let face = &self.marks.net.brep.faces[id];
        let mut loops = Vec::from_iter(
            self.loops(places)
                .into_iter()
                .map(|steps| self.strokes(steps, &face.support)),
        );
        loops.retain(|strokes| !strokes.is_empty());
        loops.sort_by_key(|strokes| strokes[0].0);
        // The loops of a flat B-spline lie on its plane.
        let plain = |(_, stroke): Ranked| Stroke {
            hint: stroke.hint.filter(|_| !face.is_flattened()),
            ..stroke
        };
        let loops = loops
            .into_iter()
            .map(|strokes| draft.loop_of(strokes.into_iter().map(plain).collect()))
            .collect();
        draft.faces.push(DraftFace {
            loops,
            trust: Trust::Directions,
            is_flipped: like.is_flipped,
            turns_sheet: like.turns_sheet,
            extent: Extent::Trimmed,
            ..DraftFace::new(face.label.clone(), face.surface.clone())
        });
    }
}

/// What is left of the faces that a blade changes, when each shell keeps only its piece that is nearest to a point.
/// With the draft comes each of those faces, and how many of its faces that one has become.
pub fn trimmed(
    brep: &Brep,
    blade: &Blade,
    keep: DVec3,
    tolerance: &Tolerance,
) -> Result<(Draft, Vec<(FaceId, usize)>), Flaw> {
    let marks = Marks::new(
        rough_net(brep, tolerance, tolerance.size)?,
        blade,
        tolerance.gap,
    );
    let outline = Outline {
        kept: marks.kept(keep),
        marks,
        tolerance,
    };
    let triangles = &outline.marks.net.triangles;
    let gone = triangles
        .iter()
        .zip(&outline.kept)
        .filter(|(_, is_kept)| !**is_kept);
    let mut pieces: BTreeMap<FaceId, BTreeMap<usize, Vec<usize>>> = gone
        .map(|(triangle, _)| (triangle.face, BTreeMap::new()))
        .collect();
    if pieces.is_empty() || !outline.kept.contains(&true) {
        let touch =
            (0..outline.marks.readings.len() as u32).find(|&point| outline.marks.is_on(point));
        return Err(match touch {
            Some(point) => Flaw::new(
                "it meets the faces, and does not cut them apart",
                "make it reach right across, or close it",
            )
            .at(outline.marks.net.position(point)),
            None => Flaw::new(
                "it misses the faces",
                "move it, or project it in another direction",
            ),
        });
    }
    let staying = Vec::from_iter(
        (0..triangles.len())
            .filter(|&place| outline.kept[place] && pieces.contains_key(&triangles[place].face)),
    );
    let mut together = UnionFind::new(triangles.len());
    for &place in &staying {
        let others = triangles[place]
            .links()
            .into_iter()
            .filter_map(|side| outline.beyond(place, side));
        others.for_each(|other| together.join(place, other));
    }
    for place in staying {
        pieces
            .entry(triangles[place].face)
            .or_default()
            .entry(together.find(place))
            .or_default()
            .push(place);
    }
    let (mut draft, old) = (Draft::default(), brep.to_draft());
    for (&face, own) in &pieces {
        own.values().for_each(|places| {
            outline.add_piece(face, places, &old.faces[face.index()], &mut draft)
        });
    }
    Ok((
        draft,
        pieces
            .into_iter()
            .map(|(face, own)| (face, own.len()))
            .collect(),
    ))
}
