//! A CAD file's products, each of which it states once, and the tree of copies that they make.

use crate::formats::text::fault::Fault;
use crate::geometry::frame;
use crate::ids::Id;
use crate::scene::{Assembly, AssemblyId, MOST_LEVELS, Usage};
use crate::style::Paint;
use glam::DAffine3;
use std::ops::Range;

/// Assemblies place no more parts and subassemblies than this.
const MOST_PLACED: usize = 200_000;
/// What a part or an assembly is called if no product round it has a name.
const NAMELESS: &str = "part";

/// A part, an assembly, or both.
#[derive(Clone, Default)]
pub struct Product {
    /// With none, it takes that of the product that it is in.
    pub name: String,
    /// The place of its own faces among the drafts, if it has any.
    pub draft: Option<usize>,
    /// The places of its free curves among the reader's.
    pub curves: Range<usize>,
    pub inner: Vec<Placed>,
}

/// One product in another.
#[derive(Clone, Default)]
pub struct Placed {
    /// Its place among the products.
    pub product: usize,
    pub transform: DAffine3,
    /// See [`Usage`].
    pub label: String,
    pub colour: Option<Paint>,
    /// The bytes of the file that say so.
    pub span: Range<usize>,
}

/// A part in its place.
#[derive(Clone, Default)]
pub struct Occurrence {
    pub name: String,
    /// Its place among the drafts.
    pub draft: usize,
    pub transform: DAffine3,
    pub usage: Usage,
}

/// All that a product holds, in its coordinates.
#[derive(Default)]
pub struct Layout {
    /// By their IDs.
    pub assemblies: Vec<Assembly>,
    pub instances: Vec<Occurrence>,
    /// Each by its place among the reader's curves.
    pub curves: Vec<(usize, DAffine3)>,
}

/// A fault of the file as a whole.
pub fn past_limit(what: &str) -> Fault {
    Fault::new(0..0, what, "split the model into several files")
}

/// The walk down from one product.
struct Walk<'a> {
    products: &'a [Product],
    /// The products round the one that is being placed.
    open: Vec<usize>,
    placed: usize,
    layout: Layout,
}

impl Walk<'_> {
    /// Places a copy of a product, within one that is called `outer`.
    fn place(
        &mut self,
        index: usize,
        transform: DAffine3,
        mut usage: Usage,
        outer: &str,
    ) -> Result<(), Fault> {
        let product = &self.products[index];
        let name = if product.name.is_empty() {
            outer
        } else {
            &product.name
        };
        self.placed += 1 + product.curves.len();
        if self.placed > MOST_PLACED {
            return Err(past_limit(
                "the assembly places more than the limit of 200,000 parts",
            ));
        }
        // A product that only moves a nameless shape is the part that has that shape.
        let is_wrapper = product.draft.is_none()
            && matches!(&product.inner[..], [only] if self.products[only.product].name.is_empty() && only.label.is_empty());
        if !(product.inner.is_empty() || is_wrapper || self.open.is_empty()) {
            let id = AssemblyId::from_index(self.layout.assemblies.len());
            let within = Usage {
                within: Some(id),
                ..Usage::default()
            };
            self.layout.assemblies.push(Assembly {
                name: name.into(),
                usage: std::mem::replace(&mut usage, within),
                frame: frame(transform.translation, transform.z_axis, transform.x_axis)
                    .filter(DAffine3::is_finite)
                    .unwrap_or_default(),
            });
        }
        let curves = product.curves.clone().map(|curve| (curve, transform));
        self.layout.curves.extend(curves);
        self.layout
            .instances
            .extend(product.draft.map(|draft| Occurrence {
                name: name.into(),
                draft,
                transform,
                usage: usage.clone(),
            }));

        self.open.push(index);
        for inner in &product.inner {
            self.check_nesting(inner)?;
            let own = Usage {
                within: usage.within,
                label: if is_wrapper {
                    &usage.label
                } else {
                    &inner.label
                }
                .clone(),
                colour: inner.colour.or(usage.colour),
            };
            self.place(inner.product, transform * inner.transform, own, name)?;
        }
        self.open.pop();
        Ok(())
    }

    fn check_nesting(&self, inner: &Placed) -> Result<(), Fault> {
        let message = if self.open.contains(&inner.product) {
            "this places an assembly inside itself".into()
        } else if self.open.len() > MOST_LEVELS {
            format!("the assembly is nested past the limit of {MOST_LEVELS} levels")
        } else {
            return Ok(());
        };
        Err(Fault::new(
            inner.span.clone(),
            message,
            "export the assembly again",
        ))
    }
}

impl Layout {
    /// Of the product at a place among some.
    pub fn of(products: &[Product], root: usize) -> Result<Self, Fault> {
        let mut walk = Walk {
            products,
            open: Vec::new(),
            placed: 0,
            layout: Self::default(),
        };
        walk.place(root, DAffine3::IDENTITY, Usage::default(), NAMELESS)?;
        Ok(walk.layout)
    }
}
