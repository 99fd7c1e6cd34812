//! How a curve or a surface is to be made from others, as a scene states it.

use super::units::Direction;
use crate::basis::{Basis, Family};
use crate::cage::Cage;
use crate::continuity::Continuity;
use crate::geometry::Plane;
use glam::DVec3;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What a trim cuts with.
#[derive(Clone, Debug, PartialEq)]
pub enum Cutter {
    /// A curve or an edge, projected both ways.
    Curve {
        name: String,
        along: DVec3,
    },
    Plane(Plane),
    /// Some faces, as they were before any trim.
    Faces(Vec<String>),
}

/// The file that a cage is read from.
#[derive(Clone, Debug, PartialEq)]
pub struct CageLink {
    /// As the scene names it, and where that was found.
    pub name: String,
    pub path: PathBuf,
}

impl CageLink {
    /// The file that its name means in a scene file at some path.
    pub fn beside(&self, scene: &Path) -> PathBuf {
        scene.with_file_name("").join(&self.name)
    }
}

/// What a recipe does with its sources.
#[derive(Clone, Debug, PartialEq)]
pub enum Terms {
    /// A curve through points. It has no source.
    Through {
        points: Vec<DVec3>,
        is_closed: bool,
        flips: bool,
    },
    /// The smooth body of a cage, or its flat faces. It has no source.
    Cage {
        cage: Arc<Cage>,
        /// Its file, until it is edited.
        link: Option<CageLink>,
        is_smooth: bool,
        flips: bool,
    },
    /// Four quarter turns about an axis through the origin. u runs round, and v along the curve.
    Revolve {
        axis: Direction,
    },
    Extrude {
        by: DVec3,
    },
    /// A profile, in u, carried along a path, in v. If it is `on_path`, it is first put at the start of that.
    Sweep {
        turns: bool,
        is_on_path: bool,
    },
    /// u runs along the sources, and v through them. With no basis it is a plain B-spline.
    Loft {
        is_closed: bool,
        basis: Option<Basis>,
    },
    /// u runs across, and v along the first edge.
    Blend {
        basis: Basis,
        scale: [f64; 2],
        reversed: Option<bool>,
    },
    Boundary,
    Fill,
    /// The piece that is nearest to `keep` stays.
    Trim {
        cutter: Cutter,
        keep: DVec3,
    },
    /// Along the outside's normal.
    Thicken {
        by: f64,
    },
}

/// How to make something from curves, edges or faces.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// By their names, as in `station`, `hood.v1` or `cover.e3`.
    pub sources: Vec<String>,
    /// How the face beside each edge is to be met: one level for all, or one for each. A loft has one for each end.
    pub levels: Vec<Continuity>,
    pub terms: Terms,
}

/// The face or curve in a name that may be of an edge, and the word for that edge.
pub fn split_edge(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once('.')
}

/// The number in the word for an edge of a trimmed face, as in `e3`.
pub fn edge_number(word: &str) -> Option<usize> {
    word.strip_prefix(['e', 'E'])?.parse().ok()
}

impl Terms {
    /// What it does, in a word.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Through { .. } => "curve",
            Self::Cage { .. } => "cage",
            Self::Revolve { .. } => "revolve",
            Self::Extrude { .. } => "extrude",
            Self::Sweep { .. } => "sweep",
            Self::Loft { .. } => "loft",
            Self::Blend { .. } => "blend",
            Self::Boundary => "boundary",
            Self::Fill => "fill",
            Self::Trim { .. } => "trim",
            Self::Thicken { .. } => "thicken",
        }
    }

    /// The key of a scene file that names source `k`.
    pub fn key_of(&self, k: usize) -> &'static str {
        match self {
            Self::Through { .. } => "through",
            Self::Cage { .. } => "points",
            Self::Revolve { .. } | Self::Extrude { .. } => "curve",
            Self::Sweep { .. } => ["curve", "path"][k.min(1)],
            Self::Blend { .. } => ["a", "b"][k.min(1)],
            Self::Loft { .. } | Self::Boundary => "curves",
            Self::Fill => "edges",
            Self::Trim { .. } | Self::Thicken { .. } => "faces",
        }
    }

    /// The least and the greatest number of sources that it takes.
    pub fn source_counts(&self) -> [usize; 2] {
        match self {
            Self::Through { .. } | Self::Cage { .. } => [0, 0],
            Self::Revolve { .. } | Self::Extrude { .. } => [1, 1],
            Self::Sweep { .. } | Self::Blend { .. } => [2, 2],
            Self::Loft { is_closed, .. } => [2 + usize::from(*is_closed), usize::MAX],
            Self::Boundary => [2, 4],
            Self::Fill | Self::Trim { .. } | Self::Thicken { .. } => [1, usize::MAX],
        }
    }

    /// Whether its sources are faces, and not curves or edges.
    pub fn takes_faces(&self) -> bool {
        matches!(self, Self::Trim { .. } | Self::Thicken { .. })
    }

    /// Whether it meets the faces beside its edges at levels.
    pub fn takes_levels(&self) -> bool {
        matches!(
            self,
            Self::Loft { .. } | Self::Blend { .. } | Self::Boundary | Self::Fill
        )
    }

    /// The functions across, if it states any.
    pub fn basis(&self) -> Option<&Basis> {
        match self {
            Self::Loft { basis, .. } => basis.as_ref(),
            Self::Blend { basis, .. } => Some(basis),
            _ => None,
        }
    }

    /// Gives a loft or a blend other functions across.
    pub fn set_basis(&mut self, new: Basis) {
        match self {
            Self::Loft { basis, .. } => *basis = (new.family() != Family::Bezier).then_some(new),
            Self::Blend { basis, .. } => *basis = new,
            _ => {}
        }
    }

    /// The points that a user moves, if it is made from points of its own.
    pub fn handles(&self) -> Option<&[DVec3]> {
        match self {
            Self::Through { points, .. } => Some(points),
            Self::Cage { cage, .. } => Some(&cage.vertices),
            _ => None,
        }
    }

    /// The same, to be changed.
    pub fn handles_mut(&mut self) -> Option<&mut [DVec3]> {
        match self {
            Self::Through { points, .. } => Some(points),
            _ => Some(&mut self.cage_mut()?.vertices),
        }
    }

    /// The file of its cage, if it follows one.
    pub fn link(&self) -> Option<&CageLink> {
        match self {
            Self::Cage { link, .. } => link.as_ref(),
            _ => None,
        }
    }

    /// Its cage, if it is one, to be changed. That then no longer follows its file.
    pub fn cage_mut(&mut self) -> Option<&mut Cage> {
        let Self::Cage { cage, link, .. } = self else {
            return None;
        };
        *link = None;
        Some(Arc::make_mut(cage))
    }

    /// Whether what it makes from points of its own is turned over.
    pub fn flips(&self) -> bool {
        matches!(
            self,
            Self::Through { flips: true, .. } | Self::Cage { flips: true, .. }
        )
    }

    /// Moves its points by a map, and multiplies its lengths by a factor.
    pub fn transform(&mut self, map: impl Fn(DVec3) -> DVec3, factor: f64) {
        self.handles_mut()
            .into_iter()
            .flatten()
            .for_each(|point| *point = map(*point));
        match self {
            Self::Extrude { by } => *by *= factor,
            Self::Thicken { by } => *by *= factor,
            Self::Trim { cutter, keep } => {
                *keep = map(*keep);
                if let Cutter::Plane(plane) = cutter {
                    *plane = plane.at_level(plane.normal.dot(map(plane.foot(DVec3::ZERO))));
                }
            }
            _ => {}
        }
    }
}

impl Recipe {
    /// With every level G0.
    pub fn new(sources: Vec<String>, terms: Terms) -> Self {
        Self {
            sources,
            levels: vec![Continuity::G0],
            terms,
        }
    }

    /// The levels at the first source and at the last.
    pub fn end_levels(&self) -> [Continuity; 2] {
        [self.levels[0], self.levels[self.levels.len() - 1]]
    }

    /// The level at source `k`, unless the surface only passes through that.
    pub fn level(&self, k: usize) -> Continuity {
        match self.terms {
            Terms::Loft { is_closed, .. } if is_closed || (0 < k && k + 1 < self.sources.len()) => {
                Continuity::G0
            }
            _ => self.levels[k.min(self.levels.len() - 1)],
        }
    }

    /// The least degree across at which a family meets its levels, and the degree that it has unless it says otherwise.
    /// That is the one at which a loft is G2 at its inner sources.
    pub fn degrees(&self, family: Family) -> [usize; 2] {
        let [first, last] = self.end_levels().map(Continuity::order);
        match self.terms {
            Terms::Loft { .. } if self.sources.len() > 2 => [2 * first.max(last).max(1) + 1, 5],
            _ => [(first + last + 1).max(family.min_degree()); 2],
        }
    }

    /// Gives a loft or a blend the plain basis of a family that meets its levels, unless it has one of that family that does.
    pub fn fit_basis(&mut self, family: Family) {
        let [least, usual] = self.degrees(family);
        let may_differ = matches!(self.terms, Terms::Loft { .. }) && family == Family::QBezier;
        let suits = |own: &Basis| {
            own.family() == family
                && (own.degree() == usual || (may_differ && own.degree() >= least))
        };
        if let (false, Ok(plain)) = (
            self.terms.basis().is_some_and(suits),
            Basis::plain(family, usual),
        ) {
            self.terms.set_basis(plain);
        }
    }

    /// Whether it names enough to be tried.
    pub fn is_complete(&self) -> bool {
        let has_cutter = !matches!(&self.terms, Terms::Trim { cutter: Cutter::Faces(names), .. } if names.is_empty());
        has_cutter && self.sources.len() >= self.terms.source_counts()[0]
    }

    /// Whether it would only lie on another, since it does the same with the same sources.
    pub fn repeats(&self, other: &Self) -> bool {
        let is_one_way = !matches!(
            self.terms,
            Terms::Through { .. } | Terms::Cage { .. } | Terms::Extrude { .. } | Terms::Trim { .. }
        );
        let has_same_sources = self.sources.len() == other.sources.len()
            && self.sources.iter().all(|name| other.sources.contains(name));
        is_one_way && self.terms.keyword() == other.terms.keyword() && has_same_sources
    }

    /// All the names in it.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        let cutters = match &self.terms {
            Terms::Trim {
                cutter: Cutter::Curve { name, .. },
                ..
            } => std::slice::from_ref(name),
            Terms::Trim {
                cutter: Cutter::Faces(names),
                ..
            } => names,
            _ => &[],
        };
        self.sources.iter().chain(cutters)
    }

    /// The same recipe with other names for its faces and curves, if `renamed` has one for each.
    pub fn renamed(&self, renamed: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let rename = |text: &String| {
            let of_edge = || {
                split_edge(text).and_then(|(name, word)| Some(format!("{}.{word}", renamed(name)?)))
            };
            renamed(text)
                .filter(|new| new != text)
                .or_else(of_edge)
                .or_else(|| renamed(text))
        };
        let mut new = Self {
            sources: self.sources.iter().map(rename).collect::<Option<_>>()?,
            ..self.clone()
        };
        match &mut new.terms {
            Terms::Trim {
                cutter: Cutter::Curve { name, .. },
                ..
            } => *name = rename(name)?,
            Terms::Trim {
                cutter: Cutter::Faces(names),
                ..
            } => *names = names.iter().map(rename).collect::<Option<_>>()?,
            _ => {}
        }
        Some(new)
    }

    /// Whether what it makes depends on how earlier recipes have trimmed its sources.
    pub fn sees_trims(&self) -> bool {
        let is_numbered =
            |text: &String| split_edge(text).is_some_and(|(_, word)| edge_number(word).is_some());
        self.terms.takes_faces() || self.names().any(is_numbered)
    }
}
