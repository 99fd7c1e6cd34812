//! Two models, and the distance from each to the other.

use super::deviation::{Deviation, Sounding};
use super::ruler::Ruler;
use super::specimen::Specimen;
use crate::error::Error;
use crate::mesh::Vertex;
use crate::scene::Units;
use crate::text::precise;
use glam::DVec3;

/// What comparing two models finds.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// Both in the same units.
    pub specimens: [Specimen; 2],
    /// From the first to the second, and back.
    pub ways: [Deviation; 2],
    /// Three corners for each triangle of one of them, with its signed distance from the other in `uv[0]`, if that
    /// was asked for. See [`Self::mapped`].
    pub map: Vec<Vertex>,
}

impl Comparison {
    /// In the units of the first, or if it has none in those of the second.
    pub fn new([first, second]: [Specimen; 2], wants_map: bool) -> Result<Self, Error> {
        let second = second.in_units(first.units());
        let specimens = [first, second];
        let (own, other) = rayon::join(|| Ruler::new(&specimens[0]), || Ruler::new(&specimens[1]));
        let (own, other) = (own?, other?);
        let soundings = [[&own, &other], [&other, &own]].map(Sounding::new);
        let [Some(there), Some(back)] = soundings.each_ref().map(Sounding::deviation) else {
            return Err(Error::new(
                "one of the two has no area to compare",
                "give faces that are more than lines",
            ));
        };
        let map = if wants_map {
            soundings[Self::mapped(&specimens)].map()
        } else {
            Vec::new()
        };
        Ok(Self {
            specimens,
            ways: [there, back],
            map,
        })
    }

    /// Which of two the map is of: a mesh beside surfaces, since that is what was measured or made from them, and
    /// otherwise the second.
    pub fn mapped(specimens: &[Specimen; 2]) -> usize {
        usize::from(!matches!(
            specimens,
            [Specimen::Polygons(_), Specimen::Surfaces(_)]
        ))
    }

    /// The units of all its lengths, if either states any.
    pub fn units(&self) -> Option<Units> {
        self.specimens.iter().find_map(Specimen::units)
    }

    /// Which of the two has the point that is furthest from the other.
    pub fn worst_way(&self) -> usize {
        usize::from(self.ways[1].max() > self.ways[0].max())
    }

    /// The distance of that point.
    pub fn max(&self) -> f64 {
        self.ways[self.worst_way()].max()
    }

    /// The mean distance, over the areas of both.
    pub fn mean(&self) -> f64 {
        let [own, other] = &self.ways;
        (own.mean * own.area + other.mean * other.area) / (own.area + other.area)
    }

    /// The face at the worst place of one way. On a mesh it is the nearest face of the other, if that has any.
    pub fn face(&self, way: usize) -> Option<&str> {
        let mut faces = self.ways[way].worst.faces.into_iter().zip([way, 1 - way]);
        faces.find_map(|(face, which)| Some(self.specimens[which].model()?.scene.name_of(face?)))
    }

    /// A distance, to the four digits that sampling gives, with any units.
    pub fn length(&self, value: f64) -> String {
        let rounded = format!("{value:.3e}").parse().unwrap_or(value);
        precise(rounded)
            + &self
                .units()
                .map_or(String::new(), |units| format!(" {}", units.keyword()))
    }

    /// `(1, 2, 3), on hood`: the worst place of one way.
    pub fn place(&self, way: usize) -> String {
        let position = self.ways[way].worst.position;
        let plain = |point: DVec3| format!("({})", point.to_array().map(precise).join(", "));
        let point = self
            .specimens
            .iter()
            .find_map(Specimen::model)
            .map_or_else(|| plain(position), |model| model.describe_point(position));
        let how = if self.specimens[way].model().is_some() {
            "on"
        } else {
            "by"
        };
        self.face(way)
            .map_or(point.clone(), |face| format!("{point}, {how} {face}"))
    }

    /// The headings of a table of two models with these names, and a row for each way and for both.
    pub fn table(&self, names: [&str; 2]) -> [[String; 5]; 4] {
        let row = |way: usize| {
            let deviation = &self.ways[way];
            let [max, mean] = [deviation.max(), deviation.mean].map(|value| self.length(value));
            [
                names[way].into(),
                names[1 - way].into(),
                max,
                mean,
                self.place(way),
            ]
        };
        let both = [
            "both ways".into(),
            String::new(),
            self.length(self.max()),
            self.length(self.mean()),
            self.place(self.worst_way()),
        ];
        [
            ["from", "to", "max", "mean", "worst at"].map(String::from),
            row(0),
            row(1),
            both,
        ]
    }

    /// An error if they are anywhere further apart than a limit.
    pub fn verdict(&self, limit: f64) -> Result<(), Error> {
        if self.max() <= limit {
            return Ok(());
        }
        let message = format!(
            "the two are {} apart at {}, over the limit of {}",
            self.length(self.max()),
            self.place(self.worst_way()),
            self.length(limit)
        );
        Err(Error::continuity(&message, Vec::new()).in_element(self.face(self.worst_way())))
    }
}
