//! Creates shader files from a template, the clipboard, a built-in scene, or the text in a PNG.

use std::path::{Path, PathBuf};

use super::compiler::Compiler;
use super::external_editor;
use super::tasks::Tasks;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::compiler::shader::{Language, Library};
use crate::document::{FileRole, SceneId, SceneSource};
use crate::render::Scene;
use crate::scene::authoring::starters::Starter;
use crate::scene::hosts;
use crate::scene::loaded::presets::Config;
use crate::viewer::state::State;
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::workspace::Opening;

const MAX_TITLE_WORDS: usize = 8;
const MAX_TITLE_CHARACTERS: usize = 48;

enum Pasted {
    /// A file manager puts a path on the clipboard.
    Path(PathBuf),
    /// The text was a shader, and has been saved here.
    Saved(PathBuf),
}

pub fn new_shader(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, starter: Starter, language: Language) {
    let config = state.config.clone();
    let write = move |_: &_| {
        let path = config.shader_folder()?.join(format!("new.{}", language.extension()));
        starter.write(&path, language, IfExists::Renumber)
    };
    compiler.open(state, tasks, Opening::Files, write, |state, path| {
        show_saved(state, path);
        state.actions.push(Action::OpenEditor);
    });
}

pub fn paste(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, text: String) {
    let config = state.config.clone();
    let recognise = move |_: &_| {
        let path = files::parse_path(&text);
        if path.is_absolute() && !files::is_remote(&path.to_string_lossy()) && path.exists() {
            return Ok(Pasted::Path(path));
        }
        save_shader(&config, "pasted", &crate::compiler::text::pasted::clean(&text)).map(Pasted::Saved)
    };
    compiler.open(state, tasks, Opening::Files, recognise, |state, pasted| match pasted {
        Pasted::Path(path) => state.actions.push(Action::OpenFiles(vec![path])),
        Pasted::Saved(path) => show_saved(state, path),
    });
}

/// Saves a text in the user's shader folder, under its title if it has one.
fn save_shader(config: &Config, default_stem: &str, text: &str) -> Result<PathBuf> {
    let Some(hosts::IdentifiedShader { extension, credit }) = hosts::identify(text) else {
        let cause = "there is no `mainImage`, `main`, `transition` or `@fragment` function in it";
        return Err(Error::Failed(format!("the clipboard holds no shader: {cause}")));
    };
    let title = stem_from_title(&credit.title.unwrap_or_default());
    let stem = if title.is_empty() { default_stem } else { &title };
    let path = config.shader_folder()?.join(format!("{stem}.{extension}"));
    atomic::write_bytes(&path, IfExists::Renumber, text.as_bytes())
}

fn stem_from_title(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let joined = words.take(MAX_TITLE_WORDS).collect::<Vec<_>>().join("-");
    joined.to_lowercase().chars().take(MAX_TITLE_CHARACTERS).collect()
}

fn show_saved(state: &mut State, path: PathBuf) {
    state.notices.success(format!("Saved {}", path.display()));
    state.browser.remember_folder(files::folder(&path));
    state.actions.push(Action::ShowScene(SceneId::File(path)));
}

/// Opens the selected layer's shader in the user's editor. A built-in one is copied first.
pub fn edit(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler) {
    let source = state.workspace.tab.selected_layer().source.clone();
    if let Some(png) = source.embedding_png() {
        let text = format!("This shader is inside {}, and has no file to edit yet", files::name(png));
        return state.notices.offer(text, "Save and edit", vec![Action::ExtractEmbeddedShader, Action::EditExternally]);
    }
    let name = match &source.scene {
        SceneId::File(path) => return open_in_editor(state, tasks, files::split_shader_id(path).0),
        SceneId::BuiltIn(name) => format!("{name}.wgsl"),
    };

    let folder_in_use = state.workspace.library.folder.clone().or(source.shaders.clone());
    let is_in_use = folder_in_use.is_some();
    let Some(folder) = state.notices.report_error(folder_in_use.map_or_else(|| state.config.path("edited"), Ok)) else {
        return;
    };
    let path = folder.join(&name);
    let copy = move |_: &_| {
        // An existing copy is used as it is.
        if !path.exists() {
            atomic::write_bytes(&path, IfExists::Reject, Library::embedded(&name)?.text.as_bytes())?;
        }
        Ok(path)
    };
    let layer = state.workspace.tab.selected_layer().id;
    compiler.open(state, tasks, Opening::Files, copy, move |state, path| {
        if !is_in_use {
            state.workspace.tab.apply(Edit::SetSource(layer, SceneSource { shaders: Some(folder), ..source }));
        }
        state.workspace.tab.invalidate_files();
        state.actions.push(Action::OpenInEditor(path));
    });
}

pub fn open_in_editor(state: &mut State, tasks: &mut Tasks, path: PathBuf) {
    state.notices.success(format!("Opening {} in your editor. Each save shows here", path.display()));
    tasks.spawn(
        move || external_editor::run(&path),
        |state, outcome| {
            state.notices.report_error(outcome);
        },
    );
}

/// Writes the text that a PNG embeds into a new folder among the user's shaders. The layer then reads it from there.
pub fn extract_embedded_shader(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler) {
    let layer = state.workspace.tab.selected_layer().id;
    let Some(scene) = state.workspace.tab.selected_scene().cloned() else { return };
    let config = state.config.clone();
    let write = move |_: &_| {
        let folder = files::unused_path(&config.shader_folder()?.join(&scene.name), None);
        Ok((write_sources(&scene, &folder)?, folder))
    };
    compiler.open(state, tasks, Opening::Files, write, move |state, (source, folder)| {
        state.notices.success(format!("Saved {}", folder.display()));
        state.workspace.tab.apply(Edit::SetSource(layer, source));
        state.browser.record_shown(state.workspace.id());
    });
}

/// Writes all of a scene's texts into `folder`, with the images that it names. Returns the source that reads them.
fn write_sources(scene: &Scene, folder: &Path) -> Result<SceneSource> {
    let record = scene.reads.record(true);
    for (path, text) in record.texts_in(folder) {
        atomic::write_bytes(&path, IfExists::Reject, text.as_bytes())?;
    }
    let source = record.source_in(folder, &scene.id);
    if let SceneId::File(shader) = &source.scene {
        for image in scene.reads.paths_of(FileRole::Image) {
            std::fs::copy(image, shader.with_file_name(files::name(image))).in_file(image)?;
        }
    }
    Ok(source)
}
