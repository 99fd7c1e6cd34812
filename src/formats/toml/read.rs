//! Reads a scene file: each section alone, and then the names that tie them together.

use super::derived::Derived;
use super::entry;
use super::names::{directed_border, named_border};
use super::parts::{add_parts, check_usage};
use super::section::{self, Written, WrittenSeam, WrittenSpline};
use super::source::{Kind, Place, Source};
use crate::formats::text::decode::Encoding;
use crate::formats::text::fault::Fault;
use crate::geometry::{Axis, Knots, Patch};
use crate::scene::{Recipe, Rejection, Scene, Spline, Terms};
use crate::stitch::{Element, Join, Policy};
use crate::text::{counted, excerpt};
use crate::topology::Patches;
use rayon::prelude::*;

/// A scene, and what else its file gave.
pub struct SceneFile {
    pub scene: Scene,
    pub source: Source,
    pub warnings: Vec<String>,
}

/// The knots of a B-spline whose spans are like `patch`.
fn spline_knots(written: &WrittenSpline, patch: &Patch) -> Result<[Knots; 2], Rejection> {
    let keys: &[&str] = if patch.is_curve() {
        &["knots"]
    } else {
        &["knots_u", "knots_v"]
    };
    if keys.len() != written.knots.len() {
        let message = "curves take `knots`, and patches `knots_u` and `knots_v`";
        return Err(Rejection::new(message, "give the keys that suit the spans").at_key("spans"));
    }
    let mut knots = [Knots::bezier(0), Knots::bezier(0)];
    for ((axis, values), key) in Axis::BOTH.into_iter().zip(&written.knots).zip(keys) {
        let help = "list every knot in rising order, as often as it is repeated";
        knots[axis] = Knots::new(patch.degree(axis), values.clone(), None)
            .map_err(|error| Rejection::new(error, help).at_key(key))?;
    }
    Ok(knots)
}

/// Returns whether the spans fit together. If they do not, they stay separate.
fn add_spline(scene: &mut Scene, written: &WrittenSpline) -> Result<bool, Rejection> {
    let spans: Result<Vec<_>, _> = written.spans.iter().map(|name| scene.find(name)).collect();
    let spans = spans.map_err(|rejection| rejection.at_key("spans"))?;
    let miscounted = |message: String| {
        let help = "name a patch for each interval between knots, with u running fastest";
        Rejection::new(message, help).at_key("spans")
    };
    let &[first, _, ..] = &spans[..] else {
        return Err(miscounted("a B-spline here has two spans or more".into()));
    };
    let knots = spline_knots(written, scene.patch(first))?;
    let count = knots[0].spans().len() * knots[1].spans().len();
    if count != spans.len() {
        let message = format!(
            "the knots make {}, and {} are named",
            counted(count, "span"),
            spans.len()
        );
        return Err(miscounted(message));
    }
    scene.check_spans(&spans)?;
    let Some(definition) = scene.rejoined(knots.each_ref(), &spans) else {
        return Ok(false);
    };
    scene.add_spline(Spline {
        name: written.name.clone(),
        definition,
        spans,
    })?;
    Ok(true)
}

impl SceneFile {
    /// A rejection of the entry at a place, at the value of its key.
    fn fault(&self, place: &Place, rejection: Rejection) -> Fault {
        Fault::of_rejection(place.span_of(&self.source.text, rejection.key), rejection)
    }

    /// Adds a patch or curve, which is number `count` of its kind.
    fn add_element(
        &mut self,
        place: Place,
        mut element: Element,
        count: usize,
    ) -> Result<(), Fault> {
        if !place.is_named {
            element.name = format!("{}-{count}", place.kind.key());
        }
        self.scene
            .add(element)
            .map_err(|rejection| self.fault(&place, rejection))?;
        self.source.elements.push(place);
        Ok(())
    }

    /// Adds entries that may name what each other makes, each once the scene has all that it names. What sees trims waits for
    /// those above it, and a thicken for all, for as long as anything else can be added.
    fn add_derived(&mut self, mut waiting: Vec<(Place, Derived)>) -> Result<(), Fault> {
        let mut waits_for_trims = true;
        while !waiting.is_empty() {
            let count = waiting.len();
            let has_trim = waiting.iter().any(|(place, _)| place.kind == Kind::Trim);
            for (place, entry) in std::mem::take(&mut waiting) {
                let is_behind_trim = || {
                    waiting.iter().any(|(place, _)| place.kind == Kind::Trim)
                        || (has_trim && place.kind == Kind::Thicken)
                };
                let waits = waits_for_trims
                    && entry.recipe().is_some_and(Recipe::sees_trims)
                    && is_behind_trim();
                if waits || self.add_entry(&place, &entry).is_err() {
                    waiting.push((place, entry));
                } else {
                    waits_for_trims = true;
                }
            }
            if waiting.len() == count && !std::mem::take(&mut waits_for_trims) {
                // The fault is in one that waits for no other, unless they wait for each other.
                let is_awaited =
                    |name: &&String| waiting.iter().any(|(_, other)| other.may_make(name));
                let root = waiting
                    .iter()
                    .position(|(_, entry)| !entry.names().iter().any(is_awaited));
                let (place, entry) = waiting.remove(root.unwrap_or(0));
                self.add_entry(&place, &entry)?;
            }
        }
        let ids = Vec::from_iter(self.scene.generators().ids());
        let oddities: Vec<_> = ids
            .into_par_iter()
            .flat_map_iter(|id| self.scene.oddities(id, true))
            .collect();
        self.warnings.extend(oddities);
        Ok(())
    }

    fn add_entry(&mut self, place: &Place, entry: &Derived) -> Result<(), Fault> {
        let subject = format!("{} \"{}\"", place.kind.key(), excerpt(&entry.name));
        let added = entry.add_to(&mut self.scene);
        let warnings = added.map_err(|rejection| self.fault(place, rejection).within(&subject))?;
        self.warnings.extend(warnings);
        match place.kind {
            Kind::Mirror => self.source.mirrors.push(place.clone()),
            _ => self.source.generators.push(place.clone()),
        }
        Ok(())
    }

    fn add_spline(&mut self, place: Place, written: &WrittenSpline) -> Result<(), Fault> {
        let name = excerpt(&written.name);
        match add_spline(&mut self.scene, written) {
            Ok(true) => self.source.splines.push(place),
            Ok(false) => {
                self.warnings.push(format!(
                    "the spans of \"{name}\" are kept separate: a B-spline's spans are Bézier, \
                     of one degree, and share the points along their sides"
                ));
                self.source.unfit_splines.push(place);
            }
            Err(rejection) => {
                return Err(self
                    .fault(&place, rejection)
                    .within(&format!("spline \"{name}\"")));
            }
        }
        Ok(())
    }

    fn add_seam(&mut self, place: Place, written: &WrittenSeam) -> Result<(), Fault> {
        let [a, b] = [0, 1].map(|which| {
            let text = &written.names[which];
            let border = match written.sides {
                Some(sides) => directed_border(&self.scene, text, sides[which]),
                None => named_border(&self.scene, text),
            };
            let key = ["a", "b"][which];
            border.map_err(|rejection| self.fault(&place, rejection.at_key(key)).within("seam"))
        });
        let borders = [a?, b?];
        let join = Join {
            borders,
            ..written.terms.renamed(|()| borders[0].patch)
        };
        if let Err(rejection) = self.scene.add_join(join) {
            let subject = format!("seam {}", excerpt(&self.scene.seam_name(borders)));
            return Err(self.fault(&place, rejection).within(&subject));
        }
        self.source.joins.push(place);
        Ok(())
    }
}

/// Adds what a text holds to a scene. `load` reads any file that a recipe names, and returns its warnings.
///
/// Entries may come in any order. Those that name others are added after all that they can name.
pub fn read(
    scene: Scene,
    text: &str,
    encoding: Encoding,
    load: impl Fn(&mut Terms) -> Result<Vec<String>, Rejection>,
    policy: &Policy,
) -> Result<SceneFile, Fault> {
    let sections = entry::sections(text)?.into_par_iter().enumerate();
    let parsed: Vec<_> = sections
        .map(|(k, range)| {
            let start = range.start;
            section::read(text, range, k == 0).map_err(|fault| fault.shifted(start))
        })
        .collect();
    let parsed = parsed.into_iter().collect::<Result<Vec<_>, _>>()?;

    let mut file = SceneFile {
        scene,
        source: Source::new(text, encoding),
        warnings: Vec::new(),
    };
    let mut has_limits = false;
    let mut counts = [0; Kind::ALL.len()];
    let mut derived = Vec::new();
    let mut splines = Vec::new();
    let mut seams = Vec::new();
    let mut parts = Vec::new();
    for written in parsed.into_iter().flatten() {
        match written {
            Written::Heading(heading) => {
                file.scene.title = heading.title;
                file.scene.units = heading.units;
                file.scene.up = heading.up;
            }
            Written::Limits(_, span) if has_limits => {
                return Err(Fault::new(
                    span,
                    "the scene has two [tolerance] tables",
                    "merge them",
                ));
            }
            Written::Limits(limits, _) => {
                file.scene.limits = limits;
                has_limits = true;
            }
            Written::InlineArray(array) => file.source.inline.push(array),
            Written::Element(place, element) => {
                let count = &mut counts[place.kind as usize];
                *count += 1;
                file.add_element(place, *element, *count)?;
            }
            Written::Derived(place, entry) => derived.push((place, *entry)),
            Written::Spline(place, spline) => splines.push((place, spline)),
            Written::Seam(place, seam) => seams.push((place, seam)),
            Written::Assembly(place, assembly) => {
                check_usage(&file.scene, &assembly.usage)
                    .map_err(|rejection| file.fault(&place, rejection).within("assembly"))?;
                file.scene.add_assembly(assembly);
                file.source.parts.push(place);
            }
            Written::Note(place, note) => {
                file.scene.notes.push(note);
                file.source.notes.push(place);
            }
            Written::OfPart(place, entry) => parts.push((place, *entry)),
        }
    }
    for (place, spline) in splines {
        file.add_spline(place, &spline)?;
    }
    let added = add_parts(&mut file.scene, &parts, policy);
    added.map_err(|(place, rejection)| file.fault(place, rejection).within(place.kind.key()))?;
    file.source
        .parts
        .extend(parts.into_iter().map(|(place, _)| place));
    // A mirror of all patches takes those of cages.
    derived.sort_by_key(|(place, _)| place.kind != Kind::Cage);
    for (place, entry) in &mut derived {
        let loaded = entry
            .recipe_mut()
            .map(|recipe| load(&mut recipe.terms))
            .transpose();
        let warnings = loaded.map_err(|rejection| file.fault(place, rejection))?;
        file.warnings.extend(warnings.into_iter().flatten());
    }
    file.scene.progress = policy.progress.clone();
    file.add_derived(derived)?;
    for (place, seam) in seams {
        if !seam.names.iter().any(|name| file.scene.is_unbuilt(name)) {
            file.add_seam(place, &seam)?;
        }
    }
    Ok(file)
}
