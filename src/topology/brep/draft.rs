//! Faces, edges and vertices as a file gives them, before anything is worked out.

use crate::geometry::{Bounds, Chart, Interval, Path, Side, Support, lerp};
use crate::ids::{Id, Table};
use crate::style::Style;
use crate::topology::ids::{EdgeId, FaceId, VertexId};
use glam::{DAffine3, DVec2, DVec3};
use smallvec::SmallVec;
use std::sync::Arc;

/// Curves whose ends are within this share of their loop's size follow each other. Across a wider
/// gap, an edge is missing.
const FOLLOWS: f64 = 1e-3;
/// A curve shorter than this share of its loop's size stands for a pole, or is a leftover.
const SPECK: f64 = 1e-6;
/// No more curves than this are put in order, since that takes the square of their number.
const MOST_SORTED: usize = 2000;
/// An edge ends at a pole if it comes within this share of its own length.
pub(super) const AT_POLE: f64 = 1e-3;

/// What a face is called, and how it looks.
#[derive(Clone, Debug, Default)]
pub struct Label {
    /// Its name in the file, if it has one.
    pub name: Option<String>,
    /// Its entity number, or its line.
    pub number: usize,
    pub style: Style,
}

/// How far the directions of a face's loops can be believed. They decide only what the shape of
/// the loops cannot, as when one circle cuts a sphere in two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trust {
    /// The format gives them no meaning.
    None,
    /// The same, and each is a hole in the whole surface.
    Holes,
    /// The face is to the left of each, seen against the surface's own normal.
    Directions,
    /// The same, and one loop is marked as the outer.
    OuterLoop,
}

impl Trust {
    /// Whether the directions mean anything.
    pub(super) fn is_directed(self) -> bool {
        matches!(self, Self::Directions | Self::OuterLoop)
    }
}

/// How much of its surface a face is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    /// Its loops are to tell.
    Unknown,
    Whole,
    Trimmed,
}

/// A curve between two vertices.
#[derive(Clone, Debug)]
pub struct DraftEdge {
    pub path: Arc<Path>,
    pub vertices: [VertexId; 2],
}

/// One face's use of an edge.
#[derive(Clone, Debug)]
pub struct DraftCoedge {
    pub edge: EdgeId,
    /// Whether the loop runs the way that the edge does.
    pub is_forward: bool,
    /// Parameters of the surface near the middle of the edge.
    pub hint: Option<DVec2>,
    /// The side of the domain that it is a stretch of, if that is known exactly. The stretch is in
    /// shares of the side, and runs as the edge does.
    pub on_side: Option<(Side, Interval)>,
    /// The curve that this face had, if it was joined to another's. It runs as the edge does.
    pub own: Option<Arc<Path>>,
}

impl DraftCoedge {
    /// With no hint.
    pub fn new(edge: EdgeId, is_forward: bool) -> Self {
        Self {
            edge,
            is_forward,
            hint: None,
            on_side: None,
            own: None,
        }
    }

    /// Makes a loop run the other way.
    pub fn reverse_all(chain: &mut [Self]) {
        chain.reverse();
        chain.iter_mut().for_each(|half| half.is_forward ^= true);
    }
}

/// A curve of a loop, in a file that has no edges.
pub struct Stroke {
    pub path: Path,
    /// See [`DraftCoedge::hint`].
    pub hint: Option<DVec2>,
}

impl Stroke {
    /// A curve, cut at its corners, where its face may change its neighbour.
    pub fn all_of(path: Path, hint: Option<DVec2>) -> impl Iterator<Item = Self> {
        let parts = path.split_at_kinks();
        let hint = hint.filter(|_| parts.len() == 1);
        parts.into_iter().map(move |path| Self { path, hint })
    }
}

/// A surface with the loops that bound it.
#[derive(Clone, Debug)]
pub struct DraftFace {
    pub label: Label,
    pub support: Support,
    pub loops: Vec<Vec<DraftCoedge>>,
    pub trust: Trust,
    /// Whether the file has its outside against the surface's own normal.
    pub is_flipped: bool,
    /// Whether an open sheet with this face in it is to face the other way than it would.
    pub turns_sheet: bool,
    /// A number that the faces of one solid share. Different solids are never joined.
    pub solid: Option<usize>,
    pub extent: Extent,
    /// Which face it was, of the B-rep that this is a draft of.
    pub earlier: Option<FaceId>,
}

impl DraftFace {
    /// A face of no solid, with no loops yet.
    pub fn new(label: Label, support: Support) -> Self {
        Self {
            label,
            support,
            loops: Vec::new(),
            trust: Trust::None,
            is_flipped: false,
            turns_sheet: false,
            solid: None,
            extent: Extent::Unknown,
            earlier: None,
        }
    }
}

/// The faces of one part.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub vertices: Table<VertexId, DVec3>,
    pub edges: Table<EdgeId, DraftEdge>,
    pub faces: Vec<DraftFace>,
    /// Vertices that have turned out to be one.
    pub(super) same: Vec<[VertexId; 2]>,
}

/// The order in which curves with these ends make a loop, and whether each keeps its direction.
/// They stay as they are if the gaps are within `slack`, or if no better order is found.
pub fn chained<End: Copy>(
    ends: &[[End; 2]],
    slack: f64,
    distance: impl Fn(End, End) -> f64,
) -> Vec<(usize, bool)> {
    let gaps = |order: &[(usize, bool)]| -> Vec<f64> {
        let pairs = order.iter().zip(order.iter().cycle().skip(1));
        pairs
            .map(|(&(a, a_keeps), &(b, b_keeps))| {
                distance(
                    ends[a][usize::from(a_keeps)],
                    ends[b][usize::from(!b_keeps)],
                )
            })
            .collect()
    };
    let as_given: Vec<_> = (0..ends.len()).map(|k| (k, true)).collect();
    if ends.len() > MOST_SORTED || gaps(&as_given).iter().all(|&gap| gap <= slack) {
        return as_given;
    }
    let mut order = vec![(0, true)];
    let mut left: Vec<usize> = (1..ends.len()).collect();
    let mut reached = ends[0][1];
    loop {
        let choices = (0..left.len()).flat_map(|place| [(place, true), (place, false)]);
        let away = |&(place, keeps): &(usize, bool)| {
            distance(reached, ends[left[place]][usize::from(!keeps)])
        };
        let Some((place, keeps)) = choices.min_by(|a, b| away(a).total_cmp(&away(b))) else {
            break;
        };
        let next = left.remove(place);
        reached = ends[next][usize::from(keeps)];
        order.push((next, keeps));
    }
    let [found, given] = [&order, &as_given].map(|order| gaps(order).iter().sum::<f64>());
    if found < given { order } else { as_given }
}

impl Draft {
    /// Adds an edge between two vertices.
    pub fn add_edge(&mut self, path: Path, vertices: [VertexId; 2]) -> EdgeId {
        self.edges.push(DraftEdge {
            path: Arc::new(path),
            vertices,
        })
    }

    /// The vertices at which a coedge starts and ends.
    pub(super) fn ends(&self, half: &DraftCoedge) -> [VertexId; 2] {
        let [start, end] = self.edges[half.edge].vertices;
        if half.is_forward {
            [start, end]
        } else {
            [end, start]
        }
    }

    /// The curves of some coedges.
    pub fn paths_of<'a>(&self, halves: impl IntoIterator<Item = &'a DraftCoedge>) -> Vec<&Path> {
        let paths = halves.into_iter().map(|half| &*self.edges[half.edge].path);
        paths.collect()
    }

    /// How many coedges each edge has.
    pub(super) fn use_counts(&self) -> Table<EdgeId, usize> {
        let mut uses: Table<EdgeId, usize> = self.edges.ids().map(|_| 0).collect();
        let coedges = self
            .faces
            .iter()
            .flat_map(|face| face.loops.iter().flatten());
        coedges.for_each(|coedge| uses[coedge.edge] += 1);
        uses
    }

    /// The box round the edges of the faces.
    pub fn bounds(&self) -> Bounds {
        let coedges = self
            .faces
            .iter()
            .flat_map(|face| face.loops.iter().flatten());
        Bounds::of(coedges.flat_map(|coedge| self.edges[coedge.edge].path.control_points()))
    }

    /// A loop of some coedges: put in order if they are not, and closed if one is missing.
    pub fn looped(&mut self, halves: Vec<DraftCoedge>) -> Vec<DraftCoedge> {
        let count = halves.len();
        let meets = |k: usize| self.ends(&halves[k])[1] == self.ends(&halves[(k + 1) % count])[0];
        if (0..count).all(meets) {
            return halves;
        }
        let points = halves
            .iter()
            .flat_map(|half| self.edges[half.edge].path.control_points());
        let slack = FOLLOWS * Bounds::of(points).diagonal();
        let places = |half: &DraftCoedge| self.ends(half).map(|vertex| self.vertices[vertex]);
        let order = chained(
            &Vec::from_iter(halves.iter().map(places)),
            slack,
            DVec3::distance,
        );
        let sorted = order.into_iter().map(|(k, keeps)| DraftCoedge {
            is_forward: halves[k].is_forward == keeps,
            ..halves[k].clone()
        });
        let sorted: Vec<_> = sorted.collect();

        let mut closed = Vec::with_capacity(count);
        for (k, half) in sorted.iter().enumerate() {
            let gap = [self.ends(half)[1], self.ends(&sorted[(k + 1) % count])[0]];
            let [from, to] = gap.map(|vertex| self.vertices[vertex]);
            closed.push(half.clone());
            match Path::line(from, to).filter(|_| from.distance(to) > slack) {
                Some(path) => closed.push(DraftCoedge::new(self.add_edge(path, gap), true)),
                None => self.same.push(gap),
            }
        }
        closed
    }

    /// A loop of new edges, one for each curve.
    pub fn loop_of(&mut self, strokes: Vec<Stroke>) -> Vec<DraftCoedge> {
        let points = strokes
            .iter()
            .flat_map(|stroke| stroke.path.control_points());
        let least = SPECK * Bounds::of(points).diagonal();
        let mut halves = Vec::with_capacity(strokes.len());
        for Stroke { path, hint } in strokes
            .into_iter()
            .filter(|stroke| stroke.path.polygon_length > least)
        {
            let vertices = path.ends().map(|end| self.vertices.push(end));
            halves.push(DraftCoedge {
                hint,
                ..DraftCoedge::new(self.add_edge(path, vertices), true)
            });
        }
        self.looped(halves)
    }

    /// The loop round the whole domain of a B-spline. Any other surface has none.
    pub fn border_of(&mut self, support: &Support) -> Option<Vec<DraftCoedge>> {
        let Support::Spline(chart) = support else {
            return None;
        };
        Some(self.loop_round(chart, |side, _| chart.poles[side].is_some()))
    }

    /// The same, without the sides of the spans that `is_point` picks by their places.
    pub(super) fn loop_round(
        &mut self,
        chart: &Chart,
        is_point: impl Fn(Side, usize) -> bool,
    ) -> Vec<DraftCoedge> {
        let mut runs = Vec::with_capacity(4);
        for side in Side::LOOP {
            let first = runs.len();
            let cells: SmallVec<[_; 8]> = side.cells(chart.counts()).enumerate().collect();
            for run in cells
                .split(|&(_, span)| is_point(side, span))
                .filter(|run| !run.is_empty())
            {
                let stretch =
                    [run[0].0, run[0].0 + run.len()].map(|k| chart.share_at(side.along(), k));
                runs.extend(
                    chart
                        .side_path(side, stretch)
                        .map(|path| (side, stretch, path)),
                );
            }
            if !side.runs_forward() {
                runs[first..].reverse();
            }
        }
        let start =
            |(side, _, path): &(Side, _, Path)| path.ends()[usize::from(!side.runs_forward())];
        let corners = Vec::from_iter(runs.iter().map(|run| self.vertices.push(start(run))));
        let coedge = |(k, (side, stretch, path)): (usize, (Side, Interval, Path))| {
            let mut vertices = [corners[k], corners[(k + 1) % corners.len()]];
            if !side.runs_forward() {
                vertices.reverse();
            }
            DraftCoedge {
                hint: Some(chart.on_side(side, lerp(stretch, 0.5))),
                on_side: Some((side, stretch)),
                ..DraftCoedge::new(self.add_edge(path, vertices), side.runs_forward())
            }
        };
        runs.into_iter().enumerate().map(coedge).collect()
    }

    /// Adds the faces of another draft, moved. `None` if that flattens one.
    pub fn append(&mut self, other: &Self, transform: &DAffine3) -> Option<()> {
        let [vertices, edges] = [self.vertices.len(), self.edges.len()];
        let vertex = |id: VertexId| VertexId::from_index(vertices + id.index());
        for &point in other.vertices.values() {
            self.vertices.push(transform.transform_point3(point));
        }
        for edge in other.edges.values() {
            self.add_edge(edge.path.transformed(transform)?, edge.vertices.map(vertex));
        }
        self.same
            .extend(other.same.iter().map(|pair| pair.map(vertex)));
        for face in &other.faces {
            let mut face = DraftFace {
                support: face.support.transformed(transform)?,
                ..face.clone()
            };
            for half in face.loops.iter_mut().flatten() {
                half.edge = EdgeId::from_index(edges + half.edge.index());
                half.own = half
                    .own
                    .take()
                    .and_then(|own| own.transformed(transform))
                    .map(Arc::new);
            }
            // In a mirror, a B-spline's own normal turns over. An analytic surface's is kept, so
            // its loops come to run the other way round it.
            match (transform.matrix3.determinant() < 0.0, &face.support) {
                (false, _) => {}
                (true, Support::Spline(_)) => face.is_flipped ^= true,
                (true, Support::Analytic(_)) => face
                    .loops
                    .iter_mut()
                    .for_each(|chain| DraftCoedge::reverse_all(chain)),
            }
            self.faces.push(face);
        }
        Some(())
    }
}
