//! A report, as its chapters are added.

use super::html::{Cell, Html, row, table};
use super::plot::plots;
use super::seams::{MOST_ROWS, counterpart, faulty, has_requirements, seam_table};
use super::studio::Studio;
use crate::compare::{Comparison, Specimen};
use crate::continuity::Figure;
use crate::error::Error;
use crate::formats;
use crate::model::{FaceSeam, Model, MovedFace, describe_faces};
use crate::text::counted;
use std::path::Path;

/// So many seams get a close-up, and so many notes a picture.
const WORST_SEAMS: usize = 6;
const PICTURED_NOTES: usize = 12;

/// What was asked of a model, and whether it holds.
pub struct Verdict<'a> {
    /// A sentence for each demand. With none, there is nothing to pass.
    pub asked: Vec<String>,
    pub outcome: &'a Result<(), Error>,
}

/// A page that is being written.
pub struct Report {
    title: String,
    /// The verdict and the warnings.
    opening: Vec<Html>,
    chapters: Vec<Html>,
    studio: Studio,
}

fn paragraph(words: &str) -> Html {
    Html::text(words).within("p")
}

/// What there is to say of a whole model, each after its name.
fn facts(model: &Model) -> Vec<(&'static str, String)> {
    let rims = Some(model.count_rims().join(", ")).filter(|rims| !rims.is_empty());
    let mut facts = vec![
        ("contents", model.scene.contents()),
        ("seams", model.tally()),
        ("free edges", rims.unwrap_or("none".into())),
    ];
    facts.extend(
        model
            .survey()
            .into_iter()
            .flat_map(|survey| model.describe_properties(&survey.whole)),
    );
    facts
}

impl Report {
    /// An error unless a path names an HTML file.
    pub fn need_html(path: &Path) -> Result<(), Error> {
        let extension = path.extension().unwrap_or_default();
        if ["html", "htm"]
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
        {
            return Ok(());
        }
        let message = format!(
            "a report is HTML, and {} names another format",
            path.display()
        );
        Err(Error::new(message, "end the name in .html").in_file(path))
    }

    /// It opens with a verdict, and any warnings.
    pub fn new(title: &str, Verdict { asked, outcome }: Verdict, warnings: &[String]) -> Self {
        let (class, headline) = match outcome {
            Err(error) => ("verdict fail", format!("Fails: {}", error.message())),
            Ok(()) if asked.is_empty() => (
                "verdict",
                "Measured. Nothing was required, so nothing passes or fails".into(),
            ),
            Ok(()) => ("verdict pass", "Passes".into()),
        };
        let lines = [Html::text(&headline).within("strong").within("p")]
            .into_iter()
            .chain(asked.iter().map(|demand| paragraph(demand)));
        let mut opening = vec![Html::from_iter(lines).within_with("div", &[("class", class)])];
        opening.extend(
            warnings
                .iter()
                .map(|warning| paragraph(&format!("Warning: {warning}"))),
        );
        Self {
            title: title.into(),
            opening,
            chapters: Vec::new(),
            studio: Studio::new(),
        }
    }

    fn chapter(&mut self, heading: &str, parts: impl IntoIterator<Item = Html>) {
        self.chapters.push(Html::text(heading).within("h2"));
        self.chapters.extend(parts);
    }

    fn tolerances(&mut self, model: &Model) {
        let [gap, angle, curvature] =
            Figure::ALL.map(|figure| model.scene.quantity(figure, model.tolerance.limit(figure)));
        let words = format!(
            "Tolerances: a gap of {gap} is G0, a crease of {angle} is G1, and a jump in curvature of {curvature} is G2."
        );
        self.opening.insert(1, paragraph(&words));
    }

    fn parts(&mut self, model: &Model) {
        let Some(survey) = model.survey().filter(|survey| survey.parts.len() > 1) else {
            return;
        };
        let rows = survey.parts.iter().take(MOST_ROWS).map(|(name, own)| {
            let [area, volume, centroid, bounds] =
                model.describe_properties(own).map(|(_, words)| words);
            [
                name.into(),
                Cell(area, Some(own.area)),
                Cell(volume, own.volume),
                centroid.into(),
                bounds.into(),
            ]
        });
        self.chapter(
            "Parts",
            [table(
                "sortable",
                &["part", "area", "volume", "centroid", "bounds"],
                rows,
            )],
        );
    }

    /// The chapter that lists the faulty seams of a model, whose heading has an ending.
    fn list_seams(&mut self, model: &Model, ending: &str) -> Vec<FaceSeam> {
        let seams = faulty(model);
        let kind = if has_requirements(model) {
            "Failing seams"
        } else {
            "Gaps and slight creases"
        };
        let parts = match seams.len() {
            0 => vec![paragraph("There are none.")],
            count => {
                let shown = if count > MOST_ROWS {
                    format!("the worst {MOST_ROWS} of them")
                } else {
                    "the worst first".into()
                };
                vec![
                    paragraph(&format!(
                        "{}, {shown}. A click on a heading sorts them.",
                        counted(count, "seam")
                    )),
                    seam_table(model, &seams),
                ]
            }
        };
        self.chapter(&format!("{kind}{ending}"), parts);
        seams
    }

    /// Pictures and plots of a seam, or of two versions of one.
    fn close_up(&mut self, versions: &[(&Model, &FaceSeam)]) {
        let (model, seam) = versions[0];
        let states = Vec::from_iter(
            versions
                .iter()
                .map(|(model, seam)| seam.worst.describe(&model.scene)),
        );
        let place = model.describe_point(seam.worst.measured.worst().position);
        let mut parts = vec![
            Html::text(&seam.name(&model.scene)).within("h3"),
            paragraph(&format!("At {place}: {}", states.join(" → "))),
            self.studio.close_ups(versions),
        ];
        // Two curves meet at a point, along which there is nothing to plot.
        parts.extend(
            (!model
                .scene
                .is_curve(seam.worst.contact.items(&model.scene)[0]))
            .then(|| plots(versions)),
        );
        self.chapters.push(Html::from_iter(parts).within("article"));
    }

    /// The faulty seams of a model, with a close-up of each of the worst.
    fn seams(&mut self, model: &Model, ending: &str) {
        for seam in self.list_seams(model, ending).iter().take(WORST_SEAMS) {
            self.close_up(&[(model, seam)]);
        }
    }

    fn notes(&mut self, model: &Model) {
        let notes = model.scene.notes.values().zip(1..).map(|(note, number)| {
            let heading = Html::text(&format!(
                "{number}. At {}",
                model.describe_point(note.position)
            ))
            .within("h3");
            let words = Html::from_iter([
                heading,
                Html::text(&note.text).within_with("p", &[("class", "note")]),
            ])
            .within("div");
            row([words]
                .into_iter()
                .chain((number <= PICTURED_NOTES).then(|| self.studio.note(model, note))))
        });
        let notes = Vec::from_iter(notes);
        if !notes.is_empty() {
            self.chapter("Notes", notes);
        }
    }

    /// Tells of a model: its figures, its pictures, its faulty seams and its notes.
    pub fn model(&mut self, model: &Model) {
        self.tolerances(model);
        let rows = facts(model)
            .into_iter()
            .map(|(name, words)| [name.into(), words]);
        let pictures = self.studio.overviews(&[model]);
        self.chapter("The model", [table("", &[], rows), pictures]);
        self.parts(model);
        self.seams(model, "");
        self.notes(model);
    }

    /// The same of a model before and after a change, with the faces that are known to have moved, and any `remarks`.
    pub fn change(
        &mut self,
        versions @ [old, new]: [&Model; 2],
        faces: &[MovedFace],
        remarks: &[String],
    ) -> Result<(), Error> {
        self.tolerances(new);
        let rows = facts(old)
            .into_iter()
            .zip(facts(new))
            .map(|((name, before), (_, after))| [name.into(), before, after]);
        let pictures = self.studio.overviews(&versions);
        self.chapter(
            "Before and after",
            [table("", &["", "before", "after"], rows), pictures],
        );
        let mut parts = Vec::from_iter(
            describe_faces(faces, &new.scene)
                .iter()
                .chain(remarks)
                .map(|words| paragraph(words)),
        );
        if versions.iter().all(|model| model.face_count() > 0) {
            let specimens = versions.map(|model| Specimen::Surfaces(model.clone().into()));
            parts.extend(self.distances(
                ["before", "after"],
                &Comparison::new(specimens, self.has_pictures())?,
            ));
        }
        parts.extend((!faces.is_empty()).then(|| {
            paragraph(
                "A face that slides along itself counts as moved, though it gains no distance.",
            )
        }));
        let mut faces = Vec::from_iter(faces);
        faces.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        let rows = faces.iter().take(MOST_ROWS).map(|face| {
            let [before, after] = face
                .points
                .map(|count| Cell(count.to_string(), Some(count as f64)));
            [
                (&face.name).into(),
                Cell(new.scene.length(face.distance), Some(face.distance)),
                before,
                after,
            ]
        });
        parts.extend((!faces.is_empty()).then(|| {
            table(
                "sortable moved",
                &["face", "moved", "points before", "points after"],
                rows,
            )
        }));
        self.chapter("How far the faces moved", parts);
        self.seams(new, " after");
        let later = new.face_seams();
        for seam in self.list_seams(old, " before").iter().take(WORST_SEAMS) {
            let after = counterpart(seam, versions, &later).map(|after| (new, after));
            self.close_up(&Vec::from_iter([(old, seam)].into_iter().chain(after)));
        }
        self.notes(new);
        Ok(())
    }

    /// Whether it can have any, so that a comparison needs its map.
    pub fn has_pictures(&self) -> bool {
        self.studio.failure.is_none()
    }

    fn distances(&mut self, names: [&str; 2], comparison: &Comparison) -> [Html; 3] {
        let [head, rows @ ..] = comparison.table(names);
        let which = Comparison::mapped(&comparison.specimens);
        let key = format!(
            "The colours are on “{}”: red where it is outside “{}”, and blue where it is inside.",
            names[which],
            names[1 - which]
        );
        let maps = self.studio.maps(comparison);
        [
            table("", &head.each_ref().map(String::as_str), rows),
            if self.has_pictures() {
                paragraph(&key)
            } else {
                Html::default()
            },
            maps,
        ]
    }

    /// Tells how far apart two models of some names are.
    pub fn comparison(&mut self, names: [&str; 2], comparison: &Comparison) {
        let parts = self.distances(names, comparison);
        self.chapter("Distance", parts);
        let [Some(own), Some(other)] = comparison.specimens.each_ref().map(|specimen| {
            let model = specimen.model()?;
            Some(model.describe_properties(&model.survey()?.whole))
        }) else {
            return;
        };
        let rows = own
            .into_iter()
            .zip(other)
            .map(|((name, first), (_, second))| [name.into(), first, second]);
        self.chapter("Size", [table("", &["", names[0], names[1]], rows)]);
    }

    /// Writes it. Returns a warning if it lacks pictures.
    pub fn save(self, path: &Path) -> Result<Option<String>, Error> {
        let warning = self
            .studio
            .failure
            .map(|why| format!("the report leaves pictures out, since {why}"));
        let head = [
            Html::fixed(include_str!("head.html")),
            Html::text(&self.title).within("title"),
        ];
        let maker = paragraph(concat!("Made by Seamline ", env!("CARGO_PKG_VERSION"), "."));
        let body = [Html::text(&self.title).within("h1")]
            .into_iter()
            .chain(self.opening)
            .chain(
                warning
                    .iter()
                    .map(|warning| paragraph(&format!("Warning: {warning}"))),
            )
            .chain(self.chapters)
            .chain([maker.within("footer")]);
        let page = Html::from_iter([
            Html::from_iter(head).within("head"),
            Html::from_iter(body).within("body"),
        ]);
        let whole = Html::from_iter([
            Html::fixed("<!DOCTYPE html>\n"),
            page.within_with("html", &[("lang", "en")]),
        ]);
        formats::replace(path, |out| out.write_all(whole.as_bytes()))?;
        Ok(warning)
    }
}
