//! The faces or the curve that a recipe makes.

use super::failure::Failure;
use super::gather::{Found, add_whole, gathered, laid};
use super::lookup::Lookup;
use crate::basis::Family;
use crate::cage::{Body, Changes};
use crate::continuity::{Continuity, Tolerance};
use crate::geometry::{Axis, BSpline, Bounds, Support};
use crate::ids::Id;
use crate::make::{self, Blade, Flaw, Rail, Ring, Shape, Skin};
use crate::scene::blend::{Blend, SCALES};
use crate::scene::entities::exact::{Exact, extruded, revolved, slid};
use crate::scene::entities::generate::{Generator, Laid, Piece};
use crate::scene::entities::recipe::{Cutter, Recipe, Terms};
use crate::scene::rejection::Rejection;
use crate::text::{counted, excerpt};
use crate::topology::brep::{Brep, Draft, Label};
use glam::{DAffine3, DVec3};
use std::collections::HashSet;

/// A projected curve reaches past the faces that it cuts by this share of their size.
const OVERREACH: f64 = 0.05;

/// What a recipe makes.
#[derive(Default)]
pub struct Product {
    pub shapes: Vec<Shape>,
    pub exact: Option<Exact>,
    pub laid: Option<Laid>,
    /// In the place of any shapes, a cage's body, with its patches that are new.
    pub body: Option<(Body, Changes)>,
    pub warnings: Vec<Flaw>,
}

/// The work on one recipe.
pub struct Making<'a> {
    pub lookup: Lookup<'a>,
    pub generator: &'a Generator,
}

impl Product {
    /// Of some surfaces, with a face on each side of any crease.
    fn of(surfaces: impl IntoIterator<Item = BSpline>) -> Self {
        let faces = surfaces.into_iter().flat_map(BSpline::split_at_creases);
        Self {
            shapes: faces.map(Shape::Spline).collect(),
            ..Self::default()
        }
    }

    fn of_shape(shape: Shape) -> Self {
        match shape {
            Shape::Spline(surface) => Self::of([surface]),
            patch => Self {
                shapes: vec![patch],
                ..Self::default()
            },
        }
    }

    fn of_draft(
        draft: Draft,
        gap: f64,
        pieces: Vec<Piece>,
        replaced: Vec<String>,
    ) -> Result<Self, Flaw> {
        let laid = Laid {
            brep: laid(draft, gap, None)?.into(),
            transform: DAffine3::IDENTITY,
            pieces: pieces.into_iter().collect(),
            replaced,
        };
        Ok(Self {
            laid: Some(laid),
            ..Self::default()
        })
    }
}

/// An error unless a recipe's terms suit each other.
fn check(recipe: &Recipe) -> Result<(), Rejection> {
    let Recipe {
        sources,
        levels,
        terms,
    } = recipe;
    let refuse = |key, message: String, help: &str| Err(Rejection::new(message, help).at_key(key));
    let ([least, most], word) = (terms.source_counts(), terms.keyword());
    if !(least..=most).contains(&sources.len()) {
        let (bound, count) = if sources.len() < least {
            ("least", least)
        } else {
            ("most", most)
        };
        let help = if sources.len() < least {
            "name more"
        } else {
            "use a [[fill]], which takes any number"
        };
        return refuse(
            terms.key_of(0),
            format!(
                "this {word} takes at {bound} {}, and has {}",
                counted(count, "name"),
                sources.len()
            ),
            help,
        );
    }
    let each = if matches!(terms, Terms::Loft { .. }) {
        2
    } else {
        sources.len()
    };
    if levels.len() != 1 && levels.len() != each {
        return refuse(
            "continuity",
            format!(
                "a list for `continuity` has {} here",
                counted(each, "level")
            ),
            "give one for each edge that is met, or one without brackets for all",
        );
    }
    if levels.iter().any(|level| level.is_parametric()) {
        return refuse(
            "continuity",
            format!("a {word} has no C level"),
            "ask for G0, G1 or G2",
        );
    }
    if terms
        .basis()
        .is_some_and(|basis| basis.degree() < recipe.degrees(basis.family())[0])
    {
        return refuse(
            "shape",
            "so few shape parameters cannot meet these levels".into(),
            "give more, or one without brackets for all",
        );
    }
    match terms {
        Terms::Blend { scale, .. } if !scale.iter().all(|scale| SCALES.contains(scale)) => refuse(
            "scale",
            "scale is outside its range [0.001, 1000]".into(),
            "give numbers near 1, or leave it out",
        ),
        Terms::Extrude { by } if by.try_normalize().is_none() => refuse(
            "by",
            "this step has no length".into(),
            "give one, as in [0, 0, 10]",
        ),
        Terms::Trim {
            cutter: Cutter::Curve { along, .. },
            ..
        } if along.try_normalize().is_none() => refuse(
            "along",
            "this is no direction".into(),
            "give one, as in [0, 0, 1]",
        ),
        _ => Ok(()),
    }
}

impl<'a> Making<'a> {
    /// The formula of its patches, if its sources are single spans and it has one.
    fn exact(&mut self) -> Result<Option<Exact>, Rejection> {
        let (recipe, lookup) = (&self.generator.recipe, &mut self.lookup);
        let mut element = |k: usize| lookup.element(&recipe.sources[k]);
        Ok(match recipe.terms {
            Terms::Revolve { axis } => element(0)?.map(|curve| Exact::Revolve { curve, axis }),
            Terms::Extrude { by } => element(0)?.map(|curve| Exact::Extrude { curve, by }),
            Terms::Sweep {
                turns: false,
                is_on_path: false,
            } => element(0)?
                .zip(element(1)?)
                .map(|(curve, path)| Exact::Sweep { curve, path }),
            Terms::Blend {
                ref basis,
                scale,
                reversed,
            } => {
                let [Some(a), Some(b)] = [0, 1].map(|k| lookup.border(&recipe.sources[k])) else {
                    return Ok(None);
                };
                let blend = Blend {
                    borders: [a, b],
                    levels: recipe.end_levels(),
                    basis: basis.clone(),
                    scale,
                    reversed,
                };
                blend.check(&lookup.scene.elements)?;
                (0..2).try_for_each(|k| lookup.meet_border(blend.borders[k], blend.levels[k]))?;
                Some(Exact::Blend(blend))
            }
            _ => None,
        })
    }

    fn rails(&mut self) -> Result<Vec<Rail>, Failure> {
        let recipe = &self.generator.recipe;
        // A side that borders a hole in several places is one rail.
        let mut seen = HashSet::new();
        let sources = recipe
            .sources
            .iter()
            .enumerate()
            .filter(|&(_, name)| seen.insert(name) || recipe.terms != Terms::Fill);
        let rail = |(k, name): (usize, &String)| {
            self.lookup
                .source(name, recipe.level(k))
                .map_err(|failure| failure.at_key(recipe.terms.key_of(k)))
        };
        sources.map(rail).collect()
    }

    /// Of new trimmed faces, which are named after the generator.
    fn of_own_faces(&self, draft: Draft, gap: f64) -> Result<Product, Flaw> {
        let count = draft.faces.len();
        let pieces = (0..count).map(|k| Piece {
            name: self.generator.member_name(k, count),
            from: None,
        });
        Product::of_draft(draft, gap, pieces.collect(), Vec::new())
    }

    fn sweep(
        &mut self,
        [profile, path]: [&Rail; 2],
        turns: bool,
        is_on_path: bool,
    ) -> Result<Product, Flaw> {
        let mut curve = self.lookup.curve(profile)?;
        if is_on_path {
            curve = curve.transformed(&make::onto_path(profile, path, turns));
            self.lookup.bounds = path
                .bounds()
                .union(Bounds::of(curve.points().iter().copied()));
        }
        Ok(Product::of([match turns {
            true => make::carried(&curve, path, self.lookup.tolerance().gap)?,
            false => slid(&curve, &self.lookup.curve(path)?).ok_or_else(Flaw::numbers)?,
        }]))
    }

    fn span(&self, rails: &[Rail], tolerance: &Tolerance) -> Result<Product, Flaw> {
        let ring = Ring::new(rails, tolerance.gap)?;
        let is_smooth = rails.iter().any(|rail| rail.order() > 0);
        let (product, warnings) = match (&self.generator.recipe.terms, is_smooth, rails.len()) {
            (Terms::Boundary, false, _) => (
                Product::of([make::coons(&ring, tolerance.gap)?]),
                ring.open_corners(tolerance.gap).collect(),
            ),
            (Terms::Boundary, true, 4) => make::filled_square(&ring, tolerance)
                .map(|(surface, warnings)| (Product::of([surface]), warnings))?,
            _ => {
                let (draft, warnings) = make::filled(&ring, tolerance)?;
                (self.of_own_faces(draft, tolerance.gap)?, warnings)
            }
        };
        Ok(Product {
            warnings,
            ..product
        })
    }

    fn of_rails(&mut self, rails: Vec<Rail>) -> Result<Product, Flaw> {
        let (terms, tolerance) = (&self.generator.recipe.terms, self.lookup.tolerance());
        let basis = terms
            .basis()
            .filter(|basis| basis.family() != Family::Bezier);
        let plain = Skin {
            is_closed: false,
            basis,
            scale: [1.0; 2],
            is_reversed: None,
            along: Axis::U,
        };
        let skin = match *terms {
            Terms::Revolve { axis } => {
                return revolved(&self.lookup.curve(&rails[0])?, axis.vector())
                    .map(Product::of)
                    .ok_or_else(Flaw::numbers);
            }
            Terms::Extrude { by } => {
                return Ok(Product::of([extruded(
                    &self.lookup.curve(&rails[0])?,
                    [DVec3::ZERO, by],
                )
                .ok_or_else(Flaw::numbers)?]));
            }
            Terms::Sweep { turns, is_on_path } => {
                return self.sweep([&rails[0], &rails[1]], turns, is_on_path);
            }
            Terms::Loft { is_closed, .. } => Skin { is_closed, ..plain },
            Terms::Blend {
                scale, reversed, ..
            } => Skin {
                scale,
                is_reversed: reversed,
                along: Axis::V,
                ..plain
            },
            Terms::Boundary if rails.len() == 2 => plain,
            _ => return self.span(&rails, &tolerance),
        };
        skin.through(rails, &tolerance).map(Product::of_shape)
    }

    /// The B-rep of some faces, which are put in its order.
    fn sheet(&self, faces: &mut [Found]) -> Result<Brep, Flaw> {
        gathered(
            self.lookup.scene,
            faces,
            &DAffine3::IDENTITY,
            self.lookup.tolerance().gap,
            |_| true,
        )
    }

    /// The faces to cut with, unless that is a plane, and the size of their shape.
    fn cutting_faces(&mut self, cutter: &Cutter) -> Result<(Brep, f64), Failure> {
        let Lookup { scene, bounds, .. } = self.lookup;
        match cutter {
            Cutter::Plane(_) => Ok((Brep::default(), 0.0)),
            Cutter::Faces(names) => {
                let brep = self
                    .lookup
                    .faces(names, false)
                    .map_err(|failure| failure.at_key("with"));
                let mut faces = brep?;
                let brep = gathered(
                    scene,
                    &mut faces,
                    &DAffine3::IDENTITY,
                    self.lookup.tolerance().gap,
                    |_| true,
                )?;
                let size = Bounds::of(brep.outline.iter().copied()).diagonal();
                Ok((brep, size))
            }
            Cutter::Curve { name, along } => {
                let (rail, _) = self
                    .lookup
                    .rail(name)
                    .map_err(|failure| failure.at_key("curve"))?;
                let (along, own) = (along.normalize(), rail.bounds());
                let reach = bounds.grown(OVERREACH * bounds.diagonal()).corners();
                let heights = reach
                    .into_iter()
                    .flat_map(|far| own.corners().map(|near| (far - near).dot(along)));
                let steps = [
                    heights.clone().fold(f64::MAX, f64::min),
                    heights.fold(f64::MIN, f64::max),
                ]
                .map(|height| height * along);
                let mut draft = Draft::default();
                for wall in extruded(&self.lookup.curve(&rail)?, steps)
                    .ok_or_else(Flaw::numbers)?
                    .split_at_creases()
                {
                    add_whole(&mut draft, Label::default(), Support::of_spline(wall));
                }
                Ok((
                    Brep::new(draft, self.lookup.tolerance().gap, None).0,
                    own.diagonal(),
                ))
            }
        }
    }

    fn trim(
        &mut self,
        mut faces: Vec<Found>,
        cutter: &Cutter,
        keep: DVec3,
    ) -> Result<Product, Failure> {
        let (cutting, size) = self.cutting_faces(cutter)?;
        let sheet = self.sheet(&mut faces)?;
        let tolerance = self.lookup.tolerance();
        let blade = match cutter {
            Cutter::Plane(plane) => Blade::of_plane(plane)?,
            _ => Blade::of_faces(&cutting, &tolerance, size.min(tolerance.size))?,
        };
        let (draft, changed) = make::trimmed(&sheet, &blade, keep, &tolerance)?;
        let replaced = Vec::from_iter(
            changed
                .iter()
                .map(|(face, _)| faces[face.index()].name.clone()),
        );
        let mut pieces = Vec::new();
        for (name, &(_, count)) in replaced.iter().zip(&changed) {
            let others = (2..).map(|number: usize| format!("{name}/{number}"));
            let free = others.filter(|other| faces.iter().all(|face| face.name != *other));
            let names = [name.clone()].into_iter().chain(free).take(count);
            pieces.extend(names.map(|own| Piece {
                name: own,
                from: Some(name.clone()),
            }));
        }
        Ok(Product::of_draft(draft, tolerance.gap, pieces, replaced)?)
    }

    /// The product, from the sources as they now are.
    pub fn product(&mut self) -> Result<Product, Failure> {
        let Generator { name, recipe, .. } = self.generator;
        check(recipe)?;
        if let Some(exact) = self.exact()? {
            let patches = exact.patches(self.lookup.scene).map_err(|error| {
                let help = "make it from simpler curves or edges, of a lower degree";
                Rejection::new(format!("cannot make {}: {error}", excerpt(name)), help)
                    .at_key("name")
                    .in_element(name)
            })?;
            return Ok(Product {
                shapes: patches.into_iter().map(Shape::Patch).collect(),
                exact: Some(exact),
                ..Product::default()
            });
        }
        let mut faces = Vec::new();
        if recipe.terms.takes_faces() {
            faces = self
                .lookup
                .faces(&recipe.sources, true)
                .map_err(|failure| failure.at_key("faces"))?;
            self.lookup.meet(&faces, Continuity::G0);
        }
        match &recipe.terms {
            Terms::Through {
                points, is_closed, ..
            } => Ok(Product {
                shapes: vec![Shape::Spline(make::through(points, *is_closed)?)],
                ..Product::default()
            }),
            Terms::Cage {
                cage, is_smooth, ..
            } => self.body(cage, *is_smooth),
            Terms::Trim { cutter, keep } => self.trim(faces, cutter, *keep),
            Terms::Thicken { by } => {
                let tolerance = self.lookup.tolerance();
                Ok(self.of_own_faces(
                    make::thickened(&self.sheet(&mut faces)?, *by, &tolerance)?,
                    tolerance.gap,
                )?)
            }
            _ => {
                let rails = self.rails()?;
                Ok(self.of_rails(rails)?)
            }
        }
    }
}
