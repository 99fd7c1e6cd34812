//! What the pointer does in the viewport: turning the camera, picking, and dragging.

pub mod clip;
pub mod drag;
pub mod gizmo;
pub mod guides;
pub mod navigation;
pub mod pick;
pub mod pointing;
pub mod snap;
