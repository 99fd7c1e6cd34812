//! Random polygon cages.

use super::patches::Dice;
use crate::cage::Cage;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

impl Cage {
    /// A closed tower with some sides, whose ends are each one face or a fan of triangles.
    pub fn tower(dice: &mut Dice, sides: usize) -> Self {
        let ring =
            |k: usize| DVec2::from_angle(TAU * k as f64 / sides as f64).extend((k / sides) as f64);
        let mut vertices: Vec<_> = (0..2 * sides).map(ring).collect();
        let next = |k: usize| (k + 1) % sides;
        let mut faces: Vec<_> = (0..sides)
            .map(|k| vec![k, next(k), sides + next(k), sides + k])
            .collect();
        for (first, height) in [(0, -0.6), (sides, 1.6)] {
            if dice.below(2) == 0 {
                faces.push((first..first + sides).collect());
            } else {
                faces.extend((0..sides).map(|k| vec![first + k, first + next(k), vertices.len()]));
                vertices.push(DVec3::Z * height);
            }
        }
        vertices
            .iter_mut()
            .for_each(|vertex| *vertex += dice.jitter(0.1));
        Self::of(vertices, faces)
    }

    /// Four rings of quads round a vertex of some faces, on the quadric `z = 0.12 (x² + sign·y²)`.
    pub fn on_quadric(valence: usize, sign: f64) -> Self {
        let place = |sector: usize, [i, j]: [usize; 2]| {
            let cell = DVec2::new(i as f64, j as f64);
            let turns = (sector as f64 + cell.y.atan2(cell.x) / (TAU / 4.0)) / valence as f64;
            // The faces at a corner of three are smaller, as subdivision leaves them.
            let power = (4.0 / valence as f64).max(1.0);
            let at =
                0.6 * cell.length().powf(power) / power.powf(1.6) * DVec2::from_angle(TAU * turns);
            at.extend(0.12 * (at.x * at.x + sign * at.y * at.y))
        };
        let quad = |k: usize| {
            let [i, j] = [k % 4, k / 4 % 4];
            [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|cell| place(k / 16, cell))
        };
        Self::of_loose((0..16 * valence).map(quad))
    }

    /// Rolling ground of square cells, of which a `share` are cut along a diagonal. More ground of
    /// the same seed only adds to it.
    pub fn ground(seed: u64, [rows, columns]: [usize; 2], share: f64) -> Self {
        let dice_at =
            |row: usize, column: usize| Dice::new(seed << 40 | (row as u64) << 20 | column as u64);
        let place = |k: usize| {
            let [row, column] = [k / (columns + 1), k % (columns + 1)];
            let [x, y] = [row as f64, column as f64];
            DVec3::new(x, y, 0.5 * (0.9 * x).sin() * (0.7 * y).cos())
                + dice_at(row, column).jitter(0.1)
        };
        let vertices = (0..(rows + 1) * (columns + 1)).map(place).collect();
        let mut faces = Vec::new();
        for cell in 0..rows * columns {
            let mut dice = dice_at(cell / columns, cell % columns);
            let first = cell + cell / columns;
            let mut quad = [first, first + columns + 1, first + columns + 2, first + 1];
            quad.rotate_left(dice.below(2));
            if dice.between(0.0, 1.0) < share {
                faces.extend([
                    vec![quad[0], quad[1], quad[2]],
                    vec![quad[2], quad[3], quad[0]],
                ]);
            } else {
                faces.push(quad.into());
            }
        }
        Self::of(vertices, faces)
    }
}
