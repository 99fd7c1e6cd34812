//! Gathers the entities of an IGES file, and lays them out in its lines.

use super::records::{COLOUR, CURVE, NAME_FORM, PROPERTY, SURFACE};
use crate::formats::text::escape::ascii;
use crate::formats::text::numbers::real;
use crate::geometry::{Axis, BSpline};
use crate::style::Paint;
use glam::DAffine3;
use std::collections::HashMap;
use std::io::{self, Write};

/// The columns that hold text, in the global section and in the parameter section.
const GLOBAL_WIDTH: usize = 72;
const PARAMETER_WIDTH: usize = 64;
/// Lines are numbered with seven digits.
const MOST_LINES: usize = 9_999_999;

/// The number of the first directory line of an entity that was added.
pub type Pointer = usize;

/// How an entity stands to others, as its status field says.
#[derive(Clone, Copy, Default)]
pub enum Status {
    Independent,
    /// A part of another.
    #[default]
    Dependent,
    /// Something that others refer to, and that is not drawn by itself.
    Definition,
    Property,
}

/// An entity, but for its parameters. The default is a plain part of another.
#[derive(Clone, Copy, Default)]
pub struct Heading<'a> {
    pub kind: usize,
    pub form: usize,
    pub status: Status,
    /// Zero for none.
    pub transform: Pointer,
    pub colour: Option<Paint>,
    pub name: Option<&'a str>,
}

impl Heading<'_> {
    /// Of a plain part of another entity.
    pub fn of(kind: usize, form: usize) -> Self {
        Self {
            kind,
            form,
            ..Self::default()
        }
    }
}

/// One entity, with its parameters as lines.
struct Entity {
    heading: Heading<'static>,
    /// Zero for none.
    colour: Pointer,
    lines: Vec<String>,
}

/// The entities of a file.
#[derive(Default)]
pub struct Entities {
    all: Vec<Entity>,
    colours: HashMap<Paint, Pointer>,
}

/// Text as a parameter.
pub fn string(text: &str) -> String {
    let text = ascii(text);
    format!("{}H{text}", text.len())
}

/// A record as lines of at most `width`. Only a string is ever cut.
fn wrap(parameters: &[String], width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for (k, parameter) in parameters.iter().enumerate() {
        if line.len() + parameter.len() >= width && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        line += parameter;
        line.push(if k + 1 == parameters.len() { ';' } else { ',' });
        while line.len() > width {
            lines.push(line.drain(..width).collect());
        }
    }
    lines.push(line);
    lines
}

/// Counts and pointers as parameters.
pub fn wholes(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    numbers
        .into_iter()
        .map(|number| number.to_string())
        .collect()
}

/// Numbers as parameters.
pub fn reals(numbers: impl IntoIterator<Item = f64>) -> Vec<String> {
    numbers.into_iter().map(real).collect()
}

impl Entities {
    fn colour(&mut self, paint: Paint) -> Pointer {
        if let Some(&known) = self.colours.get(&paint) {
            return known;
        }
        let heading = Heading {
            status: Status::Definition,
            ..Heading::of(COLOUR, 0)
        };
        let pointer = self.add(heading, reals(paint.rgb().map(|share| 100.0 * share)));
        self.colours.insert(paint, pointer);
        pointer
    }

    /// Adds any entity, and then the property that names it.
    pub fn add(&mut self, heading: Heading, mut parameters: Vec<String>) -> Pointer {
        let colour = heading.colour.map_or(0, |paint| self.colour(paint));
        let pointer = 2 * self.all.len() + 1;
        parameters.insert(0, heading.kind.to_string());
        if heading.name.is_some() {
            // No associations, and one property.
            parameters.extend(wholes([0, 1, pointer + 2]));
        }
        self.all.push(Entity {
            heading: Heading {
                name: None,
                ..heading
            },
            colour,
            lines: wrap(&parameters, PARAMETER_WIDTH),
        });
        if let Some(name) = heading.name {
            let property = Heading {
                status: Status::Property,
                ..Heading::of(PROPERTY, NAME_FORM)
            };
            self.add(property, vec!["1".into(), string(name)]);
        }
        pointer
    }

    /// A rigid transform (124).
    pub fn transform(&mut self, transform: &DAffine3) -> Pointer {
        let columns = transform.to_cols_array_2d();
        let rows = (0..3).flat_map(|row| columns.map(|column| column[row]));
        self.add(Heading::of(124, 0), reals(rows))
    }

    /// A B-spline curve or surface, of whichever kind it is.
    pub fn spline(&mut self, heading: Heading, spline: &BSpline) -> Pointer {
        let (kind, axes) = if spline.is_curve() {
            (CURVE, &Axis::BOTH[..1])
        } else {
            (SURFACE, &Axis::BOTH[..])
        };
        let is_polynomial = usize::from(!spline.is_rational());
        let mut integers = Vec::new();
        integers.extend(axes.iter().map(|&axis| spline.point_counts()[axis] - 1));
        integers.extend(axes.iter().map(|&axis| spline.degrees()[axis]));
        // Nothing is claimed to be planar, closed or periodic. Readers find that out for themselves.
        integers.extend([0, 0, is_polynomial]);
        integers.extend(axes.iter().map(|_| 0));

        let mut numbers: Vec<f64> = Vec::new();
        numbers.extend(axes.iter().flat_map(|&axis| spline.knots(axis).values()));
        numbers.extend(spline.weights());
        numbers.extend(spline.points().iter().flat_map(|point| point.to_array()));
        numbers.extend(axes.iter().flat_map(|&axis| spline.knots(axis).domain()));
        if spline.is_curve() {
            // The normal of its plane, if it had one.
            numbers.extend([0.0; 3]);
        }

        self.add(
            Heading { kind, ..heading },
            [wholes(integers), reals(numbers)].concat(),
        )
    }

    /// Writes a whole file, whose global section has some fields.
    pub fn write(&self, global: &[String], out: &mut dyn Write) -> io::Result<()> {
        let (global, entities) = (wrap(global, GLOBAL_WIDTH), &self.all);
        let parameter_lines: usize = entities.iter().map(|entity| entity.lines.len()).sum();
        if parameter_lines.max(2 * entities.len()) > MOST_LINES {
            return Err(io::Error::other(
                "IGES numbers its lines with seven digits, and this model needs more; write STEP",
            ));
        }

        writeln!(out, "{:72}S{:7}", "Exact surfaces written by Seamline", 1)?;
        for (number, line) in (1..).zip(&global) {
            writeln!(out, "{line:72}G{number:7}")?;
        }
        let pointers = || (1..).step_by(2).zip(entities);
        let mut first_line = 1;
        for (
            pointer,
            Entity {
                heading,
                colour,
                lines,
            },
        ) in pointers()
        {
            let Heading {
                kind,
                form,
                transform,
                ..
            } = heading;
            let status = ["00000000", "00010000", "00000200", "00010300"][heading.status as usize];
            let (colour, count, none) = (-(*colour as isize), lines.len(), 0);
            writeln!(
                out,
                "{kind:8}{first_line:8}{none:8}{none:8}{none:8}{none:8}{transform:8}{none:8}{status}D{pointer:7}"
            )?;
            writeln!(
                out,
                "{kind:8}{none:8}{colour:8}{count:8}{form:8}{none:32}D{:7}",
                pointer + 1
            )?;
            first_line += count;
        }
        let mut number = 0;
        for (pointer, entity) in pointers() {
            for line in &entity.lines {
                number += 1;
                writeln!(out, "{line:64}{pointer:8}P{number:7}")?;
            }
        }
        let counts = format!(
            "S{:7}G{:7}D{:7}P{parameter_lines:7}",
            1,
            global.len(),
            2 * entities.len()
        );
        writeln!(out, "{counts:72}T{:7}", 1)
    }
}
