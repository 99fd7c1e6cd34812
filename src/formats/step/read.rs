//! Reads a STEP file: its parts, their places, and any other files that it names.

use super::faces::{OwnCurves, own_curves};
use super::items::{Contents, ItemReader, Omitted};
use super::products::{Part, Products, Representation};
use super::styles::Styles;
use super::syntax::{Exchange, unbroken};
use super::units::units_for;
use crate::formats::document::Document;
use crate::formats::gather::import::{Import, LIMIT_HELP, shown_or_all};
use crate::formats::gather::parts::{Naming, Parts, Uncertainty, state_uncertainty};
use crate::formats::gather::products::{Layout, Placed, Product};
use crate::formats::text::decode::decode;
use crate::formats::text::fault::Fault;
use crate::formats::text::input::{beside, read_bytes};
use crate::formats::text::unpack::unpacked;
use crate::geometry::Chain;
use crate::scene::Units;
use crate::stitch::Policy;
use crate::text::excerpt;
use glam::DAffine3;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const NAMING: Naming = Naming {
    prefix: "#",
    numbers_all: true,
};
/// Files name each other no deeper than this.
const MOST_FILE_LEVELS: usize = 16;

/// What a file and those that it names add up to.
#[derive(Default)]
struct Reader {
    import: Import,
    reads_hidden: bool,
    parts: Parts,
    products: Vec<Product>,
    curves: Vec<(String, Chain)>,
    units: Option<Units>,
    first_fault: Option<Fault>,
    /// The files that are being read, and the outermost product of those that are done.
    open: Vec<PathBuf>,
    known: HashMap<PathBuf, Product>,
    /// Every file that was named and found, whether or not it could be read.
    part_files: Vec<PathBuf>,
}

/// One file, with what is looked up in it.
struct Source<'a> {
    file: &'a Exchange<'a>,
    own_curves: OwnCurves<'a>,
    styles: Styles,
    path: &'a Path,
}

impl Reader {
    /// Whether the file that is being read is the one that the user opened.
    fn is_outermost(&self) -> bool {
        self.open.len() == 1
    }

    /// Counts what a part has that was not read.
    fn note(&mut self, source: &Source, unread: Vec<(usize, Fault)>, omitted: &[Omitted]) {
        let file = source.path.file_name().filter(|_| !self.is_outermost());
        let file = file.map_or(String::new(), |name| format!(" of {}", name.display()));
        for (id, fault) in unread {
            self.import
                .lose_face(format!("#{id}{file}"), &fault.message);
            if self.is_outermost() {
                self.first_fault.get_or_insert(fault);
            }
        }
        for why in omitted {
            match why {
                Omitted::Construction => self
                    .import
                    .omit("point or construction element", "left out"),
                Omitted::Primitive => self.import.lose("swept or constructed solid", "left out"),
                Omitted::Hidden => self.import.hide(),
                Omitted::Copy => self
                    .import
                    .omit("tessellated item", "left out, as a copy of exact faces"),
            }
        }
    }

    fn note_uncertainty(&mut self, representation: &Representation) {
        let stated = representation.context.uncertainty.zip(self.units);
        let own = stated.map(|(metres, units)| Uncertainty {
            distance: metres / units.metres(),
            is_gap_tolerance: representation.context.is_gap_tolerance,
        });
        let both = own.into_iter().chain(self.parts.uncertainty);
        self.parts.uncertainty = both.max_by(|a, b| a.distance.total_cmp(&b.distance));
    }

    /// What a part's own representations hold.
    fn contents(&mut self, source: &Source, part: &Part) -> Result<Contents, Fault> {
        let Source { file, styles, .. } = source;
        let Some(first) = part.representations.first() else {
            return Ok(Contents::default());
        };
        let mut reader =
            ItemReader::new(first.geometry(file, self.units), &source.own_curves, styles);
        let mut hidden = Vec::new();
        for representation in &part.representations {
            if styles.hides(representation.id) || styles.hides(first.id) {
                hidden = vec![Omitted::Hidden];
                continue;
            }
            reader.faces.geometry = representation.geometry(file, self.units);
            let before = reader.faces.draft.faces.len();
            let colour = styles.colour(representation.id).or(styles.colour(first.id));
            for &item in &representation.items {
                reader.item(item, colour);
            }
            if reader.faces.draft.faces.len() > before {
                self.note_uncertainty(representation);
            }
        }
        let mut contents = reader.finish();
        contents.omitted.extend(hidden);
        match contents.unread.pop_if(|_| file.is_spent()) {
            Some((_, fault)) => Err(fault),
            None => Ok(contents),
        }
    }

    /// The outermost product of another file, or why that is not read.
    fn external(&mut self, name: &str, from: &Path) -> Result<Product, String> {
        let path = beside(&self.open[0], from, name)
            .ok_or("it is not a file in the folder of the assembly")?;
        if let Some(known) = self.known.get(&path) {
            return Ok(known.clone());
        }
        if self.open.contains(&path) || self.open.len() == MOST_FILE_LEVELS {
            return Err(format!(
                "the files name each other in a circle, or more than {MOST_FILE_LEVELS} deep"
            ));
        }
        self.part_files.push(path.clone());
        let bytes = read_bytes(&path).map_err(|error| error.message().to_owned())?;
        let bytes = unpacked(&bytes, &path).map_err(|error| error.message().to_owned())?;
        let text = decode(&bytes).ok_or("it is not text")?.text;
        let root = self.file(&text, &path).map_err(|fault| fault.message)?;
        self.known.insert(path, root.clone());
        Ok(root)
    }

    /// The parts that one places. Those of its file are among the products from `first` on.
    fn placed(&mut self, source: &Source, part: &Part, first: usize) -> Result<Vec<Placed>, Fault> {
        let mut all = Vec::with_capacity(part.inner.len());
        for placement in &part.inner {
            let handles = || placement.handles.iter().copied();
            if handles().any(|id| source.styles.hides(id)) {
                self.import.hide();
                continue;
            }
            let span = placement.entity.fault("").span;
            all.push(Placed {
                product: first + placement.part,
                transform: placement.transform(source.file, self.units)?,
                label: placement.label.clone(),
                colour: handles().find_map(|id| source.styles.colour(id)),
                span: if self.is_outermost() { span } else { 0..0 },
            });
        }
        Ok(all)
    }

    /// Reads one part. One that `is_needed` must have some shape, here or in the file that it names.
    fn product(
        &mut self,
        source: &Source,
        part: &Part,
        first: usize,
        is_needed: bool,
    ) -> Result<Product, Fault> {
        let Contents {
            draft,
            unread,
            curves,
            omitted,
        } = self.contents(source, part)?;
        let has_faces = !draft.faces.is_empty();
        let has_shape = has_faces || !unread.is_empty() || !part.inner.is_empty();
        self.note(source, unread, &omitted);
        let own = Product {
            name: part.name.clone(),
            draft: has_faces.then_some(self.parts.drafts.len()),
            curves: self.curves.len()..self.curves.len() + curves.len(),
            inner: self.placed(source, part, first)?,
        };
        self.curves.extend(curves);
        self.parts.drafts.extend(has_faces.then_some(draft));
        match &part.external {
            _ if has_shape => {}
            Some(name) => match self.external(name, source.path) {
                Ok(root) if root.name.is_empty() => {
                    return Ok(Product {
                        name: own.name,
                        ..root
                    });
                }
                Ok(root) => return Ok(root),
                Err(why) => self
                    .import
                    .lose_part(&format!("the part in {}", excerpt(name)), &why),
            },
            None if is_needed && own.curves.is_empty() && omitted.is_empty() => {
                let name = format!("the part \"{}\"", excerpt(&part.name));
                self.import
                    .lose_part(&name, "the file places it, and gives it no geometry");
            }
            None => {}
        }
        Ok(own)
    }

    /// Reads every part of a file. Where it has several outermost ones, they are put in one.
    fn root(&mut self, text: &str, path: &Path) -> Result<Product, Fault> {
        let file = Exchange::new(text)?;
        let products = Products::new(&file);
        if file.is_cut_short {
            self.import.lose("file", "cut short, with no last line");
            let cut = || {
                Fault::new(
                    text.len()..text.len(),
                    "the file is cut short",
                    "copy or export it again",
                )
            };
            products.as_ref().map_err(|_| cut())?;
            self.first_fault.get_or_insert_with(cut);
        }
        let products = products?;
        self.units = self.units.or(products.metres().map(units_for));
        let mut source = Source {
            file: &file,
            own_curves: own_curves(&file),
            styles: Styles::new(&file, &products.of_instances),
            path,
        };
        if self.reads_hidden {
            source.styles.show_all();
        }
        for _ in 0..source.styles.too_deep {
            self.import.omit(
                "style",
                "left out, for one copy of a part within a subassembly",
            );
        }
        let first = self.products.len();
        self.products
            .resize_with(first + products.parts.len(), Product::default);
        let mut is_root = vec![false; products.parts.len()];
        products.roots.iter().for_each(|&root| is_root[root] = true);
        for (place, part) in products.parts.iter().enumerate() {
            let is_needed = part.is_product && !(is_root[place] && self.is_outermost());
            self.products[first + place] = self.product(&source, part, first, is_needed)?;
        }
        let placed = |&root: &usize| Placed {
            product: first + root,
            ..Placed::default()
        };
        Ok(match products.roots[..] {
            [] => return Ok(Product::default()),
            [only] => self.products[first + only].clone(),
            [one, ..] => Product {
                name: self.products[first + one].name.clone(),
                inner: products.roots.iter().map(placed).collect(),
                ..Product::default()
            },
        })
    }

    /// The outermost product of one file.
    fn file(&mut self, text: &str, path: &Path) -> Result<Product, Fault> {
        self.open
            .push(path.canonicalize().unwrap_or_else(|_| path.into()));
        let root = self.root(&unbroken(text), path);
        self.open.pop();
        root
    }

    /// Adds the free curves, if the file has nothing else.
    fn add_curves(&mut self, placed: Vec<(usize, DAffine3)>) -> Result<(), Fault> {
        let has_faces = !self.import.is_empty();
        for (curve, transform) in placed {
            let (name, chain) = &self.curves[curve];
            match chain
                .clone()
                .transformed(&transform)
                .into_path()
                .filter(|_| !has_faces)
            {
                Some(path) => self
                    .import
                    .add_spline(Some(name), path.to_spline())
                    .map_err(|error| Fault::new(0..0, error, LIMIT_HELP))?,
                None => self.import.omit("free curve", "left out, beside the faces"),
            }
        }
        Ok(())
    }

    fn read(mut self, text: &str, path: &Path, policy: &Policy) -> Result<Document, Fault> {
        let root = self.file(text, path)?;
        let title = Some(root.name.clone()).filter(|title| !title.is_empty());
        self.products.push(root);
        let mut layout = Layout::of(&self.products, self.products.len() - 1)?;
        let curves = std::mem::take(&mut layout.curves);
        let uncertainty = self.parts.uncertainty;
        std::mem::take(&mut self.parts).add_to(layout, &mut self.import, NAMING, policy)?;
        if let Some(fault) = self.first_fault.take().filter(|_| self.import.is_empty()) {
            return Err(fault);
        }
        self.add_curves(curves)?;
        let mut document = self.import.finish()?;
        document.part_files = self.part_files;
        document.scene.units = self.units;
        document.scene.title = title;
        state_uncertainty(&mut document.scene, uncertainty);
        Ok(document)
    }
}

/// Reads every placed face. `path` is where the file is, so that those it names can be found.
pub fn read(text: &str, path: &Path, policy: &Policy) -> Result<Document, Fault> {
    let read = |reads_hidden| {
        let reader = Reader {
            reads_hidden,
            ..Reader::default()
        };
        reader.read(text, path, policy)
    };
    shown_or_all(policy, read).map_err(|fault| fault.in_lines(text))
}
