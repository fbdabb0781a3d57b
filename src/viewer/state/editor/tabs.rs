//! The texts and the errors of the layers on show, as the editor lists them.

use std::time::Instant;

use crate::document::{LayerId, SceneId, TextId};
use crate::error::Error;
use crate::loaded::LoadedDocument;
use crate::shader::{Language, Library, ReadText};
use crate::system::files;

#[derive(Clone)]
pub struct CodeTab {
    /// Where the text is saved. For a built-in file that is its copy, once the layer has a folder for copies.
    pub id: TextId,
    pub read: ReadText,
    /// When the text was read. It is `None` while the layer waits to be compiled from other files.
    pub read_at: Option<Instant>,
    pub layer: LayerId,
    pub language: Language,
    /// The scene of the stack's first layer.
    pub scene: SceneId,
}

impl CodeTab {
    /// A name for the text that `TextId::is_called` takes. A built-in file keeps it when it becomes a copy.
    pub fn file_name(&self) -> String {
        self.read.built_in_name.clone().unwrap_or_else(|| self.read.id.spelled())
    }

    /// Whether `text` is this one, or the built-in file that it is a copy of.
    pub fn is_version_of(&self, text: &TextId) -> bool {
        *text == self.read.id || self.read.built_in_name.as_ref().is_some_and(|name| text.is_called(name))
    }
}

pub struct Problem {
    /// The text, line and column of the error, if it has a place. Both numbers count from 0.
    pub place: Option<(TextId, usize, usize)>,
    pub message: String,
}

/// A text that two layers read is listed once.
pub fn tabs_of(loaded: &LoadedDocument, library: &Library) -> Vec<CodeTab> {
    let look = &loaded.document.look;
    let mut tabs: Vec<CodeTab> = Vec::new();
    for layer in &look.layers {
        let Some(attempt) = loaded.attempts.get(&layer.id) else { continue };
        let copies = library.folder.as_ref().or(layer.source.shaders.as_ref());
        let is_wgsl = |read: &ReadText| read.built_in_name.is_some() || files::extension(&read.id.path) == "wgsl";
        let language = if attempt.texts.iter().any(is_wgsl) { Language::Wgsl } else { Language::Glsl };

        for read in attempt.texts.iter() {
            let id = match (&read.built_in_name, copies) {
                (Some(name), Some(folder)) if read.id.path.is_relative() => TextId::new(&folder.join(name), None),
                _ => read.id.clone(),
            };
            if tabs.iter().all(|known| known.id != id) {
                let read_at = (attempt.source == layer.source).then_some(attempt.started);
                tabs.push(CodeTab {
                    id,
                    read: read.clone(),
                    read_at,
                    layer: layer.id,
                    language,
                    scene: look.scene().clone(),
                });
            }
        }
    }
    tabs
}

pub fn problems_of(loaded: &LoadedDocument, tabs: &[CodeTab]) -> Vec<Problem> {
    let mut problems = Vec::new();
    for layer in &loaded.document.look.layers {
        let Some(error) = loaded.attempts.get(&layer.id).and_then(|attempt| attempt.error.as_ref()) else { continue };
        problems.push(problem(error, tabs));
        if let Error::Shader { further, .. } = error {
            problems.extend(further.iter().map(|error| problem(error, tabs)));
        }
    }
    problems
}

fn problem(error: &Error, tabs: &[CodeTab]) -> Problem {
    if let Error::Shader { path, tab, line, column, cause, .. } = error {
        let id = TextId::new(path, tab.clone());
        if let Some(tab) = tabs.iter().find(|tab| tab.read.id == id) {
            return Problem { place: Some((tab.id.clone(), line - 1, column - 1)), message: cause.clone() };
        }
    }
    let message = if let Error::File { cause, .. } = error { cause.clone() } else { error.to_string() };
    Problem { place: None, message }
}
