mod parted;
mod shells;
mod solids;

use crate::model::Model;

/// The numbers of seams and of open edges.
fn counts(model: &Model) -> [usize; 2] {
    [
        model.seams().count(),
        model.rim_span_names(crate::model::Rim::Open).len(),
    ]
}
