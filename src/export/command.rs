//! Builds the `render` command line that reproduces a document.

use std::path::Path;

use crate::base::params::Value;
use crate::base::system::files;
use crate::document::{
    AnimatedSlider, Composition, Date, Document, Layer, MAX_TIME, Orbit, Region, SceneId, SoundChoice, TracePoint,
    TraceView,
};
use crate::render::{Scene, SceneLayer};
use crate::scene::loaded::LoadedDocument;

/// With more `--pointer` or `--key` options than this, the line would be unreadable.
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
            Self::PowerShell => {
                // PowerShell takes curly quotes for straight ones, so those are doubled too.
                let mut escaped = word.to_owned();
                for quote in ["'", "‘", "’", "‚", "‛"] {
                    escaped = escaped.replace(quote, &quote.repeat(2));
                }
                format!("'{escaped}'")
            }
        }
    }

    /// Adds the command's name before `arguments` and an output after them, and quotes each word.
    fn line(self, arguments: Arguments, loaded: &LoadedDocument) -> String {
        let mut words = vec!["shaderscope".to_owned(), "render".to_owned()];
        words.extend(arguments.0);
        words.extend(["-o".to_owned(), format!("./{}.png", loaded.name())]);
        words.iter().map(|word| self.quote(word)).collect::<Vec<_>>().join(" ")
    }
}

#[derive(Default)]
struct Arguments(Vec<String>);

impl Arguments {
    fn word(&mut self, word: impl ToString) {
        self.0.push(word.to_string());
    }

    fn option(&mut self, name: &str, value: impl ToString) {
        self.word(name);
        self.word(value);
    }

    fn add_layer(&mut self, layer: &Layer, scene: &Scene) {
        match &layer.source.scene {
            SceneId::BuiltIn(name) => self.word(name),
            SceneId::File(path) => self.word(absolute_argument(path)),
        }
        if let Some(host) = &layer.source.host {
            self.option("--host", host);
        }
        if let Some(vertex) = &layer.source.vertex {
            self.word(format!("--vertex={vertex}"));
        }
        for (input, path) in &layer.inputs {
            self.option("--input", format!("{input}={}", absolute_argument(path)));
        }
        let params = &scene.shader.params;
        for param in params {
            let value = layer.value(param);
            // Setting a transition's progress would stop it from playing.
            if value != param.default && !layer.is_autoplaying(param, params) {
                self.option("--set", format!("{}={value}", param.name));
            }
        }
    }

    /// The camera's animations go with the first layer's.
    fn add_animations(&mut self, composition: &Composition, drawn: SceneLayer<'_>) {
        let params = &drawn.scene.shader.params;
        for AnimatedSlider { slider, animation, .. } in composition.animated_sliders(drawn.index, params) {
            // A transition's `autoplay` is among the values.
            let is_listed = composition.animation(&slider).is_some() && (drawn.index == 0 || slider.layer().is_some());
            if let Some(animation) = animation.ok().filter(|_| is_listed) {
                self.option("--animate", format!("{}={animation}", slider.short_name(params)));
            }
        }
    }

    /// Adds the options that are about the whole document.
    fn add_document(&mut self, document: &Document) {
        let composition = &document.composition;
        if composition.is_sharp {
            self.word("--sharp");
        }
        if document.is_transparent {
            self.word("--transparent");
        }
        if let Some(up) = composition.up {
            self.option("--up", up.name());
        }
        if composition.orbit != Orbit::default() {
            self.option("--camera", Value::Vector(composition.orbit.to_numbers()));
        }
        if composition.region != Region::WHOLE {
            self.word(format!("--region={}", composition.region));
        }
        if let Some(looping) = composition.looping {
            self.option("--loop", looping.seconds);
            if looping.blend > 0.0 {
                self.option("--blend", looping.blend);
            }
        }
        for sample in document.pointer.strokes.iter().flatten() {
            self.option("--pointer", format!("{},{},{}", sample.time, sample.position.x, sample.position.y));
        }
        for press in &document.keys.0 {
            self.option("--key", format!("{},{},{}", press.key, press.from, press.to.min(MAX_TIME)));
        }
        match &composition.sound {
            SoundChoice::Default | SoundChoice::Microphone => {}
            SoundChoice::File(path) => self.option("--sound", absolute_argument(path)),
            other => self.option("--sound", other.keyword().unwrap_or_default()),
        }
        if composition.sound_start > 0.0 {
            self.option("--sound-start", composition.sound_start);
        }
        self.option("--size", format!("{}x{}", document.size.x, document.size.y));
        self.option("--time", document.time);
        if document.date != Date::default() {
            self.option("--date", document.date);
        }
        if document.supersample > 1 {
            self.option("--supersample", document.supersample);
        }
        if let Some(pass) = &document.pass {
            self.option("--pass", pass);
        }
    }

    /// Returns `None` if no options select this view.
    fn add_trace_view(&mut self, view: &TraceView, loaded: &LoadedDocument) -> Option<()> {
        match view {
            TraceView::Pass => return None,
            TraceView::Cost => self.word("--cost"),
            TraceView::Visits { at } => self.option("--at", at),
            TraceView::Value { at, expression, visit } => {
                if at.is_in_place || !is_only_statement_on_line(at, loaded) {
                    return None;
                }
                self.option("--at", at);
                self.option("--show", expression);
                if let Some(visit) = visit {
                    self.option("--visit", visit);
                }
            }
            TraceView::Function { name, plot } => {
                if !plot.marks_steep {
                    return None;
                }
                self.option("--function", name);
                self.option("--plane", format!("{}={}", plot.plane.name(), plot.offset));
                self.option("--extent", plot.extent);
                self.option("--center", Value::Vector(plot.center.into()));
            }
        }
        Some(())
    }
}

/// `--at` has no column, so it always means the last statement of its line.
fn is_only_statement_on_line(point: &TracePoint, loaded: &LoadedDocument) -> bool {
    let Some(file) = point.file.as_ref().filter(|_| point.column.is_some()) else { return true };
    let line_in = |layer: &SceneLayer<'_>| {
        let source = &layer.scene.shader.source;
        let (_, span) = source.texts().find(|(text, _)| text.matches(file))?;
        Some(source.text[span].lines().nth(point.line - 1)?.to_owned())
    };
    let line = loaded.job().layers().iter().find_map(line_in);
    line.is_some_and(|line| line.matches([';', '{']).count() <= 1)
}

/// Returns `None` if options cannot express the document, as when a simulation has a history or long strokes.
pub fn with_options(loaded: &LoadedDocument, shell: Shell) -> Option<String> {
    let document = &loaded.document;
    let layers = loaded.job().layers();
    // `--shaders` would apply to every layer, and to files that only one of them has edited.
    let has_edited_layer = layers.iter().any(|layer| layer.scene.reads.folder_of_edited_copies().is_some());
    // `--free-camera` would measure its pivot again, at another time.
    if !document.history.earlier.is_empty()
        || document.composition.free_camera.is_some()
        || document.pointer.strokes.len() > 1
        || document.pointer.strokes.iter().flatten().any(|sample| sample.time < 0.0)
        || document.pointer.sample_count() > MAX_SAMPLES
        || document.keys.0.len() > MAX_SAMPLES
        || (document.composition.is_still && !loaded.job().all_videos().is_empty())
        || (has_edited_layer && layers.len() > 1)
    {
        return None;
    }

    let mut arguments = Arguments::default();
    for drawn in &layers {
        let layer = &document.composition.layers[drawn.index];
        if drawn.index > 0 {
            arguments.word("--then");
        }
        arguments.add_layer(layer, drawn.scene);
        arguments.add_animations(&document.composition, *drawn);
        if drawn.index > 0 && layer.amount < 1.0 {
            arguments.option("--amount", layer.amount);
        }
    }
    arguments.add_document(document);
    if let Some(view) = &document.trace_view {
        arguments.add_trace_view(view, loaded)?;
    }
    if let Some(folder) = layers.first()?.scene.reads.folder_of_edited_copies() {
        if files::enclosing_png(&folder).is_some() {
            return None;
        }
        arguments.option("--shaders", absolute_argument(&folder));
    }
    Some(shell.line(arguments, loaded))
}

/// The line that draws a settings file which holds the document.
pub fn with_settings_file(loaded: &LoadedDocument, settings: &Path, shell: Shell) -> String {
    shell.line(Arguments(vec![absolute_argument(settings)]), loaded)
}

/// An absolute path works from any folder, and never starts with a dash.
fn absolute_argument(path: &Path) -> String {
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
