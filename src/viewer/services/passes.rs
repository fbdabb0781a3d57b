//! Reads and edits the passes and channels of the shader in the editor, off the window's thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::tasks::{SaveStatus, Tasks};
use crate::base::error::Result;
use crate::base::system::atomic::{self, IfExists};
use crate::compiler::shader::Language;
use crate::document::{LayerId, TextId, TextPosition};
use crate::scene::authoring::{self, Changes, ChannelSource, Notation, ShaderEdit, ShaderTexts, stock, thumbnails};
use crate::viewer::state::State;
use crate::viewer::state::editor::{MissingFile, ShaderOutline};
use crate::viewer::state::revision::Revision;

#[derive(Default)]
pub struct Outliner {
    /// The layer and the compile that were last outlined.
    outlined: Option<(LayerId, Revision)>,
}

impl Outliner {
    pub fn sync(&mut self, state: &mut State, tasks: &mut Tasks) {
        let layer = edited_layer(state);
        let wanted = Some((layer, state.workspace.tab.compile_revision));
        if state.editor.is_outlining || self.outlined == wanted {
            return;
        }
        self.outlined = wanted;
        let Some(shader) = state.editor.shader_texts(layer) else {
            state.editor.outline = None;
            return;
        };
        let previous = state.editor.outline.clone().filter(|outline| outline.shader.main == shader.main);
        let read = move || Ok(shader.is_editable().then(|| outline(layer, shader, previous.as_deref())));
        state.editor.is_outlining = true;
        tasks.spawn(read, |state, outline| {
            state.editor.is_outlining = false;
            state.editor.outline = outline.ok().flatten().map(Arc::new);
        });
    }
}

fn edited_layer(state: &State) -> LayerId {
    let usage = state.editor.active().and_then(|text| text.usage.as_ref());
    usage.map_or(state.workspace.tab.selected_layer().id, |usage| usage.layer)
}

/// The thumbnails of the `previous` outline are reused, since this runs after every compile.
fn outline(layer: LayerId, shader: ShaderTexts, previous: Option<&ShaderOutline>) -> ShaderOutline {
    let passes = shader.passes();
    let known = |key: &str| previous.and_then(|previous| previous.thumbnails.get(key).cloned());
    let mut images = BTreeMap::new();
    for stock in &stock::ALL {
        let image = known(stock.title).unwrap_or_else(|| thumbnails::of_placeholder(stock.placeholder).map(Arc::new));
        images.insert(stock.title.to_owned(), image);
    }
    for channel in passes.iter().flat_map(|pass| &pass.channels) {
        if let ChannelSource::File(name) = &channel.source {
            let image = known(name).unwrap_or_else(|| thumbnails::of_file(name, shader.folder()).map(Arc::new));
            images.insert(name.clone(), image);
        }
    }
    ShaderOutline {
        layer,
        passes,
        addable_parts: shader.addable_parts(),
        unused_buffers: shader.unused_buffers(),
        missing_files: missing_files(&shader),
        thumbnails: images,
        shader,
    }
}

fn missing_files(shader: &ShaderTexts) -> Vec<MissingFile> {
    let language = match shader.notation {
        Notation::Json => return Vec::new(),
        Notation::Directives => Language::Glsl,
        Notation::Annotated => Language::Wgsl,
    };
    let mut missing: Vec<MissingFile> = Vec::new();
    for (id, text) in &shader.texts {
        for line in text.lines().filter(|line| line.contains(['#', '@'])) {
            for path in authoring::files_named_on(line, &id.path, language) {
                if !path.exists() && missing.iter().all(|known| known.path != path) {
                    missing.push(MissingFile { path, line: line.into() });
                }
            }
        }
    }
    missing
}

pub fn create(tasks: &mut Tasks, file: MissingFile) {
    let write = move || authoring::create(&file.path, &file.line);
    tasks.save(SaveStatus::labelled("Creating the file"), write, |state, outcome| {
        let Some(path) = state.notices.report_error(outcome) else { return };
        state.editor.pending_jump = Some(TextPosition { text: TextId::new(&path, None), offset: 0 });
        state.workspace.tab.invalidate_files();
    });
}

pub fn edit(state: &mut State, tasks: &mut Tasks, edit: ShaderEdit) {
    let layer = edited_layer(state);
    let Some(shader) = state.editor.shader_texts(layer) else { return };
    let saved_texts: BTreeMap<TextId, Arc<str>> = state
        .editor
        .buffers
        .in_use()
        .into_iter()
        .map(|(text, _)| (text.file().clone(), text.saved().clone()))
        .collect();
    let sent = shader.clone();
    let apply = move || {
        let changes = shader.apply(&edit)?;
        // The old file stays, because the shader on the disk names it until that is saved.
        if let Some((id, path)) = &changes.moved {
            let saved = saved_texts.get(id).cloned().unwrap_or_default();
            atomic::write_bytes(path, IfExists::Reject, saved.as_bytes())?;
        }
        Ok(changes)
    };
    tasks.save_in_background(apply, move |state, changes: Result<Changes>| {
        let Some(changes) = state.notices.report_error(changes) else { return };
        if state.editor.shader_texts(layer) == Some(sent) {
            apply_changes(state, changes);
        } else {
            state.notices.warning("the code changed meanwhile, so its passes were left as they are; try again");
        }
    });
}

fn apply_changes(state: &mut State, Changes { texts, moved, reveal }: Changes) {
    let editor = &mut state.editor;
    let texts: Vec<_> = texts.into_iter().filter_map(|(id, new)| Some((editor.buffers.for_file(&id)?, new))).collect();
    editor.replace_texts(&texts);
    if let Some((old, path)) = moved
        && let Some(id) = editor.buffers.for_file(&old)
    {
        editor.buffers.rename(id, TextId::new(&path, None));
    }
    editor.pending_jump = reveal;
    editor.has_keyboard = true;
    state.flush_edits();
}
