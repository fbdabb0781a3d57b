//! The `render` command line that draws a document.

use std::path::Path;

use crate::document::{Date, Orbit, SceneId};
use crate::loaded::LoadedDocument;
use crate::params;
use crate::system::files;

/// More `--pointer` options than this make a line that nobody can read.
const MAX_SAMPLES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub enum Shell {
    Posix,
    PowerShell,
}

impl Shell {
    pub const NATIVE: Self = if cfg!(windows) { Self::PowerShell } else { Self::Posix };

    fn quote(self, word: &str) -> String {
        let is_plain = |character: char| character.is_ascii_alphanumeric() || "-_=./:".contains(character);
        match self {
            // In PowerShell a bare comma makes a list.
            Self::Posix if word.chars().all(|character| is_plain(character) || character == ',') => word.into(),
            Self::PowerShell if word.chars().all(is_plain) => word.into(),
            Self::Posix => format!("'{}'", word.replace('\'', r"'\''")),
            // It takes curly quotes for straight ones.
            Self::PowerShell => format!(
                "'{}'",
                "'‘’‚‛".chars().fold(word.to_owned(), |word, quote| word.replace(quote, &format!("{quote}{quote}")))
            ),
        }
    }

    fn line(self, mut arguments: Vec<String>, loaded: &LoadedDocument, shaders: Option<&Path>) -> String {
        arguments.extend(shaders.into_iter().flat_map(|folder| ["--shaders".into(), whole(folder)]));
        let output = ["-o".to_owned(), format!("./{}.png", loaded.scene().name)];
        let words = ["shaderscope", "render"].map(String::from).into_iter().chain(arguments).chain(output);
        words.map(|word| self.quote(&word)).collect::<Vec<_>>().join(" ")
    }
}

/// `None` if options cannot say it all: a simulation has a past, or a long drawing.
pub fn with_options(loaded: &LoadedDocument, shaders: Option<&Path>, shell: Shell) -> Option<String> {
    let document = &loaded.document;
    if !document.history.earlier.is_empty()
        || document.pointer.strokes.len() > 1
        || document.pointer.strokes.iter().flatten().any(|sample| sample.time < 0.0)
        || document.pointer.sample_count() > MAX_SAMPLES
    {
        return None;
    }
    let mut arguments = Vec::new();
    for index in loaded.job().layers() {
        let layer = &document.look.layers[index];
        arguments.extend((index > 0).then(|| "--then".into()));
        arguments.push(match &layer.scene {
            SceneId::BuiltIn(name) => name.clone(),
            SceneId::File(path) => whole(path),
        });
        let inputs = layer.inputs.iter().map(|(input, path)| ["--input".into(), format!("{input}={}", whole(path))]);
        let changed = params::differing(&layer.values, &params::defaults(&loaded.scenes[index].shader.params));
        arguments.extend(
            inputs.chain(changed.iter().map(|(name, value)| ["--set".into(), format!("{name}={value}")])).flatten(),
        );
        arguments.extend(
            (index > 0 && layer.amount < 1.0)
                .then(|| ["--amount".into(), layer.amount.to_string()])
                .into_iter()
                .flatten(),
        );
    }
    let switches = [("--sharp", document.look.is_sharp), ("--transparent", document.is_transparent)];
    arguments.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| name.to_owned()));
    let mut option = |name: &str, value: String| arguments.extend([format!("--{name}"), value]);
    document.look.up.into_iter().for_each(|up| option("up", up.name().into()));
    if let orbit @ Orbit { yaw, pitch, zoom, pan } = document.look.orbit
        && orbit != Orbit::default()
    {
        option("camera", format!("{yaw},{pitch},{zoom},{},{},{}", pan.x, pan.y, pan.z));
    }
    for sample in document.pointer.strokes.iter().flatten() {
        option("pointer", format!("{},{},{}", sample.time, sample.position.x, sample.position.y));
    }
    option("size", format!("{}x{}", document.size.x, document.size.y));
    option("time", document.time.to_string());
    if document.date != Date::default() {
        option("date", document.date.to_string());
    }
    if document.supersample > 1 {
        option("supersample", document.supersample.to_string());
    }
    Some(shell.line(arguments, loaded, shaders))
}

/// The line that draws a settings file which holds the subject's document.
pub fn with_settings_file(loaded: &LoadedDocument, settings: &Path, shaders: Option<&Path>, shell: Shell) -> String {
    shell.line(vec![whole(settings)], loaded, shaders)
}

/// An absolute path works from any folder, and never starts with a dash.
fn whole(path: &Path) -> String {
    files::absolute(path).to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powershell_words_stay_text() {
        assert_eq!(Shell::PowerShell.quote("it's $(x) ‘y’"), "'it''s $(x) ‘‘y’’'");
        assert_eq!(Shell::PowerShell.quote("color=1,0,0"), "'color=1,0,0'");
    }
}
