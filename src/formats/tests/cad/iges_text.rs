//! Writes IGES files by hand. It shares nothing with the product.

use std::collections::HashMap;
use std::fmt::{Display, Write};

#[derive(Default)]
pub struct Iges {
    /// Each entity's kind, form, transform and parameters.
    entities: Vec<([usize; 3], String)>,
    /// The status of each that has not the usual one, by its pointer.
    pub statuses: HashMap<usize, &'static str>,
}

impl Iges {
    /// Returns its pointer.
    pub fn placed(
        &mut self,
        kind: usize,
        form: usize,
        transform: usize,
        parameters: impl Display,
    ) -> usize {
        self.entities
            .push(([kind, form, transform], format!("{kind},{parameters};")));
        2 * self.entities.len() - 1
    }

    pub fn add(&mut self, kind: usize, parameters: impl Display) -> usize {
        self.placed(kind, 0, 0, parameters)
    }

    /// A composite curve of straight lines, from a point round to it again.
    pub fn polygon(&mut self, corners: &[[f64; 3]]) -> usize {
        let side = |k: usize| {
            let [[a, b, c], [x, y, z]] = [corners[k], corners[(k + 1) % corners.len()]];
            self.add(110, format!("{a},{b},{c},{x},{y},{z}"))
                .to_string()
        };
        let sides: Vec<_> = (0..corners.len()).map(side).collect();
        self.add(102, format!("{},{}", sides.len(), sides.join(",")))
    }

    /// A face within a curve in the parameters and one in space, either of which may be zero.
    pub fn trimmed(&mut self, surface: usize, [flat, in_space]: [usize; 2]) -> usize {
        let boundary = self.add(142, format!("0,{surface},{flat},{in_space},0"));
        self.add(144, format!("{surface},1,0,{boundary}"))
    }

    /// A flat face within a curve.
    pub fn flat(&mut self, [a, b, c, d]: [f64; 4], curve: usize) -> usize {
        let plane = self.add(108, format!("{a},{b},{c},{d},0,0,0,0,0"));
        self.trimmed(plane, [0, curve])
    }

    /// The square from 0 to `side` in x and y, whose parameters run from 0 to 1.
    pub fn square(&mut self, side: f64) -> usize {
        self.add(128, format!("1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,{side},0,0,0,{side},0,{side},{side},0,0,1,0,1"))
    }

    pub fn text(&self) -> String {
        let mut text = format!(
            "{:72}S{:7}\n{:72}G{:7}\n",
            "", 1, ",,,,,,,,,,,,1.,2,2HMM,1,1.,,1.E-6;", 1
        );
        let mut data = String::new();
        let mut count = 0;
        for (pointer, ([kind, form, transform], parameters)) in (1..).step_by(2).zip(&self.entities)
        {
            // Curves and points are here only as parts of other things.
            let status = if *kind < 114 && *kind != 108 || [116, 123, 126, 142].contains(kind) {
                "00010000"
            } else {
                "00000000"
            };
            let status = self.statuses.get(&pointer).unwrap_or(&status);
            let first = count + 1;
            for parameter in parameters.split_inclusive(',') {
                count += 1;
                writeln!(data, "{parameter:64}{pointer:8}P{count:7}").unwrap();
            }
            writeln!(
                text,
                "{kind:8}{first:8}{:32}{transform:8}{:8}{status}D{pointer:7}",
                "", 0
            )
            .unwrap();
            writeln!(
                text,
                "{kind:8}{:16}{:8}{form:8}{:32}D{:7}",
                "",
                count + 1 - first,
                "",
                pointer + 1
            )
            .unwrap();
        }
        format!("{text}{data}{:72}T{:7}\n", "", 1)
    }
}
