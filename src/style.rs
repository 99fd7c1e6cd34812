//! What a face has besides its shape and name, and hands on to the next program.

use std::sync::Arc;

/// A channel is kept to nine decimals, so that it is written as it was read.
const STEPS: f64 = 1e9;

/// A colour in sRGB, and how opaque it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Paint([u32; 4]);

impl Paint {
    /// The colours that STEP names, and that IGES numbers from 1.
    pub const NAMED: [(&str, [f64; 3]); 8] = [
        ("black", [0.0, 0.0, 0.0]),
        ("red", [1.0, 0.0, 0.0]),
        ("green", [0.0, 1.0, 0.0]),
        ("blue", [0.0, 0.0, 1.0]),
        ("yellow", [1.0, 1.0, 0.0]),
        ("magenta", [1.0, 0.0, 1.0]),
        ("cyan", [0.0, 1.0, 1.0]),
        ("white", [1.0, 1.0, 1.0]),
    ];

    /// Of red, green, blue and opacity, each from 0 to 1.
    pub fn new(channels: [f64; 4]) -> Self {
        Self(channels.map(|share| (share.clamp(0.0, 1.0) * STEPS).round() as u32))
    }

    /// One that hides what is behind it.
    pub fn opaque([red, green, blue]: [f64; 3]) -> Self {
        Self::new([red, green, blue, 1.0])
    }

    /// What [`Self::new`] takes.
    pub fn channels(self) -> [f64; 4] {
        self.0.map(|steps| f64::from(steps) / STEPS)
    }

    /// Red, green and blue, from 0 to 1.
    pub fn rgb(self) -> [f64; 3] {
        let [red, green, blue, _] = self.channels();
        [red, green, blue]
    }

    /// From 0 for clear to 1.
    pub fn opacity(self) -> f64 {
        self.channels()[3]
    }

    /// Red, green and blue in proportion to the light, by the formula of IEC 61966-2-1.
    pub fn linear(self) -> [f64; 3] {
        self.rgb().map(|share| match share <= 0.04045 {
            true => share / 12.92,
            false => ((share + 0.055) / 1.055).powf(2.4),
        })
    }

    /// A word for it, by its bytes: `colour-ff8000`, with a fourth if it is not opaque.
    pub fn name(self) -> String {
        let [red, green, blue] = self.bytes();
        let opacity = match (255.0 * self.opacity()).round() as u8 {
            u8::MAX => String::new(),
            byte => format!("{byte:02x}"),
        };
        format!("colour-{red:02x}{green:02x}{blue:02x}{opacity}")
    }

    /// Red, green and blue, from 0 to 255.
    pub fn bytes(self) -> [u8; 3] {
        self.rgb().map(|share| (255.0 * share).round() as u8)
    }
}

/// How a file defined a face whose surface does not show that by its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// By moving a curve along a line.
    Extruded,
    /// By turning a curve about an axis.
    Revolved,
    /// As one triangle of a mesh. Its sides are no seams.
    Facet,
}

impl Origin {
    pub const ALL: [Self; 3] = [Self::Extruded, Self::Revolved, Self::Facet];

    /// Its word in a scene file.
    pub fn keyword(self) -> &'static str {
        ["extruded", "revolved", "facet"][self as usize]
    }
}

/// The colours of a face, and what its file said of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub colour: Option<Paint>,
    /// The name of the solid or sheet that it is in.
    pub body: Option<Arc<str>>,
    /// The colour of that, which shows where the face has none.
    pub body_colour: Option<Paint>,
    pub origin: Option<Origin>,
}

impl Style {
    /// Whether the face is one triangle of a mesh.
    pub fn is_facet(&self) -> bool {
        self.origin == Some(Origin::Facet)
    }
}

#[cfg(test)]
mod tests {
    use crate::style::Paint;

    #[test]
    fn a_colour_keeps_its_digits_and_mid_grey_is_a_fifth_of_the_light() {
        let paint = Paint::new([0.5, 0.123456789, 2.0, 0.25]);
        assert_eq!(paint.rgb(), [0.5, 0.123456789, 1.0]);
        assert_eq!((paint.opacity(), paint.bytes()), (0.25, [128, 31, 255]));
        assert!((paint.linear()[0] - 0.214041).abs() < 1e-6);
    }
}
