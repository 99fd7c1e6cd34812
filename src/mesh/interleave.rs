//! Merges the two rows of vertices along a seam into one order.
//!
//! ```text
//!     a   x----x------x-------x      A vertex with a near enough one across from it is paired with
//!              |      :   :          that, and one of the two slides. Any other is lent to the
//!     b   x-----x---------x---x      side that lacks it.
//! ```

use super::layout::Node;

/// Parameters nearer than this are one, even for a vertex that may not slide.
pub const SAME_PARAMETER: f64 = 1e-9;

/// The welds that cover the way from one vertex to the next.
#[derive(Clone, Copy, Default)]
pub enum Cover {
    #[default]
    None,
    /// One, whose two patches wind alike.
    Sealed,
    /// Several, or one whose patches do not.
    Unsound,
}

impl Cover {
    /// With one more weld.
    pub fn and(self, winds_alike: bool) -> Self {
        match self {
            Self::None if winds_alike => Self::Sealed,
            _ => Self::Unsound,
        }
    }

    /// Whether the mesh is closed there.
    pub fn is_sealed(self) -> bool {
        matches!(self, Self::Sealed)
    }
}

/// A vertex on one side of one patch.
#[derive(Clone, Copy)]
pub struct EdgeVertex {
    /// The parameter on the side's Bézier form.
    pub t: f64,
    /// Vertices with one node have one position.
    pub node: Node,

    /// Whether a line of the patch's own grid ends here.
    pub is_breakpoint: bool,
    /// How far it may still slide to meet one of the other side.
    pub slack: f64,
    pub onward: Cover,
}

/// A vertex inside a seam, with its parameter on the other side.
#[derive(Clone, Copy)]
pub struct Facing {
    pub vertex: EdgeVertex,
    pub across: f64,
}

/// One place in the merged order.
pub struct Step {
    /// The side, 0 or 1, whose vertex stays where it is.
    pub keeper: usize,
    pub kept: Facing,
    /// The other side's vertex that slides to it. With none, that side borrows the kept one.
    pub paired: Option<EdgeVertex>,
}

/// If two vertices can be one, the side whose vertex stays.
fn keeper(a: &Facing, b: &Facing) -> Option<usize> {
    let b_can_slide = (a.across - b.vertex.t).abs() <= b.vertex.slack.max(SAME_PARAMETER);
    let a_can_slide = (b.across - a.vertex.t).abs() <= a.vertex.slack;
    if a.vertex.node == b.vertex.node || b_can_slide {
        Some(0)
    } else {
        a_can_slide.then_some(1)
    }
}

/// Both rows run the way that the first side's parameter rises.
pub fn interleave([mut a, mut b]: [&[Facing]; 2]) -> impl Iterator<Item = Step> {
    std::iter::from_fn(move || {
        let (first, is_paired) = match (a.first(), b.first()) {
            (None, None) => return None,
            (Some(_), None) => (0, false),
            (None, Some(_)) => (1, false),
            (Some(a), Some(b)) => match keeper(a, b) {
                Some(side) => (side, true),
                None => (usize::from(b.across < a.vertex.t), false),
            },
        };
        let (own, other) = if first == 0 {
            (&mut a, &mut b)
        } else {
            (&mut b, &mut a)
        };
        let paired = if is_paired {
            other.split_off_first()
        } else {
            None
        };
        Some(Step {
            keeper: first,
            kept: *own.split_off_first()?,
            paired: paired.map(|facing| facing.vertex),
        })
    })
}
