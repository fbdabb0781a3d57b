//! What ties the editor to the scene on show: its changes go to the compiler, and the files' changes come back.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::State;
use super::action::Action;
use super::editor::{self, CodeTab, Draft, OpenText, Reveal};
use crate::code::Step;
use crate::document::{Address, Drag, LayerId, Place, SceneId, TextId};
use crate::params;

impl State {
    pub fn code_tabs(&self) -> Vec<CodeTab> {
        editor::tabs_of(&self.workspace.tab.loaded, &self.workspace.library)
    }

    pub fn is_editing(&self) -> bool {
        self.editor.is_open && self.shows_panels && !self.browser.shows_grid
    }

    pub fn toggle_editor(&mut self) {
        if self.is_editing() {
            self.editor.is_open = false;
            self.editor.end_scrub();
        } else {
            self.shows_panels = true;
            self.editor.open();
        }
    }

    /// Whether any text of the layers on show differs from its file.
    pub fn has_unsaved_text(&self) -> bool {
        !self.editor.texts.is_empty() && self.code_tabs().iter().any(|tab| self.editor.is_unsaved(&tab.id))
    }

    /// Brings back the unsaved texts of the last run. One that may have hung the GPU comes back paused.
    pub(super) fn restore_drafts(&mut self, drafts: Vec<Draft>) {
        let mut elsewhere = BTreeSet::new();
        for draft in drafts {
            if draft.is_untried {
                self.machine.suspended.insert(draft.scene.clone());
            }
            if self.code_tabs().iter().any(|tab| tab.id == draft.id) {
                self.editor.is_open = true;
                self.editor.active = Some(draft.id.clone());
                self.editor.reveals = Some(Reveal::Centred);
            } else {
                elsewhere.insert(draft.scene.clone());
            }
            self.editor.texts.insert(draft.id.clone(), OpenText::of_draft(draft));
        }
        for scene in elsewhere {
            let text = format!("{} has unsaved text from before", scene.name());
            self.notices.offer(text, "Show it", vec![Action::ShowScene(scene), Action::OpenEditor]);
        }
    }

    /// Call once in every frame, before the editor is shown. Returns the editor's tabs.
    pub fn follow_texts(&mut self) -> Vec<CodeTab> {
        let tabs = self.code_tabs();
        let mut has_changed = false;
        for tab in &tabs {
            if let Some(text) = self.editor.texts.get_mut(&tab.id)
                && let (Some(held), Some(read_at)) = (&tab.read.saved, tab.read_at)
            {
                let revision = text.buffer.revision();
                has_changed |= text.follow_file(held, read_at);
                if text.buffer.revision() != revision {
                    self.editor.end_scrub();
                    self.editor.offers = None;
                }
            }
        }
        if has_changed {
            self.editor.note_change(Duration::ZERO);
        }

        let layer = self.workspace.tab.selected_layer().id;
        let active = tabs.iter().find(|tab| Some(&tab.id) == self.editor.active.as_ref());
        if let Some(tab) = active.or(main_tab(&tabs, layer)).or(tabs.first()).filter(|_| self.editor.is_open) {
            self.editor.show(tab);
        }
        tabs
    }

    /// Shows the code of the layer that has just been selected.
    pub fn show_code_of_layer(&mut self) {
        let tabs = self.code_tabs();
        if let Some(tab) = main_tab(&tabs, self.workspace.tab.selected_layer().id).filter(|_| self.editor.is_open) {
            self.editor.show(tab);
        }
    }

    pub fn show_code(&mut self, place: &Place) {
        self.editor.is_open = true;
        self.editor.go_to(place, &self.code_tabs());
    }

    /// Hands the editor's changes on, if they are due. Returns when to call again.
    pub fn pass_on_edits(&mut self) -> Option<Duration> {
        self.follow_drag();
        let wait = self.editor.time_to_compile()?;
        if wait.is_zero() {
            self.pass_on_edits_now();
        }
        Some(wait)
    }

    pub fn pass_on_edits_now(&mut self) {
        self.copy_edited_built_ins();
        let unsaved = self.editor.take_unsaved();
        if unsaved != *self.workspace.library.unsaved {
            self.workspace.library.unsaved = Arc::new(unsaved);
            self.workspace.tab.doubt_files();
        }
    }

    /// A built-in file is never changed. Its layer gets a folder for copies, in which the edited text is to be saved.
    fn copy_edited_built_ins(&mut self) {
        for tab in self.code_tabs() {
            let Some(name) = &tab.read.built_in_name else { continue };
            if tab.id.path.is_absolute() || !self.editor.is_unsaved(&tab.id) {
                continue;
            }
            let Some(layer) = self.workspace.tab.look().layer_mut(tab.layer) else { continue };
            // The time makes the folder a new one without a look at the disk.
            let stamp = jiff::ZonedDateTime::now().strftime("%Y%m%d-%H%M%S%.3f").to_string().replace('.', "");
            let edited = self.config.path("edited").unwrap_or_else(|_| std::env::temp_dir());
            let folder =
                layer.source.shaders.get_or_insert(edited.join(format!("{}-{stamp}", layer.source.scene.name())));

            let copy = TextId::new(&folder.join(name), None);
            if let Some(text) = self.editor.texts.remove(&tab.id) {
                self.editor.texts.insert(copy.clone(), text);
            }
            if self.editor.active.as_ref() == Some(&tab.id) {
                self.editor.active = Some(copy);
            }
        }
    }

    /// The dragged numbers stay in the document after the drag, until the text that has them is compiled.
    fn follow_drag(&mut self) {
        let is_compiled = !self.editor.has_pending_changes() && self.workspace.tab.loaded.compile_orders().is_empty();
        if let Some(drag) = self.editor.drag().cloned() {
            self.untune_dragged(&drag);
            self.workspace.tab.loaded.document.drag = Some(drag);
        } else if is_compiled {
            self.workspace.tab.loaded.document.drag = None;
        }
    }

    /// A slider that has been moved, or is moving, would hide a drag of its own default.
    fn untune_dragged(&mut self, drag: &Drag) {
        let loaded = &mut self.workspace.tab.loaded;
        for layer in &mut loaded.document.look.layers {
            let Some(shader) = loaded.scenes.get(&layer.id).map(|scene| &scene.shader) else { continue };
            let Some(places) = shader.source.places_of(drag) else { continue };
            for param in &shader.params {
                if param.sites.iter().any(|site| site.place.contains(&places[0].start)) {
                    layer.tuned.remove(&param.name);
                    layer.stop(param, &shader.params);
                }
            }
        }
    }

    /// Call when the GPU has nothing left to draw, or has finished a picture of the latest scenes.
    pub fn note_harmless_texts(&mut self) {
        for tab in self.code_tabs() {
            if let Some(text) = self.editor.texts.get_mut(&tab.id) {
                text.harmless = Some(tab.read.text);
            }
        }
    }

    /// Writes a tuned value into the source, as that parameter's default.
    pub fn write_back(&mut self, address: &Address) -> Result<(), String> {
        let loaded = &self.workspace.tab.loaded;
        let index = loaded.document.look.index_of(address.layer).ok_or("its layer is gone")?;
        let scene = loaded.scene(index).ok_or("its shader does not compile")?.clone();
        let param = params::find(&scene.shader.params, &address.name)?;
        let value = loaded.document.look.layers[index].value(param);
        let source = &scene.shader.source;
        let tabs = self.code_tabs();

        let mut edits = Vec::new();
        for site in &param.sites {
            let place = source.place_of(site.place.start).ok_or("its value is in no file")?;
            let tab = tabs.iter().find(|tab| tab.read.id == place.text).ok_or("its file is no longer read")?;
            let compiled = source.file_at(site.place.start).map(|(span, _)| &source.text[span.clone()]);
            if compiled != Some(self.editor.text_of(tab).buffer.text()) {
                return Err(format!("{} must compile before a value can be written into it", tab.id.name()));
            }
            let spelled = site.spell(&param.kind, &value).ok_or("that value cannot be written")?;
            edits.push((tab, place.offset..place.offset + site.place.len(), spelled));
        }

        // The last place goes first, so that the others stay where they are.
        edits.sort_by_key(|(_, place, _)| std::cmp::Reverse(place.start));
        let mut changed = BTreeSet::new();
        for (tab, place, spelled) in edits {
            let step = if changed.insert(&tab.id) { Step::Alone } else { Step::Joined };
            self.editor.text_of(tab).buffer.replace(place.clone(), &spelled, step);
            self.editor.go_to(&Place { text: tab.id.clone(), offset: place.start + spelled.len() }, &tabs);
        }
        self.editor.open();
        self.editor.note_change(Duration::ZERO);
        Ok(())
    }

    /// Takes the active text back to what its file holds, as a step that can be undone.
    pub fn discard_edits(&mut self) {
        if let Some(text) = self.editor.active_text() {
            text.buffer.follow(&text.saved, Step::Alone);
        }
        self.editor.note_change(Duration::ZERO);
    }

    /// Makes each layer that drew the file `old` draw `new`, with its settings as they are.
    pub fn move_to_file(&mut self, old: &SceneId, new: &SceneId) {
        for layer in &mut self.workspace.tab.look().layers {
            if layer.source.scene == *old {
                layer.source.scene = new.clone();
                layer.source.held = Default::default();
            }
        }
        self.browser.note_shown(self.workspace.id());
    }
}

/// A layer's own file, or the tab of it that draws the picture.
fn main_tab(tabs: &[CodeTab], layer: LayerId) -> Option<&CodeTab> {
    let own = || tabs.iter().filter(move |tab| tab.layer == layer);
    own().find(|tab| tab.id.tab.as_deref() == Some("Image")).or(own().next())
}
