//! The colour scale, the key to the seams and any caveat, painted over a picture.

use super::camera::Camera;
use super::look::{Background, Look, Mode};
use super::marks::Marks;
use super::stroke::{FAILING, Pen, seam_pen};
use super::subject::Subject;
use crate::colour::ColourScale;
use crate::geometry::lerp;
use crate::text::{excerpt, figure, printable};
use egui::{Align2, Color32, FontId, Painter, Rect, pos2, vec2};
use glam::DVec3;

const BACKING: Color32 = Color32::from_black_alpha(150);
const CAUTION: Color32 = Color32::from_rgb(255, 205, 90);
const MARGIN: f32 = 12.0;
/// The rows of the key to the seams.
const KEY_ORDER: [&str; 6] = ["failing", "apart", "G0", "G1", "G2", "sharp"];

/// The colours of a legend's letters, and of what is behind them.
#[derive(Clone, Copy)]
struct Theme {
    text: Color32,
    backing: Color32,
}

impl Theme {
    fn on(background: Background) -> Self {
        let [r, g, b] = background.letters();
        let backing = match background {
            Background::Dark => BACKING,
            Background::White => Color32::from_white_alpha(230),
            Background::None => Color32::TRANSPARENT,
        };
        Self {
            text: Color32::from_rgb(r, g, b),
            backing,
        }
    }
}

/// Pixels to a point, in a picture of this size.
pub fn density(size: [u32; 2]) -> f32 {
    (size[0].min(size[1]) as f32 / 900.0).clamp(1.0, 8.0)
}

/// How many pixels at the right of a picture to keep clear for the colour scale, or
/// for the key to a variation.
pub fn room(subject: &Subject, look: &Look, size: [u32; 2]) -> f64 {
    let has_scale = look.overlays.legend && subject.scale_for(look).is_some();
    if has_scale || subject.variation.is_some() {
        f64::from(140.0 * density(size)).min(f64::from(size[0]) / 3.0)
    } else {
        0.0
    }
}

/// A pen's colour, as egui takes it.
pub fn colour_of(pen: Pen) -> Color32 {
    Color32::from_rgb(pen.colour[0], pen.colour[1], pen.colour[2])
}

fn colour_scale(painter: &Painter, within: Rect, scale: ColourScale, title: String, theme: Theme) {
    let font = FontId::proportional(13.0);
    let ends = scale
        .clips()
        .into_iter()
        .zip(scale.extremes)
        .zip([("Lower", "bottom"), ("Higher", "top")]);
    let clipped = ends
        .filter(|((clips, _), _)| *clips)
        .map(|((_, value), (way, end))| {
            format!("{way} values, to {},\nhave the {end} colour", figure(value))
        });
    let title = painter.layout_no_wrap(title, font.clone(), theme.text);
    let notes = painter.layout_no_wrap(
        clipped.collect::<Vec<_>>().join("\n"),
        FontId::proportional(12.0),
        theme.text,
    );
    let height = (within.height() - 130.0).clamp(60.0, 200.0);
    let size = vec2(
        title.size().x.max(notes.size().x).max(90.0) + 20.0,
        height
            + 48.0
            + if notes.is_empty() {
                0.0
            } else {
                notes.size().y + 4.0
            },
    );
    let panel = Align2::RIGHT_TOP.align_size_within_rect(size, within.shrink(MARGIN));
    painter.rect_filled(panel, 5.0, theme.backing);
    painter.galley(panel.min + vec2(10.0, 8.0), title, theme.text);
    let bar = Rect::from_min_size(panel.min + vec2(10.0, 35.0), vec2(16.0, height));
    let mut mesh = egui::Mesh::default();
    for (k, t) in (0..=32u32).map(|k| (k, k as f32 / 32.0)) {
        let [r, g, b] = scale.colour(lerp(scale.range, t.into()));
        let y = bar.bottom() - t * height;
        [bar.left(), bar.right()]
            .into_iter()
            .for_each(|x| mesh.colored_vertex(pos2(x, y), Color32::from_rgb(r, g, b)));
        if k > 0 {
            mesh.add_triangle(2 * k - 2, 2 * k - 1, 2 * k);
            mesh.add_triangle(2 * k - 1, 2 * k + 1, 2 * k);
        }
        if k % 8 == 0 {
            painter.hline(bar.right()..=bar.right() + 4.0, y, (1.0, theme.text));
            painter.text(
                pos2(bar.right() + 8.0, y),
                Align2::LEFT_CENTER,
                tick(scale.range, t.into()),
                font.clone(),
                theme.text,
            );
        }
    }
    painter.add(mesh);
    painter.galley(bar.left_bottom() + vec2(0.0, 11.0), notes, theme.text);
}

/// A narrow range far from zero needs more digits than usual to tell its ticks apart.
fn tick(range: [f64; 2], t: f64) -> String {
    let value = lerp(range, t);
    let width = range[1] - range[0];
    if value.abs() > 10.0 * width {
        format!(
            "{value:.*}",
            (2.0 - width.log10().floor()).clamp(0.0, 12.0) as usize
        )
    } else {
        figure(value)
    }
}

fn seam_key(painter: &Painter, within: Rect, subject: &Subject, theme: Theme) {
    let model = &subject.model;
    let of_sides = model
        .worst_of_each()
        .into_iter()
        .filter(|seam| seam.is_shown() || model.fails(seam));
    let of_joints = model.joints.seams.iter().map(|seam| seam_pen(model, seam));
    let mut rows: Vec<(&str, Pen, usize)> = Vec::new();
    for (name, pen) in of_sides.map(|seam| seam_pen(model, seam)).chain(of_joints) {
        match rows.iter_mut().find(|row| row.0 == name) {
            Some((.., count)) => *count += 1,
            None => rows.push((name, pen, 1)),
        }
    }
    rows.sort_by_key(|&(name, ..)| KEY_ORDER.iter().position(|&own| own == name));
    let rows = rows
        .into_iter()
        .map(|(name, pen, count)| (format!("{count} {name}"), Some(pen)));
    key(painter, within, Align2::LEFT_BOTTOM, rows.collect(), theme);
}

/// Lines of text in a corner, each after a sample of its pen.
fn key(
    painter: &Painter,
    within: Rect,
    corner: Align2,
    rows: Vec<(String, Option<Pen>)>,
    theme: Theme,
) {
    let laid_out = |(text, pen)| {
        (
            painter.layout_no_wrap(text, FontId::proportional(13.0), theme.text),
            pen,
        )
    };
    let rows = Vec::from_iter(rows.into_iter().map(laid_out));
    let Some(widest) = rows.iter().map(|(text, _)| text.size().x).reduce(f32::max) else {
        return;
    };
    let size = vec2(widest + 52.0, 18.0 * rows.len() as f32 + 10.0);
    let panel = corner.align_size_within_rect(size, within.shrink(MARGIN));
    painter.rect_filled(panel, 5.0, theme.backing);
    for (k, (text, pen)) in rows.into_iter().enumerate() {
        let start = panel.min + vec2(10.0, 14.0 + 18.0 * k as f32);
        let indent = pen.map_or(0.0, |_| 32.0);
        painter.galley(start + vec2(indent, -text.size().y / 2.0), text, theme.text);
        let Some(pen) = pen else { continue };
        painter.hline(
            start.x..=start.x + 24.0,
            start.y,
            (pen.width.max(2.0), colour_of(pen)),
        );
        if pen == FAILING {
            painter.hline(
                start.x + 9.0..=start.x + 15.0,
                start.y,
                (pen.width, Color32::WHITE),
            );
        }
    }
}

/// Paints the key to a subject's variation, if it has one, below any colour scale.
pub fn paint_variation(painter: &Painter, within: Rect, subject: &Subject, look: &Look) {
    let Some(variation) = &subject.variation else {
        return;
    };
    let layers = variation
        .layers
        .iter()
        .map(|layer| (layer.label.clone(), Some(layer.pen)));
    let rows = [(variation.title.clone(), None)].into_iter().chain(layers);
    let corner = subject
        .scale_for(look)
        .map_or(Align2::RIGHT_TOP, |_| Align2::RIGHT_BOTTOM);
    key(
        painter,
        within,
        corner,
        rows.collect(),
        Theme::on(look.background),
    );
}

/// Paints a subject's caveat, if it has one, at the top left and clear of the colour scale.
pub fn paint_caveat(painter: &Painter, within: Rect, subject: &Subject) {
    let Some(caveat) = &subject.caveat else {
        return;
    };
    let width = (within.width() - 200.0).max(within.width() / 2.0);
    let text = painter.layout(caveat.clone(), FontId::proportional(13.0), CAUTION, width);
    let place = Rect::from_min_size(within.min + vec2(MARGIN, MARGIN), text.size());
    painter.rect_filled(place.expand(5.0), 5.0, BACKING);
    painter.galley(place.min, text, CAUTION);
}

/// The words that stand beside points of a picture: those of its marks, and with the legend the scene's notes.
pub fn labels(
    subject: &Subject,
    look: &Look,
    marks: &Marks,
) -> impl Iterator<Item = (DVec3, String)> {
    let notes = subject
        .model
        .scene
        .notes
        .values()
        .zip(1..)
        .filter(|_| look.overlays.legend);
    let notes = notes.map(|(note, number)| {
        (
            note.position,
            format!(
                "{number}. {}",
                excerpt(note.text.lines().next().unwrap_or(""))
            ),
        )
    });
    notes.chain(marks.labels.iter().cloned())
}

/// Paints some words, each on a flag whose pole stands on its point.
pub fn paint_labels(
    painter: &Painter,
    within: Rect,
    camera: &Camera,
    labels: impl Iterator<Item = (DVec3, String)>,
) {
    for (point, text) in labels {
        let seen = camera
            .project(point)
            .map(|place| place.as_vec2() * within.height() / 2.0);
        let Some(foot) = seen
            .map(|seen| within.center() + vec2(seen.x, -seen.y))
            .filter(|&foot| within.contains(foot))
        else {
            continue;
        };
        let text =
            painter.layout_no_wrap(printable(&text), FontId::proportional(13.0), Color32::WHITE);
        let corner = (foot + vec2(14.0, -38.0))
            .min(within.max - text.size() - vec2(6.0, 6.0))
            .max(within.min + vec2(6.0, 6.0));
        let flag = Rect::from_min_size(corner, text.size()).expand(4.0);
        painter.line_segment([foot, flag.clamp(foot)], (1.5, CAUTION));
        painter.circle(foot, 3.5, CAUTION, (1.0, Color32::BLACK));
        painter.rect(
            flag,
            3.0,
            Color32::from_black_alpha(210),
            (1.0, CAUTION),
            egui::StrokeKind::Inside,
        );
        painter.galley(corner, text, Color32::WHITE);
    }
}

/// Paints what a look calls for, inside a rectangle.
pub fn paint(painter: &Painter, within: Rect, subject: &Subject, look: &Look) {
    let theme = Theme::on(look.background);
    if let Some(scale) = subject.scale_for(look) {
        let unit = match (look.mode, subject.units().map(|units| units.keyword())) {
            (Mode::Draft, _) => ", degrees".into(),
            (_, None) => String::new(),
            (Mode::Deviation, Some(unit)) => format!(", {unit}"),
            (Mode::Gaussian, Some(unit)) => format!(", 1/{unit}²"),
            (_, Some(unit)) => format!(", 1/{unit}"),
        };
        colour_scale(
            painter,
            within,
            scale,
            format!("{}{unit}", look.mode.title()),
            theme,
        );
    }
    if look.overlays.seams {
        seam_key(painter, within, subject, theme);
    }
}
