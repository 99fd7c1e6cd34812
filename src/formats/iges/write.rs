//! Writes every patch and curve exactly, through its rational Bézier form.

use crate::formats::import::transposed;
use crate::formats::numbers::real;
use crate::formats::step::escape;
use crate::geometry::{Axis, BezierSurface};
use crate::scene::{Model, Units};
use std::io::{self, Write};

fn string(text: &str) -> String {
    let text = escape(text);
    format!("{}H{text}", text.len())
}

/// A record as lines of at most `width`. Only a string is ever cut.
fn wrap(parameters: &[String], width: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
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

/// Entity 128 or 126, without the pointers that end it.
fn spline(net: &BezierSurface) -> Vec<String> {
    let [m, n] = net.degrees;
    let polynomial = usize::from(!net.is_rational());
    let (head, axes) = if n == 0 {
        (vec![126, m, m, 0, 0, polynomial, 0], 1)
    } else {
        (vec![128, m, n, m, n, 0, 0, polynomial, 0, 0], 2)
    };
    let knots = net.degrees[..axes]
        .iter()
        .flat_map(|degree| [0.0, 1.0].map(|t| vec![t; degree + 1]).concat());
    let weights = transposed(&net.points, [n, m])
        .into_iter()
        .map(|point| point.w / net.points[0].w);
    let points = transposed(&net.positions().collect::<Vec<_>>(), [n, m])
        .into_iter()
        .flat_map(|point| point.to_array());
    let tail: &[f64] = if n == 0 {
        &[0.0, 1.0, 0.0, 0.0, 0.0]
    } else {
        &[0.0, 1.0, 0.0, 1.0]
    };
    head.iter()
        .map(usize::to_string)
        .chain(
            knots
                .chain(weights)
                .chain(points)
                .chain(tail.iter().copied())
                .map(real),
        )
        .collect()
}

pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let scene = &model.scene;
    let title = string(
        scene
            .title
            .as_deref()
            .filter(|title| !title.is_empty())
            .unwrap_or("scene"),
    );
    let (flag, unit) = match scene.units.unwrap_or(Units::Millimetre) {
        Units::Inch => (1, "INCH"),
        Units::Millimetre => (2, "MM"),
        Units::Metre => (6, "M"),
        Units::Centimetre => (10, "CM"),
    };
    // A fixed date keeps the bytes the same from run to run.
    let (program, date) = (string("Seamline"), string("20000101.000000"));
    let plain = |text: &str| text.split(',').map(String::from).collect::<Vec<_>>();
    let global = [
        vec![
            "1H,".into(),
            "1H;".into(),
            title.clone(),
            title.clone(),
            program.clone(),
            program,
        ],
        plain("32,38,6,308,15"),
        vec![
            title,
            "1.0".into(),
            flag.to_string(),
            string(unit),
            "1".into(),
            "0.01".into(),
            date.clone(),
        ],
        vec![
            real(1e-2 * model.tolerance.gap),
            real(scene.bounds().magnitude()),
        ],
        plain(",,11,0"),
        vec![date],
    ];
    let global = wrap(&global.concat(), 72);

    // Each patch is followed by its name, as a property.
    let mut entities = Vec::new();
    for (k, element) in scene
        .elements
        .iter()
        .enumerate()
        .filter(|(k, _)| !scene.is_construction(*k))
    {
        let mut net = element.patch.bezier_form();
        if model.flips[k] {
            net = net.map_lines(Axis::U, |_, line| line.iter().rev().copied().collect());
        }
        let parameters = [
            spline(&net),
            vec!["0".into(), "1".into(), (2 * entities.len() + 3).to_string()],
        ]
        .concat();
        entities.push((
            if element.patch.is_curve() { 126 } else { 128 },
            0,
            "00000000",
            wrap(&parameters, 64),
        ));
        entities.push((
            406,
            15,
            "00010300",
            wrap(&["406".into(), "1".into(), string(&element.name)], 64),
        ));
    }
    if entities.iter().map(|entity| entity.3.len()).sum::<usize>() > 9_999_999 {
        return Err(io::Error::other(
            "IGES numbers its lines with seven digits, and this model needs more; write STEP",
        ));
    }

    writeln!(out, "{:72}S{:7}", "Exact surfaces written by Seamline", 1)?;
    global
        .iter()
        .enumerate()
        .try_for_each(|(k, line)| writeln!(out, "{line:72}G{:7}", k + 1))?;
    let mut pointer = 1;
    for (k, (kind, form, status, lines)) in entities.iter().enumerate() {
        writeln!(
            out,
            "{kind:8}{pointer:8}{0:8}{0:8}{0:8}{0:8}{0:8}{0:8}{status}D{1:7}",
            0,
            2 * k + 1
        )?;
        writeln!(
            out,
            "{kind:8}{0:8}{0:8}{1:8}{form:8}{2:24}{0:8}D{3:7}",
            0,
            lines.len(),
            "",
            2 * k + 2
        )?;
        pointer += lines.len();
    }
    let lines = entities
        .iter()
        .enumerate()
        .flat_map(|(k, entity)| entity.3.iter().map(move |line| (2 * k + 1, line)));
    lines
        .enumerate()
        .try_for_each(|(k, (entity, line))| writeln!(out, "{line:64}{entity:8}P{:7}", k + 1))?;
    writeln!(
        out,
        "S{:7}G{:7}D{:7}P{:7}{:40}T{:7}",
        1,
        global.len(),
        2 * entities.len(),
        pointer - 1,
        "",
        1
    )
}
