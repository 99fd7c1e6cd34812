//! Makes the faces of a CAD file's parts into B-reps, and puts those in their places.

use super::import::{Import, ImportError, LIMIT_HELP, Member, PendingInstance};
use super::products::{Layout, Occurrence, Product, past_limit};
use crate::continuity::{Figure, Tolerance};
use crate::formats::text::fault::Fault;
use crate::geometry::{BSpline, Bounds, Support, frame};
use crate::scene::{Part, Scene};
use crate::stitch::Policy;
use crate::topology::brep::{Brep, Draft, Face, Label};
use glam::{DAffine3, DMat3};
use rayon::prelude::*;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The placed faces have no more spans than this in all, which take about a GiB.
const MOST_SPANS: usize = 1_000_000;
/// A placement whose axes are within this of square and of unit length is rigid, in a file with
/// five or six digits.
const RIGID: f64 = 1e-4;
/// An uncertainty over this share of the model's size is a writer's default, and no fact about the
/// model. Taken for the gap tolerance, it would pass any seam.
const COARSEST: f64 = 0.01;
/// A gap tolerance within this share of the default is the default, but for rounding.
const SAME_GAP: f64 = 1e-12;

/// The parts of a file.
#[derive(Default)]
pub struct Parts {
    pub drafts: Vec<Draft>,
    pub uncertainty: Option<Uncertainty>,
}

/// The distance that a file does not tell from none.
#[derive(Clone, Copy)]
pub struct Uncertainty {
    pub distance: f64,
    /// Whether it is the very tolerance that Seamline judged the model by, when it wrote the file.
    pub is_gap_tolerance: bool,
}

/// How a format refers to its faces.
#[derive(Clone, Copy)]
pub struct Naming {
    /// What comes before a face's number in a message.
    pub prefix: &'static str,
    /// Whether a whole face with no name gets one from its number, as a trimmed one does.
    pub numbers_all: bool,
}

fn unfit(error: ImportError) -> Fault {
    Fault::new(0..0, error, LIMIT_HELP)
}

/// The gap tolerance that a file's uncertainty calls for, unless that is the default.
fn stated_gap(uncertainty: Option<Uncertainty>, tolerance: Tolerance) -> Option<f64> {
    let Uncertainty {
        distance,
        is_gap_tolerance,
    } = uncertainty?;
    let is_taken = match is_gap_tolerance {
        true => distance > 0.0 && (distance / tolerance.gap - 1.0).abs() > SAME_GAP,
        false => tolerance.gap < distance && distance <= COARSEST * tolerance.size,
    };
    is_taken.then_some(distance)
}

/// Gives a scene the gap tolerance that its file's uncertainty calls for.
pub fn state_uncertainty(scene: &mut Scene, uncertainty: Option<Uncertainty>) {
    if uncertainty.is_some() {
        scene.limits[Figure::Gap] = stated_gap(uncertainty, scene.tolerance());
    }
}

/// The transform with exactly square axes, if it is rigid.
fn rigid(transform: &DAffine3) -> Option<DAffine3> {
    let matrix = transform.matrix3;
    let is_rigid = (matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY, RIGID)
        && matrix.determinant() > 0.0;
    frame(transform.translation, matrix.z_axis, matrix.x_axis).filter(|_| is_rigid)
}

/// Whether sewing the sides of a B-rep's surfaces would give the same B-rep. It then needs none.
fn is_plain(brep: &Brep, gap: f64) -> bool {
    let faces = || brep.faces.values();
    let solid = faces().next().map(|first| first.solid);
    let mut coedges = faces().flat_map(|face| face.coedges());
    faces().all(|face| face.is_whole && Some(face.solid) == solid)
        && coedges.all(|coedge| coedge.own.is_some() || coedge.gap <= gap / 2.0)
        && (brep.bodies.are_closed()
            || 2 * faces().filter(|face| face.is_flipped).count() <= brep.faces.len())
}

/// The names of some faces. A name that several have is followed by each one's number.
fn face_names<'a>(labels: impl Iterator<Item = &'a Label> + Clone) -> Vec<Option<String>> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for name in labels.clone().filter_map(|label| label.name.as_deref()) {
        *counts.entry(name).or_default() += 1;
    }
    let name = |label: &Label| {
        label.name.as_deref().map(|name| {
            if counts[name] > 1 {
                format!("{name}-{}", label.number)
            } else {
                name.into()
            }
        })
    };
    labels.map(name).collect()
}

/// Puts one part's faces into an import.
struct Placing<'a> {
    instance: &'a Occurrence,
    naming: Naming,
    /// Whether each face's name starts with its part's.
    is_one_of_many: bool,
}

impl Placing<'_> {
    fn name(&self, name: Option<&str>, number: usize) -> String {
        let own = name.map_or_else(|| format!("face-{number}"), String::from);
        if self.is_one_of_many {
            format!("{}/{own}", self.instance.name)
        } else {
            own
        }
    }

    fn add_whole(
        &self,
        label: &Label,
        unique: Option<&str>,
        spline: &BSpline,
        import: &mut Import,
    ) -> Result<Member, Fault> {
        let first = import.count();
        let name = if self.naming.numbers_all || self.is_one_of_many {
            Some(self.name(unique, label.number))
        } else {
            label.name.clone()
        };
        import
            .add_spans(
                name.as_deref(),
                spline.transformed(&self.instance.transform),
            )
            .map_err(unfit)?;
        import.restyle_from(first, &label.style);
        Ok(Member::Whole(first))
    }

    fn add_instance(&self, part: &Arc<Part>, members: Vec<Member>, import: &mut Import) {
        import.add_instance(PendingInstance {
            name: self.instance.name.clone(),
            usage: self.instance.usage.clone(),
            members,
            part: part.clone(),
            transform: self.instance.transform,
        });
    }

    /// `brep` has the faces, whether or not the part keeps it.
    fn add_faces(&self, brep: &Brep, part: &Arc<Part>, import: &mut Import) -> Result<(), Fault> {
        let names = face_names(brep.faces.values().map(|face| &face.label));
        let mut members = Vec::with_capacity(names.len());
        for (face, name) in brep.faces.values().zip(names) {
            members.push(match &face.support {
                Support::Spline(chart) if face.is_whole => {
                    self.add_whole(&face.label, name.as_deref(), &chart.spline, import)?
                }
                _ => {
                    import.skipped += face.spline_spans();
                    Member::Trimmed(self.name(name.as_deref(), face.label.number))
                }
            });
        }
        self.add_instance(part, members, import);
        Ok(())
    }

    fn add_untrimmed(
        &self,
        surfaces: &[(Label, BSpline)],
        part: &Arc<Part>,
        import: &mut Import,
    ) -> Result<(), Fault> {
        let names = face_names(surfaces.iter().map(|(label, _)| label));
        let each = surfaces
            .iter()
            .zip(names)
            .map(|((label, spline), name)| self.add_whole(label, name.as_deref(), spline, import));
        let members = each.collect::<Result<_, _>>()?;
        self.add_instance(part, members, import);
        Ok(())
    }
}

/// Each surface of a part once, and whole. An analytic one reaches as far as its face does.
fn untrimmed(draft: &Draft, naming: Naming, import: &mut Import) -> Vec<(Label, BSpline)> {
    let size = draft.bounds().diagonal();
    let mut seen = HashSet::new();
    let mut surfaces = Vec::new();
    for face in &draft.faces {
        let spline = match &face.support {
            Support::Spline(chart) if seen.insert(Arc::as_ptr(chart)) => Ok(chart.spline.clone()),
            Support::Spline(_) => continue,
            Support::Analytic(_) => Face::new(draft, face, size, 0.0)
                .map_err(|error| error.to_string())
                .and_then(|laid| {
                    BSpline::of_spans(&laid.breaks, &laid.spans).map_err(|error| error.to_string())
                }),
        };
        match spline {
            Ok(spline) => surfaces.push((face.label.clone(), spline)),
            Err(why) => import.lose_face(format!("{}{}", naming.prefix, face.label.number), why),
        }
    }
    surfaces
}

/// Gives the instances that share a name a number each.
fn number_instances(instances: &mut [Occurrence]) {
    let mut counts: HashMap<String, [usize; 2]> = HashMap::new();
    for instance in instances.iter() {
        counts.entry(instance.name.clone()).or_default()[0] += 1;
    }
    for instance in instances {
        if let Some([count, given]) = counts.get_mut(&instance.name)
            && *count > 1
        {
            *given += 1;
            instance.name += &format!("-{given}");
        }
    }
}

impl Parts {
    /// Adds one part to an import, where it is.
    pub fn add_one(
        draft: Draft,
        import: &mut Import,
        naming: Naming,
        policy: &Policy,
    ) -> Result<(), Fault> {
        let product = Product {
            draft: Some(0),
            ..Product::default()
        };
        let parts = Self {
            drafts: vec![draft],
            uncertainty: None,
        };
        parts.add_to(Layout::of(&[product], 0)?, import, naming, policy)
    }

    /// Leaves only rigid placements. A part that is mirrored or stretched gets a draft of its own.
    fn bake(&mut self, instances: &mut [Occurrence]) -> Result<(), Fault> {
        let mut baked = HashMap::new();
        let mut faces = 0;
        for instance in instances {
            if let Some(exact) = rigid(&instance.transform) {
                instance.transform = exact;
                continue;
            }
            let linear = DAffine3::from_mat3(instance.transform.matrix3);
            let key = (instance.draft, linear.to_cols_array().map(f64::to_bits));
            if let Entry::Vacant(slot) = baked.entry(key) {
                let mut draft = Draft::default();
                let is_sound =
                    instance.transform.is_finite() && linear.matrix3.determinant().is_normal();
                is_sound
                    .then(|| draft.append(&self.drafts[instance.draft], &linear))
                    .flatten()
                    .ok_or_else(|| {
                        Fault::new(
                            0..0,
                            format!(
                                "the placement of {} flattens it, or is no number",
                                instance.name
                            ),
                            "export the assembly again",
                        )
                    })?;
                faces += draft.faces.len();
                if faces > MOST_SPANS / 10 {
                    return Err(past_limit(
                        "the assembly mirrors or stretches more than the limit of 100,000 faces",
                    ));
                }
                slot.insert(self.drafts.len());
                self.drafts.push(draft);
            }
            instance.draft = baked[&key];
            instance.transform = DAffine3::from_translation(instance.transform.translation);
        }
        Ok(())
    }

    /// The gap within which free edges are joined.
    fn gap(&self, instances: &[Occurrence], policy: &Policy) -> f64 {
        let boxes: Vec<_> = self.drafts.iter().map(Draft::bounds).collect();
        let placed = instances
            .iter()
            .map(|instance| (boxes[instance.draft], instance.transform));
        let tolerance = Tolerance::new(Bounds::of_placed(placed).diagonal(), [None; 3]);
        policy.limits[Figure::Gap]
            .or(stated_gap(self.uncertainty, tolerance))
            .unwrap_or(tolerance.gap)
    }

    /// Adds every placed face to an import.
    pub fn add_to(
        mut self,
        layout: Layout,
        import: &mut Import,
        naming: Naming,
        policy: &Policy,
    ) -> Result<(), Fault> {
        import.assemblies = layout.assemblies;
        let mut instances = layout.instances;
        instances.retain(|instance| !self.drafts[instance.draft].faces.is_empty());
        let too_many =
            || past_limit("the placed faces have more than the limit of a million spans");
        if instances
            .iter()
            .map(|instance| self.drafts[instance.draft].faces.len())
            .sum::<usize>()
            > MOST_SPANS
        {
            return Err(too_many());
        }
        self.bake(&mut instances)?;
        let mut names = vec![String::new(); self.drafts.len()];
        for instance in instances.iter().rev() {
            names[instance.draft].clone_from(&instance.name);
        }
        let part = |draft: usize, brep: Brep| {
            Arc::new(Part {
                name: names[draft].clone(),
                brep,
            })
        };
        number_instances(&mut instances);
        let gap = self.gap(&instances, policy);
        let mut places = vec![0; self.drafts.len()];
        instances
            .iter()
            .for_each(|instance| places[instance.draft] += 1);
        for (draft, _) in self
            .drafts
            .iter_mut()
            .zip(&places)
            .filter(|(_, count)| **count == 0)
        {
            *draft = Draft::default();
        }
        let is_one_of_many = instances.len() > 1;
        let placings = instances.iter().map(|instance| Placing {
            instance,
            naming,
            is_one_of_many,
        });

        if policy.untrims {
            let surfaces: Vec<_> = self
                .drafts
                .iter()
                .map(|draft| untrimmed(draft, naming, import))
                .collect();
            let parts = Vec::from_iter((0..names.len()).map(|draft| part(draft, Brep::default())));
            return placings.into_iter().try_for_each(|placing| {
                let draft = placing.instance.draft;
                placing.add_untrimmed(&surfaces[draft], &parts[draft], import)
            });
        }
        let laid: Vec<_> = self
            .drafts
            .into_par_iter()
            .map(|draft| Brep::new(draft, gap, None))
            .collect();
        let mut parts = Vec::with_capacity(laid.len());
        let mut spans = 0;
        for ((brep, lost), count) in laid.into_iter().zip(places) {
            for (label, why) in lost {
                import.lose_face(format!("{}{}", naming.prefix, label.number), why);
            }
            spans += count
                * brep
                    .faces
                    .values()
                    .map(|face| face.spans.len())
                    .sum::<usize>();
            parts.push(match count == 1 && is_plain(&brep, gap) {
                true => (part(parts.len(), Brep::default()), Some(brep)),
                false => (part(parts.len(), brep), None),
            });
        }
        if spans > MOST_SPANS {
            return Err(too_many());
        }
        placings.into_iter().try_for_each(|placing| {
            let (part, plain) = &parts[placing.instance.draft];
            placing.add_faces(plain.as_ref().unwrap_or(&part.brep), part, import)
        })
    }
}
