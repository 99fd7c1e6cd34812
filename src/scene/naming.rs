//! The names of things: of spans as scripts know them, and of faces as users see them.

use super::contents::{Owner, Scene};
use super::entities::instance::Instance;
use super::entities::item::Item;
use super::rejection::Rejection;
use crate::geometry::{Axis, Patch, Pieces, Side, Uv};
use crate::keyword;
use crate::text::{excerpt, listed};
use crate::topology::brep::{CoedgeId, Joint};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use std::collections::HashSet;

/// An unknown name is answered with this many of the known ones.
const MOST_NAMES: usize = 6;

/// A whole side of a face, or a whole knot line inside one. Of a curve, an end or a knot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Line {
    pub item: Item,
    /// The direction that crosses it.
    pub across: Axis,
    /// How many spans lie before it in that direction.
    pub index: usize,
}

/// `hood at u = 0.25`, with the fewest digits that tell the knot from one that is `width` away.
fn knot_name(face: &str, across: Axis, knot: f64, width: f64) -> String {
    let decimals = (2.0 - width.log10().floor()).clamp(1.0, 17.0) as usize;
    let knot = format!("{knot:.decimals$}");
    format!(
        "{face} at {} = {}",
        across.keyword(),
        knot.trim_end_matches('0').trim_end_matches('.')
    )
}

/// The patch or curve with a name, or advice in which names stand between `quote`s.
fn look_up(scene: &Scene, name: &str, quote: char) -> Result<ElementId, Rejection> {
    let quoted = |name: &str| format!("{quote}{}{quote}", excerpt(name));
    let names = |ids: &[ElementId]| {
        listed(
            ids.iter().map(|&id| excerpt(&scene.elements[id].name)),
            MOST_NAMES,
        )
    };
    // The spans of what a recipe makes come and go, so that is named whole.
    let known = |id: ElementId| match scene.maker_of(id) {
        Some(_) => scene.name_of(scene.item_of(id)),
        None => scene.elements[id].name.as_str(),
    };
    let rejection = match scene.named(name) {
        Some(Item::Element(id)) => return Ok(id),
        Some(Item::Spline(id)) => Rejection::new(
            format!("{} is a B-spline of several spans", quoted(name)),
            format!("name one of them: {}", names(&scene.splines[id].spans)),
        ),
        Some(Item::Trimmed(_)) => Rejection::new(
            format!("{} is a trimmed face", quoted(name)),
            "name a whole patch, or read the file untrimmed",
        ),
        None => {
            let mut all = Vec::from_iter(scene.elements.ids().map(known));
            all.dedup();
            let guess = keyword::nearest(name, all.iter().copied())
                .map(|near| format!("did you mean {}? ", quoted(near)));
            let all = listed(all.into_iter().map(excerpt), MOST_NAMES);
            Rejection::new(
                format!("nothing is named {}", quoted(name)),
                format!("{}The names are {all}", guess.unwrap_or_default()),
            )
        }
    };
    Err(rejection.in_element(name))
}

impl Scene {
    /// `cover.e3`, the third edge of that face; or the side of a whole face, `hood.v1`.
    pub fn use_name(&self, placed: &Instance, each: CoedgeId) -> String {
        let face = self.name_of(placed.items[each.face]);
        placed.side_of(each).map_or_else(
            || format!("{face}.e{}", self.edge_number(placed, each)),
            |side| format!("{face}.{}", side.keyword()),
        )
    }

    /// What is on each side of a joint. A knot line has the same name for both.
    pub fn joint_names(&self, placed: &Instance, joint: &Joint) -> [String; 2] {
        match *joint {
            Joint::Edges(uses) => uses.map(|each| self.use_name(placed, each)),
            Joint::Knot {
                face,
                across,
                level,
                ..
            } => {
                let breaks = placed.part.brep.faces[face].breaks[across].array_windows();
                let narrowest = breaks.map(|[from, to]| to - from).fold(f64::MAX, f64::min);
                [(); 2]
                    .map(|()| knot_name(self.name_of(placed.items[face]), across, level, narrowest))
            }
        }
    }

    /// The name of a patch, curve or B-spline.
    pub fn name_of(&self, item: Item) -> &str {
        match item {
            Item::Element(id) => &self.elements[id].name,
            Item::Spline(id) => &self.splines[id].name,
            Item::Trimmed(id) => &self.trimmed[id].name,
        }
    }

    /// `hood`, or for a span `hull, span hull-7`.
    pub fn span_name(&self, id: ElementId) -> String {
        let own = &self.elements[id].name;
        match self.item_of(id) {
            Item::Element(_) | Item::Trimmed(_) => own.clone(),
            spline => format!("{}, span {own}", self.name_of(spline)),
        }
    }

    /// `hood.v1`.
    pub fn edge_name(&self, border: Border) -> String {
        self.elements[border.patch].edge_name(border.side)
    }

    /// `hood.v1 – wing.v0`.
    pub fn seam_name(&self, borders: [Border; 2]) -> String {
        self.elements.seam_name(borders)
    }

    /// How many spans an item has along u and along v.
    pub fn span_counts(&self, item: Item) -> [usize; 2] {
        match item {
            Item::Element(_) => [1, 1],
            Item::Spline(id) => self.splines[id].definition.span_counts(),
            Item::Trimmed(id) => self.trimmed[id].counts,
        }
    }

    /// The line that a border is a part of.
    pub fn line_of(&self, border: Border) -> Line {
        let across = border.side.across();
        let before = match self.links[border.patch].owner {
            Some(Owner::Spline(id, place)) => self.splines[id].cell(place)[across],
            _ => 0,
        };
        Line {
            item: self.item_of(border.patch),
            across,
            index: before + usize::from(border.side.is_far()),
        }
    }

    /// The lines that some borders are parts of, each once.
    pub fn lines_of(&self, borders: impl IntoIterator<Item = Border>) -> Vec<Line> {
        let mut seen = HashSet::new();
        let lines = borders.into_iter().map(|border| self.line_of(border));
        lines.filter(|&line| seen.insert(line)).collect()
    }

    /// The side of its item that a line is, unless it is a knot line.
    pub fn side_of(&self, line: Line) -> Option<Side> {
        let is_outer = line.index == 0 || line.index == self.span_counts(line.item)[line.across];
        is_outer.then(|| Side::new(line.across, line.index > 0))
    }

    /// The highest derivative that is continuous across a knot line, wherever its B-spline's points
    /// are.
    pub fn order_at(&self, line: Line) -> Option<usize> {
        let (None, Item::Spline(id)) = (self.side_of(line), line.item) else {
            return None;
        };
        let knots = self.splines[id].definition.knots(line.across);
        let spans = knots.spans();
        let repeats = spans[line.index].first - spans[line.index - 1].first;
        knots.degree().checked_sub(repeats)
    }

    /// `hood.v1`, or `hood at u = 0.25`.
    pub fn line_name(&self, line: Line) -> String {
        let name = self.name_of(line.item);
        if let (None, Item::Spline(id)) = (self.side_of(line), line.item) {
            let spans = self.splines[id].definition.knots(line.across).spans();

            let [before, after] = [spans[line.index - 1], spans[line.index]];
            return knot_name(
                name,
                line.across,
                after.interval[0],
                before.width().min(after.width()),
            );
        }
        let first = &self.elements[self.elements_of(&line.item)[0]];
        format!(
            "{name}.{}",
            first.side_keyword(Side::new(line.across, line.index > 0))
        )
    }

    /// The patch or curve with a name, or advice that quotes names as a scene file does.
    pub fn find(&self, name: &str) -> Result<ElementId, Rejection> {
        look_up(self, name, '"')
    }

    /// The spans of the face or curve of a name, whatever its trims.
    pub fn pieces(&self, name: &str) -> Result<Pieces, Rejection> {
        let whole = self
            .named(name)
            .filter(|item| !matches!(item, Item::Element(_)));
        match whole.and_then(|item| self.definition(item)) {
            Some(definition) => Pieces::of_spline(&definition).map_err(Rejection::of_patch),
            None => Ok(Pieces::single(
                self.patch(look_up(self, name, '`')?).clone(),
            )),
        }
    }

    /// The one of those that holds a place, and its own parameters there. Each of `u` and `v` runs
    /// from 0 to 1 across them all.
    pub fn locate(&self, name: &str, u: f64, v: Option<f64>) -> Result<(Patch, Uv), Rejection> {
        let mut pieces = self.pieces(name)?;
        let checked = [u].into_iter().chain(v).try_for_each(check_parameter);
        checked.map_err(|rejection| rejection.in_element(name))?;
        let within = pieces.locate([u, v.unwrap_or(0.0)]);
        let (patch, uv) = (pieces.patches.swap_remove(within.piece), within.uv);
        let (kind, help) = match (patch.is_curve(), v) {
            (true, Some(_)) => ("a curve, which has one parameter", "give u alone"),
            (false, None) => ("a patch, which has two parameters", "give v after u"),
            _ => return Ok((patch, uv)),
        };
        Err(Rejection::new(format!("{name} is {kind}"), help).in_element(name))
    }
}

impl Scene {
    /// Whether a point of the surface of the face of a name is outside that face's loops.
    pub fn is_trimmed_away(&self, name: &str, point: DVec3) -> bool {
        let cut = self.trimmed.values().find(|face| face.name == name);
        let first = self.named(name).map(|item| self.elements_of(&item)[0]);
        cut.map(|face| face.spans[0])
            .or(first)
            .and_then(|span| self.face_of(span))
            .is_some_and(|(instance, face)| {
                let (brep, point) = (
                    &instance.part.brep,
                    instance.transform.inverse().transform_point3(point),
                );
                brep.nearest(face, point).distance(point) * instance.scale() > self.tolerance().gap
            })
    }
}

/// An error unless `t` is a parameter of a patch or curve.
pub fn check_parameter(t: f64) -> Result<(), Rejection> {
    if (0.0..=1.0).contains(&t) {
        return Ok(());
    }
    let message = format!("parameter {t} is outside its range [0, 1]");
    Err(Rejection::new(message, "give a number from 0 to 1"))
}
