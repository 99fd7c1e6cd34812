//! The curves and surfaces that CAD files define, under the parameters that they mean.

pub mod analytic;
pub mod chain;
pub mod locus;
pub mod meet;
pub mod rule;
mod summit;
pub mod support;
pub mod surface;
pub mod sweep;
