//! What a shader's opening comment declares about the scene as a whole.

use super::controls::assignments;
use super::{Doc, Fault};
use crate::params::{Param, Values};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declared {
    /// `@premultiplied`: the picture is finite, is never negative, and has its colour multiplied by its alpha.
    /// Any other picture may hold anything, and has its alpha beside its colour.
    pub is_premultiplied: bool,
    /// The host shows the picture over black, so its alpha darkens it. No annotation says this.
    pub is_shown_over_black: bool,
    /// `@pick(pass)`: that pass holds the number of the object under each pixel, divided by 255.
    pub pick_pass: Option<String>,
    /// `@classic(…)`: the changes that give the published algorithm.
    pub classic: Option<Values>,
    /// `@tuned(…)`: the changes that give the algorithm which `classic` is compared with.
    pub tuned: Option<Values>,
}

impl Declared {
    pub fn read(doc: &Doc, params: &[Param]) -> Result<Self, Fault> {
        Ok(Self {
            is_premultiplied: doc.get("premultiplied").is_some(),
            is_shown_over_black: false,
            pick_pass: doc.get("pick").map(|pick| pick.arguments.clone()),
            classic: changes(doc, "classic", params)?,
            tuned: changes(doc, "tuned", params)?,
        })
    }
}

/// Reads an annotation such as `@off(strength=0)`.
pub fn changes(doc: &Doc, name: &str, params: &[Param]) -> Result<Option<Values>, Fault> {
    let Some(annotation) = doc.get(name) else { return Ok(None) };
    let values = assignments(&annotation.arguments, params).map_err(|cause| annotation.fault(cause))?;
    Ok(Some(values))
}
