//! The open scenes: switching between them, and reloading their shaders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::tab::Tab;
use crate::document::{Naming, SceneId, Stored};
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::scenes;
use crate::shader::Library;
use crate::system::files;
use crate::system::files::Stamp;

/// The user's shaders that stay open beside the one on show. Each holds its programs and its simulation.
const MAX_OPEN_FILES: usize = 5;

pub struct Workspace {
    pub library: Library,
    pub tab: Tab,
    /// The longest unseen is first.
    pub other_tabs: Vec<Tab>,
    /// Settings from the last run, of scenes that this run has not shown yet.
    pub unopened: BTreeMap<SceneId, Stored>,
    /// A scene whose file does not compile. It is watched, and shown once it is mended.
    pub broken: Option<(SceneId, Error)>,
}

/// The scene that a picture or model opens in when the present one has no input for it.
pub fn scene_for(file: &Path) -> SceneId {
    SceneId::BuiltIn(if crate::assets::is_model(file) { "lava" } else { "bloom" }.into())
}

impl Workspace {
    pub fn new(
        loaded: LoadedDocument,
        library: Library,
        mut unopened: BTreeMap<SceneId, Stored>,
        broken: Option<(SceneId, Error)>,
    ) -> Self {
        unopened.remove(&loaded.scene().id);
        Self { library, tab: Tab::new(loaded), other_tabs: Vec::new(), unopened, broken }
    }

    /// The scene that was last asked for, whether or not it compiled.
    pub fn wanted_id(&self) -> &SceneId {
        self.broken.as_ref().map_or(self.id(), |(id, _)| id)
    }

    /// Every file whose change should reload the scene.
    pub fn files(&self) -> BTreeSet<PathBuf> {
        let mut all: BTreeSet<PathBuf> = self.stamps().map(|(path, _)| path.clone()).collect();
        if let SceneId::File(path) = self.wanted_id() {
            all.insert(files::split_part(path).0);
        }
        if let Some((_, Error::Shader { path, .. })) = &self.broken {
            all.insert(path.clone());
        }
        all.extend(
            self.library.folder.iter().flat_map(|folder| [folder.join("lava.wgsl"), folder.join("lib/prelude.wgsl")]),
        );
        all
    }

    /// Whether the scene's files may differ from what was loaded.
    pub fn is_stale(&self) -> bool {
        self.broken.is_some()
            || self.library.folder.is_some()
            || self.stamps().any(|(path, stamp)| Stamp::of(path) != stamp)
    }

    fn stamps(&self) -> impl Iterator<Item = (&PathBuf, Option<Stamp>)> {
        self.tab.loaded.scenes.iter().flat_map(|scene| scene.shader.stamps())
    }

    /// Call once a frame has been drawn, or has failed with `error`. A reloaded shader may compile and be
    /// refused by the GPU all the same: then the last good one comes back, and this says so.
    pub fn settle_reload(&mut self, error: Option<&Error>) -> bool {
        let last_good = std::mem::take(&mut self.tab.last_good);
        let Some(error) = error.filter(|_| !last_good.is_empty()) else { return false };
        last_good.into_iter().rev().for_each(|scene| self.tab.replace_scene(scene));
        self.tab.last_good.clear();
        self.broken = Some((self.id().clone(), error.clone()));
        true
    }

    pub fn id(&self) -> &SceneId {
        self.tab.id()
    }

    pub fn tab_mut(&mut self, id: &SceneId) -> Option<&mut Tab> {
        if self.id() == id { Some(&mut self.tab) } else { self.other_tabs.iter_mut().find(|tab| tab.id() == id) }
    }

    /// Shows `tab`. If its scene is open already, the old settings become a step to undo.
    pub fn present(&mut self, mut tab: Tab) {
        let id = tab.loaded.scene().id.clone();
        self.unopened.remove(&id);
        if let Some(old) = self.tab_mut(&id) {
            tab.loaded.scenes.iter().for_each(|scene| old.replace_scene(scene.clone()));
            old.follow_layers();
            tab.known_scenes.append(&mut old.known_scenes);
            old.undo.settle(&old.loaded.document.look);
            std::mem::swap(&mut old.undo, &mut tab.undo);
        }
        self.take_other(&id);
        let old = std::mem::replace(&mut self.tab, tab);
        if old.loaded.scene().id != id {
            self.other_tabs.push(old);
        }
        let mut files = self.other_tabs.iter().map(Tab::id).filter(|id| matches!(id, SceneId::File(_))).rev();
        if let Some(closed) = files.nth(MAX_OPEN_FILES).cloned().and_then(|id| self.take_other(&id)) {
            self.keep_settings(&closed.loaded);
        }
    }

    fn take_other(&mut self, id: &SceneId) -> Option<Tab> {
        self.other_tabs.extract_if(.., |tab| tab.id() == id).last()
    }

    /// A shader that was only looked at leaves nothing behind.
    fn keep_settings(&mut self, loaded: &LoadedDocument) {
        if loaded.document.look != LoadedDocument::live(loaded.scene().clone()).document.look {
            let table = loaded.document.look_table(Naming::Absolute);
            let stored = Stored { is_own: true, path: PathBuf::new(), table, familiar: Vec::new() };
            self.unopened.insert(loaded.scene().id.clone(), stored);
        }
    }

    /// Shows a scene, as its files are now. Returns any warnings about its remembered settings.
    pub fn load(&mut self, id: &SceneId, has_changed: bool) -> Result<Vec<String>> {
        if self.tab_mut(id).is_none() {
            let mut loaded = LoadedDocument::live(scenes::load(id, &self.library)?);
            let warnings = self.unopened.get(id).map(|stored| loaded.apply(stored, &self.library));
            self.present(Tab::new(loaded));
            return Ok(warnings.unwrap_or_default());
        }
        if let Some(tab) = self.take_other(id) {
            self.present(tab);
        }
        if has_changed || self.is_stale() {
            for old in self.tab.loaded.scenes.clone() {
                let scene = scenes::load(&old.id, &self.library)?;
                if !scene.shader.is_same_as(&old.shader) {
                    self.tab.replace_scene(scene);
                }
            }
        }
        Ok(Vec::new())
    }
}
