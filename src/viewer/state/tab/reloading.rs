//! Replaces a layer's scene when its shader has been recompiled.

use std::collections::BTreeSet;

use super::Tab;
use crate::base::error::Error;
use crate::base::system::files;
use crate::compiler::shader::ReadText;
use crate::document::Composition;
use crate::editor::line_map;
use crate::render::{Scene, Scenes};
use crate::scene::loaded::CompileOutput;
use crate::scene::loaded::flying::text_of;
use crate::viewer::state::revision::Revision;

impl Tab {
    /// Makes each layer recompile if any of its files has changed.
    pub fn invalidate_files(&mut self) {
        self.loaded.invalidate_files();
        self.files_revision = Revision::next();
    }

    /// Makes the layers recompile that read a file with one of these names.
    pub fn mark_saved(&mut self, names: &BTreeSet<String>) {
        // Some file systems have a timestamp resolution of two seconds, so a quick save of the same length may not
        // change the stamp.
        for file in self.loaded.attempts.values_mut().flat_map(|attempt| &mut attempt.files) {
            if names.contains(&files::name(&file.path)) {
                file.is_outdated = true;
            }
        }
        self.invalidate_files();
    }

    /// Whether some layer has neither a scene nor an error yet.
    pub fn has_uncompiled_layer(&self) -> bool {
        (0..self.composition().layers.len()).any(|index| self.loaded.attempt(index).is_none())
    }

    /// Stores a compiled layer. Returns whether it replaces another version of the same shader.
    pub fn accept(&mut self, compiled: CompileOutput, is_paused: bool) -> bool {
        self.compile_revision = Revision::next();
        self.update(|tab| tab.replace_scene(compiled, is_paused))
    }

    fn replace_scene(&mut self, mut compiled: CompileOutput, is_paused: bool) -> bool {
        let id = compiled.layer;
        let Some(index) = self.composition().index_of(id) else { return false };
        let old_scene = self.loaded.scene(index).cloned();
        let was_unsaved = old_scene.as_ref().is_some_and(|old| old.reads.texts.iter().any(ReadText::is_unsaved));
        let mut keeps_state = false;
        if let (Some(old), Some(new)) = (&old_scene, &mut compiled.scene)
            && (was_unsaved || compiled.attempt.has_unsaved_text())
            && has_same_passes(old, new)
        {
            new.state_id = old.state_id.clone();
            keeps_state = true;
        }

        let has_new_scene = self.loaded.accept(compiled);
        if has_new_scene && keeps_state {
            self.continue_simulation(is_paused);
        }
        self.reconcile();

        if self.new_layers.contains(&id) {
            self.new_layers.retain(|new| *new != id);
            self.loaded.enable_autoplay(index);
        }
        if has_new_scene {
            self.loaded.set_date_to_now(index);
        }
        let Some(old_scene) = old_scene.filter(|_| has_new_scene) else { return false };
        if index == 0 {
            self.move_ray_with_edit(&old_scene);
        }
        self.last_good.entry(id).or_insert(old_scene);
        true
    }

    /// Keeps the free camera's variables on their lines, in every undo step too.
    fn move_ray_with_edit(&mut self, old: &Scene) {
        let Some(new) = self.loaded.scene(0).map(|scene| scene.shader.source.clone()) else { return };
        let move_variables = |composition: &mut Composition| {
            let Some(camera) = &mut composition.free_camera else { return };
            for variable in [&mut camera.origin, &mut camera.direction] {
                if let (Some(before), Some(after)) = (text_of(variable, &old.shader.source), text_of(variable, &new))
                    && let Some(Some(line)) = line_map::map_lines(after, before).get(variable.line.wrapping_sub(1))
                {
                    variable.line = line + 1;
                }
            }
        };
        move_variables(&mut self.loaded.document.composition);
        Self::update_stored_compositions(&mut self.undo, &mut self.lesson, move_variables);
    }

    /// An edit in the editor does not reset the time. A running simulation continues from its state. A paused one would
    /// not show the change that way, and so is replayed.
    fn continue_simulation(&mut self, is_paused: bool) {
        if !self.loaded.is_simulation() {
            return;
        }
        if is_paused || self.loaded.document.step() == 0 {
            self.recorder.replay();
        } else {
            self.loaded.document.history.incomplete = true;
        }
    }

    /// Call when `drawn` has been drawn. The scenes that it replaced are no longer needed.
    pub fn confirm_reload(&mut self, drawn: &Scenes) {
        self.last_good.retain(|id, _| drawn.get(id) != self.loaded.scenes.get(id));
    }

    /// Call this when `rejected` could not be drawn. A reloaded shader may compile and still be rejected by the GPU.
    /// Then its last good version is restored, and this returns true.
    pub fn roll_back_reload(&mut self, rejected: &Scenes, error: &Error) -> bool {
        if self.last_good.is_empty() || *rejected != self.loaded.scenes {
            return false;
        }
        for (id, scene) in std::mem::take(&mut self.last_good) {
            self.modify(|loaded| loaded.scenes.insert(id, scene));
            if let Some(attempt) = self.loaded.attempts.get_mut(&id) {
                attempt.error = Some(error.clone());
            }
        }
        true
    }

    /// An edit of a shader is not an undo step, so it is applied to every step.
    pub(super) fn reconcile(&mut self) {
        self.loaded.reconcile();
        Self::update_stored_compositions(&mut self.undo, &mut self.lesson, |composition| {
            self.loaded.reconcile_composition(composition);
        });
    }
}

fn has_same_passes(old: &Scene, new: &Scene) -> bool {
    old.is_simulation() == new.is_simulation()
        && (!old.is_simulation() || old.shader.pass_names == new.shader.pass_names)
}
