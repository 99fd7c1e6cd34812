//! Gathers the surfaces of another program's file into a scene: limits, names, and what was left
//! out.

use crate::formats::document::Document;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::Numbers;
use crate::geometry::{Axis, BSpline, Patch, PatchError};
use crate::scene::{Assembly, Instance, Part, Rejection, Scene, Spline, Usage};
use crate::stitch::{Element, Policy};
use crate::style::Style;
use crate::text::{counted, listed};
use crate::topology::MAX_PATCHES;

use crate::topology::{ElementId, Patches};
use glam::{DAffine3, DVec3};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// Splitting a B-spline multiplies its points, so a small file could otherwise ask for gigabytes.
const MAX_SPLIT_POINTS: usize = 16_000_000;
/// A name is cut to this many characters, since each span has a copy.
const LONGEST_NAME: usize = 256;
/// A warning names this many faces that could not be read, and counts the rest.
const MOST_NAMED: usize = 12;

pub const LIMIT_HELP: &str =
    "check the degrees and numbers of this patch; a larger model must be split into several files";

/// Why a surface cannot be added.
#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    Patch(#[from] PatchError),
    #[error("the file is past the limit of 200,000 patches")]
    TooManyPatches,
    #[error("the B-splines would split into more than the limit of 16 million control points")]
    TooManyPoints,
}

/// A patch with what its file calls it.
struct Labelled {
    label: Option<String>,
    /// How many spans the file has before it.
    place: usize,
    patch: Patch,
    style: Style,
}

/// A B-spline of several spans, and which of the patches those are.
struct Pending {
    label: Option<String>,
    definition: BSpline,
    spans: Range<usize>,
}

/// A face of a part.
pub enum Member {
    /// With the place of its first span among the patches.
    Whole(usize),
    /// With its name.
    Trimmed(String),
}

/// A part of an assembly, in its place.
pub struct PendingInstance {
    pub name: String,
    pub usage: Usage,
    pub members: Vec<Member>,
    /// If that has a B-rep, its faces are the members.
    pub part: Arc<Part>,
    pub transform: DAffine3,
}

/// Things of one kind that were not read as they are.
struct Omission {
    what: &'static str,
    treated: &'static str,
    count: usize,
    /// Whether surfaces are missing or wrong for it.
    is_loss: bool,
}

/// A scene in the making.
#[derive(Default)]
pub struct Import {
    patches: Vec<Labelled>,
    splines: Vec<Pending>,
    instances: Vec<PendingInstance>,
    /// By the IDs that the instances know them by.
    pub assemblies: Vec<Assembly>,
    split_points: usize,
    /// How many spans of B-splines were trimmed. They count in the numbers of the others.
    pub skipped: usize,
    /// Each face that could not be read: what it is called, and why.
    unread: Vec<(String, String)>,
    omissions: Vec<Omission>,
    hidden: usize,
    losses: Vec<String>,
    pub warnings: Vec<String>,
}

/// Points listed with u fastest, in the order of a patch.
pub fn transposed<T: Copy>(points: &[T], [m, n]: [usize; 2]) -> Vec<T> {
    (0..=m)
        .flat_map(|i| (0..=n).map(move |j| points[j * (m + 1) + i]))
        .collect()
}

/// A label as a name, unless it is blank.
pub fn tidied(label: Option<&str>) -> Option<String> {
    let label = label.map(str::trim).filter(|label| !label.is_empty())?;
    Some(label.chars().take(LONGEST_NAME).collect())
}

/// How many patches have a label, and the last number that one of them was given.
#[derive(Default)]
struct Sharing {
    count: usize,
    number: usize,
}

/// Adds the patches. A label that one patch has is its name, and one that several share is
/// numbered. Those with none are `patch-1`, `patch-2`, … by their place in the file.
fn add_patches(scene: &mut Scene, patches: Vec<Labelled>) -> Result<Vec<ElementId>, Rejection> {
    let mut labels: HashMap<String, Sharing> = HashMap::new();
    for label in patches.iter().filter_map(|patch| patch.label.clone()) {
        labels.entry(label).or_default().count += 1;
    }
    let mut ids = Vec::with_capacity(patches.len());
    for Labelled {
        label,
        place,
        patch,
        style,
    } in patches
    {
        let is_curve = patch.is_curve();
        let element = |name: String| Element {
            style,
            ..Element::new(name, patch)
        };
        let (stem, mut number) = match &label {
            Some(label) if labels[label].count == 1 => {
                ids.push(scene.add(element(label.clone()))?);
                continue;
            }
            Some(label) => (label.as_str(), labels[label].number),
            None if is_curve => ("curve", place),
            None => ("patch", place),
        };
        let name = loop {
            number += 1;
            let name = format!("{stem}-{number}");
            let is_reserved = labels.get(&name).is_some_and(|sharing| sharing.count == 1);
            if !is_reserved && (labels.is_empty() || scene.named(&name).is_none()) {
                break name;
            }
        };
        if let Some(sharing) = label.and_then(|label| labels.get_mut(&label)) {
            sharing.number = number;
        }
        ids.push(scene.add(element(name))?);
    }
    Ok(ids)
}

/// Makes B-splines of their spans. A label that one has is its name. The others are `face-1`, …,
/// or for curves `spline-1`, …, after their label if they have one.
fn add_splines(
    scene: &mut Scene,
    splines: Vec<Pending>,
    ids: &[ElementId],
) -> Result<(), Rejection> {
    let mut counts: HashMap<Option<String>, usize> = HashMap::new();
    for pending in &splines {
        *counts.entry(pending.label.clone()).or_default() += 1;
    }
    let mut numbers: HashMap<String, usize> = HashMap::new();
    for Pending {
        label,
        mut definition,
        spans,
    } in splines
    {
        let spans = ids[spans].to_vec();
        if definition.can_part() {
            let like = Axis::each(|axis| definition.knots(axis));
            match scene.rejoined(like, &spans) {
                Some(whole) => definition = whole,
                None => continue,
            }
        }
        let noun = if scene.patch(spans[0]).is_curve() {
            "spline"
        } else {
            "face"
        };
        let stem = label
            .as_ref()
            .map_or(noun.into(), |label| format!("{label}-{noun}"));
        let number = numbers.entry(stem.clone()).or_default();
        let numbered = std::iter::repeat_with(|| {
            *number += 1;
            format!("{stem}-{number}")
        });
        let own = label.clone().filter(|_| counts[&label] == 1);
        let name = own
            .into_iter()
            .chain(numbered)
            .find(|name| scene.named(name).is_none());
        scene.add_spline(Spline {
            name: name.unwrap_or_default(),
            definition,
            spans,
        })?;
    }
    Ok(())
}

/// Adds the trimmed faces, and makes parts of them and the whole ones.
fn add_instances(
    scene: &mut Scene,
    instances: Vec<PendingInstance>,
    ids: &[ElementId],
) -> Result<(), Rejection> {
    for PendingInstance {
        name,
        usage,
        members,
        part,
        transform,
    } in instances
    {
        let mut faces = part.brep.faces.values();
        let mut items = Vec::with_capacity(members.len());
        for member in members {
            match (member, faces.next()) {
                (Member::Whole(first), _) => items.push(scene.item_of(ids[first])),
                (Member::Trimmed(stem), Some(face)) => {
                    let stem = tidied(Some(&stem)).unwrap_or_default();
                    let mut names = [stem.clone()]
                        .into_iter()
                        .chain((2..).map(|number: usize| format!("{stem}-{number}")));
                    let name = names.find(|name| scene.named(name).is_none());
                    items.push(scene.add_trimmed(name.unwrap_or_default(), face, &transform)?);
                }
                (Member::Trimmed(_), None) => {}
            }
        }
        drop(faces);
        let items = items.into_iter().collect();
        scene.add_instance(Instance {
            name,
            usage,
            part,
            transform,
            items,
        });
    }
    Ok(())
}

/// A file with what it hides left out, unless a policy wants that, or nothing else is there. `read`
/// is told whether to read what is hidden.
pub fn shown_or_all(
    policy: &Policy,
    read: impl Fn(bool) -> Result<Document, Fault>,
) -> Result<Document, Fault> {
    let shown = read(policy.reads_hidden)?;
    if !shown.hides_some || shown.scene.patch_count() > 0 {
        return Ok(shown);
    }
    let mut all = read(true)?;
    all.warnings.insert(
        0,
        "all the surfaces are hidden, and were read nonetheless".into(),
    );
    Ok(all)
}

impl Import {
    /// The number of patches and curves so far.
    pub fn count(&self) -> usize {
        self.patches.len()
    }

    /// Adds a patch or curve, with what its file calls it.
    pub fn add(
        &mut self,
        label: Option<&str>,
        patch: Result<Patch, PatchError>,
    ) -> Result<(), ImportError> {
        if self.patches.len() == MAX_PATCHES {
            return Err(ImportError::TooManyPatches);
        }
        self.patches.push(Labelled {
            label: tidied(label),
            place: self.patches.len() + self.skipped,
            patch: patch?,
            style: Style::default(),
        });
        Ok(())
    }

    /// Adds a Bézier patch of a file of numbers, whose points have u running fastest. A fault is
    /// placed at value `at`.
    pub fn add_listed(
        &mut self,
        degrees: [usize; 2],
        points: &[DVec3],
        numbers: &Numbers,
        at: usize,
    ) -> Result<(), Fault> {
        let number = self.count() + 1;
        let patch = Patch::bezier(degrees, transposed(points, degrees));
        self.add(None, patch).map_err(|error| {
            numbers
                .fault(at, error, LIMIT_HELP)
                .within(&format!("patch {number}"))
        })
    }

    /// Adds a B-spline. One of a single span is a Bézier patch or curve.
    pub fn add_spline(
        &mut self,
        label: Option<&str>,
        definition: BSpline,
    ) -> Result<(), ImportError> {
        self.add_spans(label, definition.without_hairlines())
    }

    /// The same, with every span that it has.
    pub fn add_spans(
        &mut self,
        label: Option<&str>,
        definition: BSpline,
    ) -> Result<(), ImportError> {
        let [m, n] = definition.degrees();
        let count: usize = definition.span_counts().iter().product();
        let spans = self.patches.len()..self.patches.len() + count;
        if spans.end > MAX_PATCHES {
            return Err(ImportError::TooManyPatches);
        }
        self.split_points += count * (m + 1) * (n + 1);
        if self.split_points > MAX_SPLIT_POINTS {
            return Err(ImportError::TooManyPoints);
        }
        for span in definition.spans() {
            self.add(label, span.to_patch())?;
        }
        if count > 1 {
            self.splines.push(Pending {
                label: tidied(label),
                definition,
                spans,
            });
        }
        Ok(())
    }

    /// Gives a style to the patches from a place on.
    pub fn restyle_from(&mut self, first: usize, style: &Style) {
        for patch in &mut self.patches[first..] {
            patch.style = style.clone();
        }
    }

    /// Adds a part, whose whole faces were added before.
    pub fn add_instance(&mut self, instance: PendingInstance) {
        self.instances.push(instance);
    }

    /// Whether there is no patch, curve or face so far.
    pub fn is_empty(&self) -> bool {
        self.patches.is_empty()
            && self
                .instances
                .iter()
                .all(|instance| instance.members.is_empty())
    }

    /// Notes a part of the model that was not read.
    pub fn lose_part(&mut self, part: &str, why: &str) {
        let warning = format!("{part} was left out: {why}");
        self.warnings.push(warning.clone());
        self.losses.push(warning);
    }

    /// Counts a face that could not be read.
    pub fn lose_face(&mut self, name: String, why: impl ToString) {
        self.unread.push((name, why.to_string()));
    }

    /// Counts one more `what` that was `treated`, as in "left out", and that is no surface of the
    /// model.
    pub fn omit(&mut self, what: &'static str, treated: &'static str) {
        self.count_omission(what, treated, false);
    }

    /// Counts a part, body or face that the file hides.
    pub fn hide(&mut self) {
        self.hidden += 1;
    }

    /// As [`Self::omit`], for something without which the model's surfaces are incomplete.
    pub fn lose(&mut self, what: &'static str, treated: &'static str) {
        self.count_omission(what, treated, true);
    }

    fn count_omission(&mut self, what: &'static str, treated: &'static str, is_loss: bool) {
        let is_alike = |other: &&mut Omission| other.what == what && other.treated == treated;
        match self.omissions.iter_mut().find(is_alike) {
            Some(omission) => omission.count += 1,
            None => self.omissions.push(Omission {
                what,
                treated,
                count: 1,
                is_loss,
            }),
        }
    }

    /// Names everything, and makes the scene.
    pub fn finish(mut self) -> Result<Document, Fault> {
        let mut scene = Scene::default();
        for assembly in self.assemblies {
            scene.add_assembly(assembly);
        }
        add_patches(&mut scene, self.patches)
            .and_then(|ids| {
                add_splines(&mut scene, self.splines, &ids)?;
                add_instances(&mut scene, self.instances, &ids)
            })
            .map_err(|rejection| Fault::of_rejection(0..0, rejection))?;
        let mut losses = self.losses;
        if !self.unread.is_empty() {
            let names = listed(self.unread.iter().map(|(name, _)| name.clone()), MOST_NAMED);
            let loss = format!(
                "{} could not be read: {names}",
                counted(self.unread.len(), "face")
            );
            self.warnings.push(loss.clone());
            losses.push(loss);
            let reasons = self.unread.iter().take(MOST_NAMED);
            self.warnings
                .extend(reasons.map(|(name, why)| format!("{name} was left out: {why}")));
        }
        if self.hidden > 0 {
            self.warnings.push(format!(
                "{} left out",
                counted(self.hidden, "hidden or construction item")
            ));
        }
        for omission in self.omissions {
            let warning = format!(
                "{} {}",
                counted(omission.count, omission.what),
                omission.treated
            );
            losses.extend(omission.is_loss.then(|| warning.clone()));
            self.warnings.push(warning);
        }
        Ok(Document {
            scene,
            warnings: self.warnings,
            losses,
            hides_some: self.hidden > 0,
            ..Document::default()
        })
    }
}
