//! How fine a mesh is asked to be, and why it may not be.

use crate::error::{Error, Remedy};

/// The share of the tolerance within which a vertex is taken to be on the border of a span. It
/// comes out of the tolerance, since the face may have a crease there.
pub const SNAP: f64 = 0.005;
/// A stretch under this share of the tolerance is a speck.
const SPECK: f64 = 0.02;
/// A larger mesh takes over 3 GiB, and few programs can open it. Shaping triangles takes five
/// times the memory for each.
pub const MAX_TRIANGLES: usize = 50_000_000;
pub const SHAPING_COST: usize = 5;
/// The default tolerance, as a share of the model's size: about a pixel when it fills a window.
const DEFAULT_TOLERANCE: f64 = 1e-3;
/// The default turn in degrees, at which a rod has 99% of its volume.
pub const DEFAULT_TURN: f64 = 15.0;
/// The share of its volume that a solid may miss by default, and under any tolerance. A wall that
/// is thinner than the tolerance would otherwise pass through itself.
const DEFAULT_VOLUME_MISS: f64 = 0.015;
const MOST_VOLUME_MISS: f64 = 0.1;
/// What is under this share of the model's size may turn as it likes: the default gap tolerance.
const DETAIL: f64 = 1e-5;

/// How finely to mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Density {
    /// The default [`MeshLimits`].
    Default,
    /// No point of any triangle lies further than this from the surface.
    Tolerance(f64),
    /// This many cells each way on every patch.
    Grid(usize),
    /// Several limits at once.
    Within(MeshLimits),
}

/// What every triangle of a mesh keeps to.
///
/// ```
/// use seamline::{Density, MeshLimits, Scene};
///
/// let mut limits = MeshLimits::default();
/// limits.max_edge = Some(2.0);
/// assert!(Scene::example("torus")?.stitch()?.mesh(Density::Within(limits))?.is_closed());
/// # Ok::<(), seamline::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshLimits {
    /// The farthest that it may lie from the surface. With none, that is a thousandth of the
    /// model's size, or as much less as a thin solid needs to keep its volume.
    pub tolerance: Option<f64>,
    /// The most degrees that the normal turns across it, or an edge along one of its sides. With
    /// none it is 15, unless there is a `tolerance`.
    pub max_turn: Option<f64>,
    /// Its longest side. The triangles are then well shaped too.
    pub max_edge: Option<f64>,
}

/// A density in the numbers of one model.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// A grid promises none, and has the default.
    pub tolerance: f64,
    /// In radians. It and the longest side may be infinite.
    pub turn: f64,
    pub longest: f64,
    /// The least length along which a turn counts. It is infinite if the turn is.
    pub detail: f64,
    /// The cells each way on every span, in the place of a plan.
    pub grid: Option<usize>,
    /// A solid that would miss more than this share of its volume is meshed more finely.
    pub volume_miss: Option<f64>,
}

impl Density {
    /// Its limits, of which a grid has none.
    pub(crate) fn limits(self) -> MeshLimits {
        match self {
            Self::Default | Self::Grid(_) => MeshLimits::default(),
            Self::Tolerance(distance) => MeshLimits {
                tolerance: Some(distance),
                ..MeshLimits::default()
            },
            Self::Within(limits) => limits,
        }
    }

    /// The tolerance for a model of this size. A grid promises none, and gives the default.
    pub(crate) fn distance(self, size: f64) -> f64 {
        self.limits().tolerance.unwrap_or(DEFAULT_TOLERANCE * size)
    }

    /// For a model whose lengths were multiplied by a factor.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        let limits = self.limits();
        match self {
            Self::Default | Self::Grid(_) => self,
            _ => Self::Within(MeshLimits {
                tolerance: limits.tolerance.map(|distance| distance * factor),
                max_edge: limits.max_edge.map(|length| length * factor),
                ..limits
            }),
        }
    }

    /// What it asks of a model of this size, or an error if no mesh could have it.
    pub(crate) fn target(self, size: f64) -> Result<Target, MeshError> {
        let MeshLimits {
            tolerance,
            max_turn,
            max_edge,
        } = self.limits();
        let mut given = [tolerance, max_turn, max_edge].into_iter().flatten();
        if self == Self::Grid(0) || !given.all(|limit| limit > 0.0 && limit.is_finite()) {
            return Err(MeshError::NotPositive);
        }
        let grid = match self {
            Self::Grid(cells) => Some(cells),
            _ => None,
        };
        let is_default = tolerance.is_none() && grid.is_none();
        let turn = max_turn.or(is_default.then_some(DEFAULT_TURN));
        Ok(Target {
            tolerance: self.distance(size),
            turn: turn.map_or(f64::INFINITY, f64::to_radians),
            detail: turn.map_or(f64::INFINITY, |_| DETAIL * size),
            longest: max_edge.unwrap_or(f64::INFINITY),
            grid,
            volume_miss: grid.is_none().then_some(match is_default {
                true => DEFAULT_VOLUME_MISS,
                false => MOST_VOLUME_MISS,
            }),
        })
    }
}

impl Target {
    /// For a part that is placed at this scale.
    pub fn within_part(self, scale: f64) -> Self {
        Self {
            tolerance: self.tolerance / scale,
            longest: self.longest / scale,
            detail: self.detail / scale,
            ..self
        }
    }

    /// With room left for each vertex to be moved this far.
    pub fn leaving_room(self, rounding: f64) -> Self {
        Self {
            tolerance: self.tolerance - rounding,
            longest: self.longest - 2.0 * rounding,
            ..self
        }
    }

    /// With its triangles so many times nearer to the surface.
    pub(super) fn finer(self, factor: f64) -> Self {
        Self {
            tolerance: self.tolerance / factor,
            turn: self.turn / factor.sqrt(),
            ..self
        }
    }

    /// The length of a stretch that is never cut further.
    pub(super) fn speck(self) -> f64 {
        self.detail.min(SPECK * self.tolerance)
    }

    /// How far shaping may move a vertex, as it shrinks a speck.
    pub(super) fn shift(self) -> f64 {
        f64::from(self.longest.is_finite()) * self.speck()
    }

    /// The distance between two unit vectors that are the whole turn apart.
    pub(super) fn turn_chord(self) -> f64 {
        match self.turn < std::f64::consts::PI {
            true => 2.0 * (self.turn / 2.0).sin(),
            false => f64::INFINITY,
        }
    }
}

/// Why there is no mesh.
#[derive(Clone, Debug, thiserror::Error)]
pub enum MeshError {
    #[error("the mesh would pass the limit of 50 million triangles")]
    TooManyTriangles,
    #[error("the mesh would pass the limit of 10 million well-shaped triangles")]
    TooManyShaped,
    #[error(
        "a tolerance of {0:e} cannot be kept: the model's coordinates resolve no less than {1:.1e}"
    )]
    TooFine(f64, f64),
    #[error("the tolerance and other limits must be positive numbers, and the grid at least 1")]
    NotPositive,
    #[error("the mesh was cancelled")]
    Cancelled,
}

impl From<MeshError> for Error {
    fn from(error: MeshError) -> Self {
        if matches!(error, MeshError::Cancelled) {
            return Self::cancelled();
        }
        let help = "give a larger tolerance, turn or longest side, or a smaller grid";
        Self::new(error.to_string(), help).with_remedy(Remedy::CoarserMesh)
    }
}
