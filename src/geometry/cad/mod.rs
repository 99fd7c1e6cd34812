//! The curves and surfaces that CAD files define, under the parameters that they mean.

pub mod analytic;
pub mod locus;
pub mod support;
pub mod surface;
