//! How a scene is to be drawn.

use crate::colour::Quantity;

/// How many stripes there are, until more or fewer are asked.
const STRIPES: u16 = 14;

/// What a picture shows on the surfaces.
// In the order of the constants in `shaders/shade.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Studio lighting.
    Shaded,
    /// Reflected stripes.
    Zebra,
    /// Bands of equal slope to the light.
    Isophote,
    /// Reflected lines.
    Reflection,
    /// Gaussian curvature.
    Gaussian,
    /// Mean curvature.
    Mean,
    /// The greater principal curvature.
    Max,
    /// The lesser principal curvature.
    Min,
    /// The angle to the direction in which a mould opens.
    Draft,
    /// The normal, as a colour.
    Normals,
    /// A colour for each patch.
    Patches,
    /// The signed distance between the model and a reference.
    Deviation,
}

impl Mode {
    pub(crate) const ALL: [Self; 12] = {
        use Mode::*;
        [
            Shaded, Zebra, Isophote, Reflection, Gaussian, Mean, Max, Min, Draft, Normals, Patches,
            Deviation,
        ]
    };

    /// The value of the flag, and the name in the window.
    pub(crate) fn keyword(self) -> &'static str {
        [
            "shaded",
            "zebra",
            "isophote",
            "reflection",
            "gaussian",
            "mean",
            "max",
            "min",
            "draft",
            "normals",
            "patches",
            "deviation",
        ][self as usize]
    }

    /// What it shows, in a few words.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Shaded => "Studio lighting",
            Self::Zebra => "Zebra stripes: they jump at G0, kink at G1 and flow at G2",
            Self::Isophote => "Lines of equal light",
            Self::Reflection => "Chrome in a studio",
            Self::Gaussian => "Gaussian curvature",
            Self::Mean => "Mean curvature",
            Self::Max => "Largest curvature",
            Self::Min => "Smallest curvature",
            Self::Draft => "Draft angle",
            Self::Normals => "Normals as colours",
            Self::Patches => "A colour for each face",
            Self::Deviation => "Distance, + outside",
        }
    }

    /// The curvature that it shows, if it shows one.
    pub(crate) fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Gaussian => Some(Quantity::Gaussian),
            Self::Mean => Some(Quantity::Mean),
            Self::Max => Some(Quantity::Max),
            Self::Min => Some(Quantity::Min),
            _ => None,
        }
    }

    /// Whether the number and direction of stripes matter to it.
    pub(crate) fn has_stripes(self) -> bool {
        matches!(self, Self::Zebra | Self::Isophote | Self::Reflection)
    }
}

/// What is drawn besides the surfaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overlays {
    pub seams: bool,
    pub net: bool,
    pub wireframe: bool,
    pub floor: bool,
    pub legend: bool,
    /// Curves are drawn in any case if the scene has no patch.
    pub curves: bool,
}

impl Overlays {
    /// The same with the seams, floor, legend and curves all on, or all off.
    pub fn dressed(self, is_on: bool) -> Self {
        Self {
            seams: is_on,
            floor: is_on,
            legend: is_on,
            curves: is_on,
            ..self
        }
    }
}

/// What is behind the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// Dark grey, as in the window.
    Dark,
    /// White.
    White,
    /// Transparent, with lines that suit white paper.
    None,
}

impl Background {
    pub(crate) const ALL: [Self; 3] = [Self::Dark, Self::White, Self::None];

    /// The value of the flag.
    pub(crate) fn keyword(self) -> &'static str {
        ["dark", "white", "none"][self as usize]
    }

    /// Its colour, unless it is transparent.
    pub(crate) fn colour(self) -> Option<[u8; 3]> {
        [Some([43, 48, 58]), Some([255; 3]), None][self as usize]
    }

    /// The colour of letters on it.
    pub(crate) fn letters(self) -> [u8; 3] {
        if self == Self::Dark {
            [232; 3]
        } else {
            [20; 3]
        }
    }
}

/// All that decides a picture, besides its subject and camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub mode: Mode,
    /// The ends of the colour scale, if the user chose them.
    pub range: Option<[f64; 2]>,
    pub stripes: f64,
    /// Degrees.
    pub stripe_angle: f64,
    /// Whether each pixel is taken from the patch, and not interpolated between vertices.
    pub exact: bool,
    pub overlays: Overlays,
    pub background: Background,
}

impl Look {
    /// That of a picture for a file, until more is asked.
    pub fn for_file(mode: Mode, overlays: Overlays) -> Self {
        Self {
            mode,
            range: None,
            stripes: STRIPES.into(),
            stripe_angle: 0.0,
            exact: true,
            overlays,
            background: Background::Dark,
        }
    }
}
