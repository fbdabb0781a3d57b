//! The annotations in a shader's opening comment, which apply to the whole scene.

use super::controls::assignments;
use super::{Doc, SourceError};
use crate::base::params::{Param, Values};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SceneAnnotations {
    /// `@premultiplied`: the image is finite and non-negative, with premultiplied alpha. Any other image may hold any
    /// value, and has straight alpha.
    pub is_premultiplied: bool,
    /// Whether the host composites the image over black. No annotation sets this.
    pub is_shown_over_black: bool,
    /// `@pick(pass)`: that pass holds the number of the object under each pixel, divided by 255.
    pub pick_pass: Option<String>,
    /// `@classic(…)`: the changes that give the published algorithm.
    pub classic: Option<Values>,
    /// `@tuned(…)`: the changes that give the algorithm which `classic` is compared with.
    pub tuned: Option<Values>,
}

impl SceneAnnotations {
    pub fn read(doc: &Doc, params: &[Param]) -> Result<Self, SourceError> {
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
pub fn changes(doc: &Doc, name: &str, params: &[Param]) -> Result<Option<Values>, SourceError> {
    let Some(annotation) = doc.get(name) else { return Ok(None) };
    let values = assignments(&annotation.arguments, params).map_err(|cause| annotation.error(cause))?;
    Ok(Some(values))
}
