//! The search for a raymarcher's ray, before its result is part of the document.

use crate::document::RayVariable;

#[derive(Default)]
pub struct Flight {
    pub is_searching: bool,
    /// The origin and the direction so far, while the user is choosing them.
    pub picked: Option<[Option<RayVariable>; 2]>,
}
