//! Divides a frame's passes into runs, of which the strip shows each as one card until it is unfolded.

use std::ops::Range;

use crate::document::{qualified, unqualified};
use crate::render::{DrawnPass, Scene};
use crate::scene::loaded::LoadedDocument;

pub struct PassRun {
    /// Indices into the frame's passes.
    pub passes: Range<usize>,
    /// The title of a run of several passes, qualified with its layer.
    pub title: Option<String>,
}

pub fn runs(passes: &[DrawnPass], loaded: &LoadedDocument) -> Vec<PassRun> {
    let titles: Vec<Option<String>> = passes.iter().map(|drawn| fold_of(&drawn.pass.name, loaded)).collect();
    let mut runs = Vec::new();
    let mut start = 0;
    for run in titles.chunk_by(|a, b| a.is_some() && a == b) {
        runs.push(PassRun { passes: start..start + run.len(), title: run[0].clone().filter(|_| run.len() > 1) });
        start += run.len();
    }
    runs
}

fn fold_of(qualified_name: &str, loaded: &LoadedDocument) -> Option<String> {
    let (layer, name) = unqualified(qualified_name);
    let scene = loaded.scene(layer)?;
    let annotated = scene.shader.annotations.folds.iter().find(|fold| fold.contains(name));
    let title = annotated.map(|fold| fold.title.as_str()).or_else(|| repeated_pass(name, scene))?;
    Some(qualified(layer, title))
}

/// The iterations of a pass with `@repeat` are called `NAME_1`, `NAME_2` and so on, and the last one `NAME`.
fn repeated_pass<'a>(name: &'a str, scene: &Scene) -> Option<&'a str> {
    let is_declared = |name: &&str| scene.declared_passes.iter().any(|declared| declared.name == *name);
    let stem = name.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(stem, _)| stem);
    Some(name).filter(is_declared).or(stem.filter(is_declared))
}
