//! Lines and dots: seams, open edges, curves, control nets and the floor.

use super::camera::Camera;
use super::look::{Background, Overlays};
use crate::continuity::Smoothness;
use crate::geometry::{Bounds, Interval, Patch, Side, WHOLE};
use crate::model::{Model, Rim, Seam};
use crate::scene::{Direction, Instance, Item, Scene, round_down};
use crate::topology::brep::{CoedgeId, Joint};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;

/// In the order of the constants in `shaders/stroke.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Solid,
    Dashed,
    Square,
    Hollow,
    /// Solid, but left out under studio lighting, where there is no need of it.
    Casing,
}

/// How a line or a dot is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: [u8; 4],
    /// In points.
    pub width: f32,
    pub style: Style,
    /// Whether it shows through the surfaces.
    pub on_top: bool,
}

impl Pen {
    /// Solid and opaque.
    pub const fn new([r, g, b]: [u8; 3], width: f32) -> Self {
        Self {
            colour: [r, g, b, 255],
            width,
            style: Style::Solid,
            on_top: false,
        }
    }

    /// Showing through the surfaces.
    pub const fn on_top(self) -> Self {
        Self {
            on_top: true,
            ..self
        }
    }

    /// In another style.
    pub const fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// Of another width.
    pub const fn wide(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// The pen that takes its place on a background.
    pub fn on(self, background: Background) -> Self {
        let is_like = |other: Self| self.colour[..3] == other.colour[..3];
        let [r, g, b] = match background {
            Background::Dark => return self,
            _ if self == NET_CASING => return self.faded(0),
            _ if is_like(CURVE) || is_like(FLOOR) => background.letters(),
            _ if is_like(NET) => [70, 74, 82],
            _ => return self,
        };
        Self {
            colour: [r, g, b, self.colour[3]],
            ..self
        }
    }

    /// With this opacity.
    pub const fn faded(self, alpha: u8) -> Self {
        Self {
            colour: [self.colour[0], self.colour[1], self.colour[2], alpha],
            ..self
        }
    }
}

/// The pen of a seam that does not fail. The hues are Okabe and Ito's, which colour-blind eyes tell
/// apart; the widths differ too.
pub fn level_pen(smoothness: Smoothness) -> Pen {
    match smoothness {
        Smoothness::Apart => Pen::new([204, 121, 167], 4.5),
        Smoothness::G0 => Pen::new([213, 94, 0], 3.4),
        Smoothness::G1 => Pen::new([240, 228, 66], 2.4),
        Smoothness::G2 => Pen::new([40, 140, 220], 1.9),
    }
}

/// What a seam is listed as in a picture's key, and its pen. A mechanical part has thousands, most
/// of them meant, so there only those that are nearly smooth stand out.
pub fn seam_pen<C>(model: &Model, seam: &Seam<C>) -> (&'static str, Pen) {
    let smoothness = seam.measured.smoothness;
    let pen = level_pen(smoothness);
    match smoothness {
        _ if model.fails(seam) => ("failing", FAILING),
        _ if !model.is_mechanical() => (smoothness.name(), pen),
        Smoothness::G0 if seam.is_sharp() => ("sharp", SHARP_EDGE),
        Smoothness::G0 => ("G0", pen.wide(2.6)),
        Smoothness::Apart => ("apart", pen.wide(1.8)),
        Smoothness::G1 | Smoothness::G2 => (smoothness.name(), pen.wide(1.0).faded(190)),
    }
}

/// A polyline within this share of its own size of a curve looks smooth.
const SMOOTH: f64 = 1e-3;
/// A camera is close if it reaches less than this share of the model's size. Within so many reaches of its target,
/// polylines then keep within this share of a reach, which is a fraction of a pixel, or this share of the usual.
const CLOSE: f64 = 0.25;
const IN_VIEW: f64 = 8.0;
const FINE: f64 = 4e-4;
const FINEST: f64 = 1e-4;
/// The end of a curve is a dot this many points wider than a line would be.
const END_DOT: f32 = 6.0;
/// The floor has about this many cells along the model's diagonal. It lies this share of that
/// below the model, reaches this share out, and is this opaque in the middle.
const FLOOR_CELLS: f64 = 8.0;
const FLOOR_DROP: f64 = 0.02;
const FLOOR_REACH: f64 = 0.8;
const FLOOR_ALPHA: f64 = 42.0;

/// The part of a failing seam that shows through the surfaces.
const FAILING_CORE: Pen = Pen::new([235, 20, 40], 1.5).on_top();
pub const FAILING: Pen = Pen::new([235, 20, 40], 6.0).styled(Style::Dashed);
pub const OPEN_EDGE: Pen = Pen::new([12, 14, 18], 1.4);
const SHARP_EDGE: Pen = Pen::new([62, 68, 78], 1.0);
pub const CURVE: Pen = Pen::new([245, 245, 240], 2.2);
pub const SECTION: Pen = Pen::new([255, 140, 30], 2.2);
pub const NET: Pen = Pen::new([130, 235, 190], 1.2);
/// These lie under a net and under a blue seam, so that those show on any colour.
const NET_CASING: Pen = Pen::new([10, 30, 25], 3.0).faded(200);
const SEAM_CASING: Pen = Pen::new([255, 255, 255], 1.0)
    .faded(215)
    .styled(Style::Casing);
/// How much wider than its seam a casing is, in points.
const CASING: f32 = 1.8;
/// What is seen of a net through the surfaces.
const HIDDEN_NET: Pen = NET.on_top().wide(1.0).faded(70);
const FLOOR: Pen = Pen::new([250, 252, 255], 1.0);

/// A line, or a dot if its ends are one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub ends: [DVec3; 2],
    pub pen: Pen,
}

/// Lines and dots to be drawn.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strokes {
    pub all: Vec<Stroke>,
    /// How closely those that are added follow their curves.
    pub detail: Detail,
}

/// Where a picture is seen up close, so that a polyline there must keep nearer to its curve to lie on it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Detail(Option<CloseUp>);

#[derive(Clone, Copy, Debug, PartialEq)]
struct CloseUp {
    centre: DVec3,
    /// Of the camera.
    reach: f64,
}

impl Detail {
    /// For a camera on a model of some size.
    pub fn new(camera: &Camera, size: f64) -> Self {
        Self((camera.reach < CLOSE * size).then_some(CloseUp {
            centre: camera.target,
            reach: camera.reach,
        }))
    }

    /// Whether what was made for it will do for another.
    pub fn serves(self, other: Self) -> bool {
        match (self.0, other.0) {
            (Some(own), Some(other)) => {
                (0.5..2.0).contains(&(other.reach / own.reach))
                    && own.centre.distance(other.centre) < own.reach
            }
            (own, other) => own == other,
        }
    }

    /// How far the polyline of a curve in a box may stray.
    fn sag(self, bounds: Bounds) -> f64 {
        let near = self
            .0
            .filter(|view| bounds.distance_to(view.centre) < IN_VIEW * view.reach);
        let own = SMOOTH * bounds.diagonal();
        near.map_or(own, |view| (FINE * view.reach).max(FINEST * own).min(own))
    }
}

/// A stretch of a side as a polyline that looks smooth.
pub fn edge_points(patch: &Patch, side: Side, stretch: Interval, detail: Detail) -> Vec<DVec3> {
    let curve = patch.bezier_form().side_curve(side).segment(stretch);
    curve.flatten(detail.sag(curve.bounds()) + patch.noise())
}

/// A joint as a polyline that looks smooth.
pub fn joint_points(placed: &Instance, joint: &Joint, detail: Detail) -> Vec<DVec3> {
    let sag = |own: Bounds| {
        detail.sag(Bounds::of_placed([(own, placed.transform)].into_iter())) / placed.scale()
    };
    let points = placed.part.brep.polyline(joint, sag).into_iter();
    points
        .map(|point| placed.transform.transform_point3(point))
        .collect()
}

impl Strokes {
    /// With none yet.
    pub fn new(detail: Detail) -> Self {
        Self {
            all: Vec::new(),
            detail,
        }
    }

    /// A polyline.
    pub fn line(&mut self, points: &[DVec3], pen: Pen) {
        self.all.extend(points.windows(2).map(|pair| Stroke {
            ends: [pair[0], pair[1]],
            pen,
        }));
    }

    /// A dot as wide as the pen.
    pub fn dot(&mut self, at: DVec3, pen: Pen) {
        self.line(&[at, at], pen);
    }

    /// A stretch of a side, or the end of a curve.
    pub fn edge(&mut self, scene: &Scene, border: Border, stretch: Interval, pen: Pen) {
        let patch = scene.patch(border.patch);
        if patch.is_curve() {
            self.dot(
                patch.position(border.side.uv(0.0)),
                pen.wide(pen.width + END_DOT),
            );
        } else {
            self.seam_line(&edge_points(patch, border.side, stretch, self.detail), pen);
        }
    }

    /// The lines between an item's control points.
    pub fn net(&mut self, scene: &Scene, item: Item, pen: Pen) {
        for row in scene.net_rows(item) {
            self.line(&row, pen);
        }
    }

    /// The same, with a dark edge.
    pub fn cased_net(&mut self, scene: &Scene, item: Item, pen: Pen) {
        self.net(
            scene,
            item,
            Pen {
                on_top: pen.on_top,
                ..NET_CASING
            },
        );
        self.net(scene, item, pen);
    }

    /// An item's control net as an overlay, with a dot for each point.
    pub fn net_overlay(&mut self, scene: &Scene, item: Item) {
        self.cased_net(scene, item, NET);
        self.net(scene, item, HIDDEN_NET);
        for &point in scene.control_points(item) {
            self.dot(point, NET.wide(6.5));
        }
    }

    /// The line of a seam that has a pen, over a casing if that is blue.
    fn seam_line(&mut self, points: &[DVec3], pen: Pen) {
        if pen.colour[..3] == level_pen(Smoothness::G2).colour[..3] {
            self.line(points, SEAM_CASING.wide(pen.width + CASING));
        }
        self.line(points, pen);
    }

    fn seam(&mut self, model: &Model, seam: &Seam) {
        let fails = model.fails(seam);
        let (_, pen) = seam_pen(model, seam);
        let sides = seam.contact.borders.into_iter().zip(seam.contact.stretches);
        for (border, stretch) in sides.take(if seam.measured.is_joined() { 1 } else { 2 }) {
            self.edge(&model.scene, border, stretch, pen);
            if fails {
                self.edge(&model.scene, border, stretch, FAILING_CORE);
            }
        }
    }

    /// A joint of a B-rep.
    pub fn joint(&mut self, placed: &Instance, joint: &Joint, pen: Pen) {
        self.seam_line(&joint_points(placed, joint, self.detail), pen);
    }

    /// One face's use of an edge.
    pub fn coedge(&mut self, placed: &Instance, each: CoedgeId, pen: Pen) {
        self.joint(placed, &Joint::Edges([each; 2]), pen);
    }

    /// The seams and free edges of every B-rep, but for those of `hidden` faces.
    pub fn breps(&mut self, model: &Model, hidden: &BTreeSet<Item>) {
        for (_, placed) in model.scene.placed() {
            for each in Rim::Free.uses_in(placed) {
                if !hidden.contains(&placed.items[each.face]) {
                    self.coedge(placed, each, OPEN_EDGE);
                }
            }
        }
        for seam in &model.joints.seams {
            let (placed, joint) = (seam.contact.placed(&model.scene), &seam.contact.joint);
            if joint
                .faces()
                .iter()
                .any(|&face| !hidden.contains(&placed.items[face]))
            {
                self.joint(placed, joint, seam_pen(model, seam).1);
                if model.fails(seam) {
                    self.joint(placed, joint, FAILING_CORE);
                }
            }
        }
    }

    /// The overlays of one element. The net of a B-spline belongs to none of its spans.
    pub fn element(&mut self, model: &Model, id: ElementId, overlays: Overlays) {
        let scene = &model.scene;
        let element = &scene.elements()[id];
        let is_drawn = !scene.is_construction(id);
        if element.patch.is_curve() && overlays.curves && is_drawn {
            self.line(
                &edge_points(&element.patch, Side::V0, WHOLE, self.detail),
                CURVE,
            );
        }
        if overlays.seams && !scene.is_covered(id) {
            for border in Side::ALL.map(|side| Border::new(id, side)) {
                if model.is_open(border) {
                    self.edge(scene, border, WHOLE, OPEN_EDGE);
                }
            }
            for seam in &model.derived[id].seams {
                if (is_drawn && seam.is_shown()) || model.fails(seam) {
                    self.seam(model, seam);
                }
            }
        }
        if overlays.net && !element.generated && scene.item_of(id) == Item::Element(id) {
            self.net_overlay(scene, Item::Element(id));
        }
    }

    /// A grid under the model, which fades away from it.
    pub fn floor(&mut self, bounds: Bounds, up: Direction) {
        let size = bounds.diagonal();
        let cell = round_down(size / FLOOR_CELLS);

        let vertical = up.vector();
        let [x, y] = [DVec3::X, DVec3::X.cross(vertical)];
        let on_grid = |axis: DVec3| axis * (bounds.centre().dot(axis) / cell).round() * cell;
        let level = bounds.min.dot(vertical) - FLOOR_DROP * size;
        let middle = on_grid(x) + on_grid(y) + vertical * level;

        let count = (FLOOR_REACH * size / cell) as i32;
        for i in (-count..=count).map(f64::from) {
            for j in (-count..count).map(f64::from) {
                let strength = 1.0 - i.hypot(j + 0.5) / f64::from(count);
                if strength <= 0.0 {
                    continue;
                }
                for [across, along] in [[x, y], [y, x]] {
                    let ends = [j, j + 1.0].map(|j| middle + (across * i + along * j) * cell);
                    self.line(&ends, FLOOR.faded((FLOOR_ALPHA * strength) as u8));
                }
            }
        }
    }
}
