//! The annotations in a shader's opening comment, which apply to the whole scene.

use super::controls::assignments;
use super::{Annotation, Doc, SourceError};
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
    pub folds: Vec<Fold>,
}

/// `@fold(title: name, prefix*)`: passes that the inspector's strip shows as one card.
#[derive(Clone, Debug, PartialEq)]
pub struct Fold {
    pub title: String,
    patterns: Vec<String>,
}

impl Fold {
    fn read(annotation: &Annotation) -> Result<Self, SourceError> {
        let parts =
            annotation.arguments.split_once(':').filter(|(title, names)| !title.is_empty() && !names.is_empty());
        let (title, names) = parts.ok_or_else(|| annotation.error("expected `title: name, prefix*`"))?;
        Ok(Self { title: title.trim().into(), patterns: names.split(',').map(|name| name.trim().into()).collect() })
    }

    pub fn contains(&self, pass: &str) -> bool {
        let matches =
            |pattern: &String| pattern.strip_suffix('*').map_or(pass == pattern, |prefix| pass.starts_with(prefix));
        self.patterns.iter().any(matches)
    }
}

impl SceneAnnotations {
    pub fn read(doc: &Doc, params: &[Param]) -> Result<Self, SourceError> {
        Ok(Self {
            is_premultiplied: doc.get("premultiplied").is_some(),
            is_shown_over_black: false,
            pick_pass: doc.get("pick").map(|pick| pick.arguments.clone()),
            classic: changes(doc, "classic", params)?,
            tuned: changes(doc, "tuned", params)?,
            folds: doc.all("fold").map(Fold::read).collect::<Result<_, _>>()?,
        })
    }
}

/// Reads an annotation such as `@off(strength=0)`.
pub fn changes(doc: &Doc, name: &str, params: &[Param]) -> Result<Option<Values>, SourceError> {
    let Some(annotation) = doc.get(name) else { return Ok(None) };
    let values = assignments(&annotation.arguments, params).map_err(|cause| annotation.error(cause))?;
    Ok(Some(values))
}
