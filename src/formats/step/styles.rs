//! Reads the colours of a STEP file, and what it hides.

use super::syntax::{Entity, Exchange, Value};
use crate::style::Paint;
use foldhash::{HashMap, HashSet};

const STYLED: [&str; 3] = [
    "STYLED_ITEM",
    "OVER_RIDING_STYLED_ITEM",
    "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM",
];

/// The styles of a file, by the number of what they are for: an item, a representation, or whatever
/// places an instance. A style that is damaged is passed over, since the shape does not need it.
#[derive(Default)]
pub struct Styles {
    colours: HashMap<usize, Paint>,
    hidden: HashSet<usize>,
    /// How many are for one copy of an instance, deep in subassemblies. Those are not applied.
    pub too_deep: usize,
}

/// The entities that the last parameter of one lists.
fn listed<'a>(file: &Exchange<'a>, entity: &Entity<'a>) -> Vec<Entity<'a>> {
    let list = entity.last::<1>().and_then(|[list]| list.list());
    let references = list.unwrap_or_default().into_iter();
    references
        .filter_map(|each| file.entity(each).ok())
        .collect()
}

/// The entity that the last parameter of one refers to.
fn last<'a>(file: &Exchange<'a>, entity: &Entity<'a>) -> Option<Entity<'a>> {
    file.entity(entity.last::<1>().ok()?[0]).ok()
}

fn rgb(colour: Entity) -> Option<[f64; 3]> {
    if colour.is("COLOUR_RGB") {
        let channels: [Value; 3] = colour.part("COLOUR_RGB").ok()?.last().ok()?;
        let [red, green, blue] = channels.map(|channel| channel.number().ok());
        return Some([red?, green?, blue?]);
    }
    let name = colour.part("PRE_DEFINED_ITEM").ok()?.first::<1>().ok()?[0].string();
    let named = Paint::NAMED
        .iter()
        .find(|(own, _)| name.eq_ignore_ascii_case(own));
    named.map(|&(_, rgb)| rgb)
}

/// The colour that a surface style usage gives.
fn surface_paint(file: &Exchange, usage: &Entity) -> Option<Paint> {
    let (mut fill, mut shading, mut clearness) = (None, None, 0.0);
    for style in listed(file, &last(file, usage)?) {
        if style.kind == "SURFACE_STYLE_FILL_AREA" {
            let fills = listed(file, &last(file, &style)?);
            fill = fills.iter().find_map(|fill| rgb(last(file, fill)?));
        } else if style.kind.starts_with("SURFACE_STYLE_RENDERING") {
            shading = file.entity(style.first::<2>().ok()?[1]).ok().and_then(rgb);
            for property in listed(file, &style) {
                if property.kind == "SURFACE_STYLE_TRANSPARENT" {
                    clearness = property.last::<1>().ok()?[0].number().ok()?;
                }
            }
        }
    }
    let [red, green, blue] = fill.or(shading)?;
    Some(Paint::new([red, green, blue, 1.0 - clearness]))
}

/// The colour of the outside, or else of any side, that some style assignments give.
fn paint(file: &Exchange, assignments: &[Entity]) -> Option<Paint> {
    let styles = assignments.iter().flat_map(|assignment| {
        let list = assignment.first::<1>().and_then(|[list]| list.list());
        list.unwrap_or_default()
    });
    let styles = styles.filter_map(|style| file.entity(style).ok());
    let mut usages = Vec::from_iter(styles.filter(|style| style.kind == "SURFACE_STYLE_USAGE"));
    usages.sort_by_key(|usage| usage.first().is_ok_and(|[side]| side.word() == "NEGATIVE"));
    usages.iter().find_map(|usage| surface_paint(file, usage))
}

impl Styles {
    /// What a styled item is for, and its colour. With a context, it is for the instance that the
    /// context is of: the recommended practices list its placement, and Open CASCADE gives it a
    /// representation, which is among `of_instances`.
    fn read(
        &mut self,
        file: &Exchange,
        styled: &Entity,
        of_instances: &HashSet<usize>,
    ) -> Option<(usize, Option<Paint>)> {
        let [_, assignments, item] = styled.first().ok()?;
        let assignments = file.all(assignments).ok()?;
        let by_context = assignments
            .iter()
            .filter(|assignment| assignment.kind == "PRESENTATION_STYLE_BY_CONTEXT")
            .filter_map(|assignment| last(file, assignment));
        let mut path =
            Vec::from_iter(by_context.filter(|context| of_instances.contains(&context.id)));
        if styled.kind == STYLED[2] {
            path = listed(file, styled);
            path.retain(|step| {
                !step.kind.ends_with("REPRESENTATION") || step.kind.starts_with("CONTEXT_")
            });
        }
        let subject = match path[..] {
            [] => item.id()?,
            [only] => only.id,
            _ => {
                self.too_deep += 1;
                return None;
            }
        };
        Some((subject, paint(file, &assignments)))
    }

    /// `of_instances` are the representations that stand for one instance each.
    pub fn new(file: &Exchange, of_instances: &HashSet<usize>) -> Self {
        let mut styles = Self::default();
        for invisibility in file.of_kind("INVISIBILITY") {
            for entity in listed(file, invisibility) {
                styles.hidden.insert(entity.id);
                if entity.kind == "PRESENTATION_LAYER_ASSIGNMENT" {
                    styles
                        .hidden
                        .extend(listed(file, &entity).iter().map(|item| item.id));
                }
            }
        }
        let mut all = Vec::from_iter(
            file.entities
                .iter()
                .filter(|entity| STYLED.contains(&entity.kind)),
        );
        // Those that override come last.
        all.sort_by_key(|styled| styled.kind != STYLED[0]);
        for styled in all {
            let Some((subject, paint)) = styles.read(file, styled, of_instances) else {
                continue;
            };
            styles.colours.extend(paint.map(|paint| (subject, paint)));
            if styles.hides(styled.id) {
                styles.hidden.insert(subject);
            }
        }
        styles
    }

    /// The colour of the entity with a number.
    pub fn colour(&self, id: usize) -> Option<Paint> {
        self.colours.get(&id).copied()
    }

    /// Whether the file hides the entity with a number.
    pub fn hides(&self, id: usize) -> bool {
        self.hidden.contains(&id)
    }

    /// Hides nothing any more.
    pub fn show_all(&mut self) {
        self.hidden.clear();
    }
}
