//! Writes every face and curve exactly, each as one rational B-spline with its name.

use super::records::{CURVE, NAME_FORM, PROPERTY, SURFACE};
use crate::formats::text::escape::ascii;
use crate::formats::text::numbers::real;
use crate::geometry::{Axis, BSpline};
use crate::model::Model;
use crate::scene::Units;
use std::io::{self, Write};

/// The columns that hold text, in the global section and in the parameter section.
const GLOBAL_WIDTH: usize = 72;
const PARAMETER_WIDTH: usize = 64;
/// Lines are numbered with seven digits.
const MOST_LINES: usize = 9_999_999;
/// The stated resolution is this share of the gap tolerance, so that readers keep short edges.
const RESOLUTION: f64 = 0.01;

/// One entity, with its parameters as lines.
struct Entity {
    kind: usize,
    form: usize,
    status: &'static str,
    lines: Vec<String>,
}

/// The number of the first directory line of the entity at a place in the list.
fn pointer(place: usize) -> usize {
    2 * place + 1
}

fn string(text: &str) -> String {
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

/// A curve or surface whose name is the entity that `name` points to.
fn spline_entity(spline: &BSpline, name: usize) -> Entity {
    let (kind, axes) = if spline.is_curve() {
        (CURVE, &Axis::BOTH[..1])
    } else {
        (SURFACE, &Axis::BOTH[..])
    };
    let is_polynomial = usize::from(!spline.is_rational());
    let mut integers = vec![kind];
    integers.extend(axes.iter().map(|&axis| spline.point_counts()[axis] - 1));
    integers.extend(axes.iter().map(|&axis| spline.degrees()[axis]));
    // Nothing is claimed to be planar, closed or periodic. Readers find that out for themselves.
    integers.extend([0, 0, is_polynomial]);
    integers.extend(axes.iter().map(|_| 0));

    let mut reals: Vec<f64> = Vec::new();
    reals.extend(axes.iter().flat_map(|&axis| spline.knots(axis).values()));
    reals.extend(spline.weights());
    reals.extend(spline.points().iter().flat_map(|point| point.to_array()));
    reals.extend(axes.iter().flat_map(|&axis| spline.knots(axis).domain()));
    if spline.is_curve() {
        // The normal of its plane, if it had one.
        reals.extend([0.0; 3]);
    }

    let mut parameters: Vec<String> = integers.iter().map(usize::to_string).collect();
    parameters.extend(reals.into_iter().map(real));
    // No associations, and one property.
    parameters.extend([0, 1, name].map(|number| number.to_string()));
    Entity {
        kind,
        form: 0,
        status: "00000000",
        lines: wrap(&parameters, PARAMETER_WIDTH),
    }
}

fn entities(model: &Model) -> Vec<Entity> {
    let scene = &model.scene;
    let mut entities = Vec::new();
    for (item, mut spline) in scene
        .products()
        .filter_map(|item| Some((item, scene.definition(item)?)))
    {
        if model.is_flipped(scene.elements_of(&item)[0]) {
            spline = spline.turned_over();
        }
        entities.push(spline_entity(&spline, pointer(entities.len() + 1)));
        let name = [
            PROPERTY.to_string(),
            "1".into(),
            string(scene.name_of(item)),
        ];
        entities.push(Entity {
            kind: PROPERTY,
            form: NAME_FORM,
            status: "00010300",
            lines: wrap(&name, PARAMETER_WIDTH),
        });
    }
    entities
}

fn global_section(model: &Model) -> Vec<String> {
    let scene = &model.scene;
    let title = scene.title.as_deref().filter(|title| !title.is_empty());
    let title = string(title.unwrap_or("scene"));
    let (flag, unit) = match scene.units.unwrap_or(Units::Millimetre) {
        Units::Inch => ("1", "INCH"),
        Units::Millimetre => ("2", "MM"),
        Units::Metre => ("6", "M"),
        Units::Centimetre => ("10", "CM"),
    };
    let program = string("Seamline");
    // A fixed date keeps the bytes the same from run to run.
    let date = string("20000101.000000");
    let resolution = real(RESOLUTION * model.tolerance.gap);
    let largest = real(scene.bounds().magnitude());

    let delimiters = ["1H,", "1H;"];
    let sender = [&title, &title, &program, &program].map(String::as_str);
    let number_sizes = ["32", "38", "6", "308", "15"];
    let scale_and_units = [&title, "1.0", flag, &string(unit)];
    let line_weights = ["1", "0.01"];
    let extent = [&date, &resolution, &largest].map(String::as_str);
    let author_and_version = ["", "", "11", "0", &date];
    let groups: [&[&str]; 7] = [
        &delimiters,
        &sender,
        &number_sizes,
        &scale_and_units,
        &line_weights,
        &extent,
        &author_and_version,
    ];
    let fields: Vec<_> = groups.concat().into_iter().map(String::from).collect();
    wrap(&fields, GLOBAL_WIDTH)
}

/// Writes a whole file.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let global = global_section(model);
    let entities = entities(model);
    let parameter_lines: usize = entities.iter().map(|entity| entity.lines.len()).sum();
    if parameter_lines > MOST_LINES {
        return Err(io::Error::other(
            "IGES numbers its lines with seven digits, and this model needs more; write STEP",
        ));
    }

    writeln!(out, "{:72}S{:7}", "Exact surfaces written by Seamline", 1)?;
    for (number, line) in (1..).zip(&global) {
        writeln!(out, "{line:72}G{number:7}")?;
    }
    let zeros = |count: usize| format!("{:8}", 0).repeat(count);
    let mut first_line = 1;
    for (
        place,
        Entity {
            kind,
            form,
            status,
            lines,
        },
    ) in entities.iter().enumerate()
    {
        let number = pointer(place);
        let count = lines.len();
        writeln!(out, "{kind:8}{first_line:8}{}{status}D{number:7}", zeros(6))?;
        writeln!(
            out,
            "{kind:8}{}{count:8}{form:8}{:32}D{:7}",
            zeros(2),
            0,
            number + 1
        )?;
        first_line += count;
    }
    let mut number = 0;
    for (place, entity) in entities.iter().enumerate() {
        for line in &entity.lines {
            number += 1;
            writeln!(out, "{line:64}{:8}P{number:7}", pointer(place))?;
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
