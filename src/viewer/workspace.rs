//! The open scenes: switching between them, opening files into them, and reloading their shaders.

use std::collections::BTreeMap;
use std::path::Path;

use super::app::App;
use super::inspector::Inspector;
use super::notices;
use super::tab::Tab;
use crate::document::{SceneId, Stored};
use crate::error::{Error, Result};
use crate::export::Subject;
use crate::export::open::SceneFile;
use crate::shader::Library;
use crate::{files, scenes};

pub struct Workspace {
    pub library: Library,
    pub tab: Tab,
    pub other_tabs: BTreeMap<SceneId, Tab>,
    /// Settings from the last run, of scenes that this run has not shown yet.
    pub unopened: BTreeMap<SceneId, Stored>,
    /// A scene whose file does not compile. It is watched, and shown once it is mended.
    pub broken: Option<(SceneId, Error)>,
}

/// The scene that a picture or model opens in when the present one has no input for it.
pub fn scene_for(file: &Path) -> SceneId {
    SceneId::BuiltIn(if files::extension(file) == "obj" { "lava" } else { "bloom" }.into())
}

impl Workspace {
    pub fn id(&self) -> &SceneId {
        &self.tab.subject.scene.id
    }

    pub fn tabs(&self) -> impl Iterator<Item = &Tab> {
        self.other_tabs.values().chain([&self.tab])
    }

    fn tab_mut(&mut self, id: &SceneId) -> Option<&mut Tab> {
        if self.id() == id { Some(&mut self.tab) } else { self.other_tabs.get_mut(id) }
    }

    /// Shows `tab`. If its scene is open already, the old settings become a step to undo.
    fn present(&mut self, mut tab: Tab) {
        let id = tab.subject.scene.id.clone();
        self.unopened.remove(&id);
        if let Some(old) = self.tab_mut(&id) {
            old.replace_scene(tab.subject.scene.clone());
            old.undo.settle(&old.subject.document.look);
            std::mem::swap(&mut old.undo, &mut tab.undo);
        }
        self.other_tabs.remove(&id);
        let old = std::mem::replace(&mut self.tab, tab);
        if old.subject.scene.id != id {
            self.other_tabs.insert(old.subject.scene.id.clone(), old);
        }
    }

    /// Shows a scene, as its files are now. Returns any warnings about its remembered settings.
    fn load(&mut self, id: &SceneId) -> Result<Vec<String>> {
        let is_editable = matches!(id, SceneId::File(_)) || self.library.folder.is_some();
        if self.tab_mut(id).is_none() {
            let mut subject = Subject::new(scenes::load(id, &self.library)?);
            let warnings = self.unopened.get(id).map(|stored| subject.apply(stored));
            self.present(Tab::new(subject));
            return Ok(warnings.unwrap_or_default());
        }
        if let Some(tab) = self.other_tabs.remove(id) {
            self.present(tab);
        }
        if is_editable {
            let scene = scenes::load(id, &self.library)?;
            if !scene.shader.has_same_text(&self.tab.subject.scene.shader) {
                self.tab.replace_scene(scene);
            }
        }
        Ok(Vec::new())
    }
}

impl App {
    pub fn show_scene(&mut self, id: &SceneId) {
        match self.workspace.load(id) {
            Ok(warnings) => {
                self.workspace.broken = None;
                self.notices.warnings(warnings);
            }
            Err(error) => {
                let broken = Some((id.clone(), error));
                if let Some((_, error)) = broken.as_ref().filter(|_| broken != self.workspace.broken) {
                    notices::log(&format!("error: {error}"));
                }
                self.workspace.broken = broken;
            }
        }
    }

    /// Call when a shader file has changed.
    pub fn reload(&mut self) {
        let id = self.workspace.broken.as_ref().map_or(self.workspace.id(), |(id, _)| id).clone();
        self.show_scene(&id);
    }

    /// Opens scenes and settings, and gives any other file to the first free input of its kind.
    pub fn open_files(&mut self, paths: &[impl AsRef<Path>]) {
        let mut filled = Vec::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let opened = SceneFile::recognise(path).and_then(|file| match file {
                Some(SceneFile::Shader(id)) => files::open(path, u64::MAX).map(|_| self.show_scene(&id)),
                Some(SceneFile::Settings(stored)) => self.open_settings(stored),
                None => self.open_input(path, &mut filled),
            });
            self.notices.check(opened);
        }
    }

    fn open_settings(&mut self, stored: Stored) -> Result<()> {
        let is_picture = stored.table.contains_key("size");
        let mut warnings = Vec::new();
        let subject = SceneFile::Settings(stored).open(&self.workspace.library, &mut warnings)?;
        self.notices.warnings(warnings);
        self.workspace.broken = None;
        self.workspace.present(Tab::new(subject));
        if is_picture {
            self.hold_as_saved();
        }
        Ok(())
    }

    /// Keeps a reopened picture at its own size and time.
    pub fn hold_as_saved(&mut self) {
        let tab = &mut self.workspace.tab;
        tab.fixed_size = Some(tab.subject.document.size);
        self.export_form.supersample = std::mem::replace(&mut tab.subject.document.supersample, 1);
        self.playback.is_paused = true;
        if let Some(pass) = tab.subject.document.pass.take() {
            self.inspector = Inspector::opened_on(Some(pass));
        }
    }

    fn open_input(&mut self, path: &Path, filled: &mut Vec<String>) -> Result<()> {
        files::open(path, u64::MAX)?;
        let subject = &self.workspace.tab.subject;
        if subject.input_for(path, &[]).is_err() && crate::assets::has_known_extension(path) {
            self.show_scene(&scene_for(path));
        }
        let input = self.workspace.tab.subject.input_for(path, filled).map_err(Error::Failed)?.name.clone();
        self.set_input(&input, path);
        filled.push(input);
        Ok(())
    }

    pub fn set_input(&mut self, input: &str, path: &Path) {
        let tab = &mut self.workspace.tab;
        let Ok(kind) = tab.subject.scene.shader.input(input).map(|input| input.kind) else { return };
        let path = files::absolute(path);
        tab.look().inputs.insert(input.into(), path.clone());
        // Started here, so that giving the same file again reads it afresh.
        tab.loading.insert(input.into(), path.clone());
        self.start_load(input.into(), path, kind);
    }

    pub fn follow_inputs(&mut self) {
        for (input, path, kind) in self.workspace.tab.follow_inputs() {
            self.start_load(input, path, kind);
        }
    }

    fn start_load(&mut self, input: String, path: std::path::PathBuf, kind: crate::assets::AssetKind) {
        let (id, max_side) = (self.workspace.id().clone(), self.stage.gpu().max_side());
        let load = move || {
            let mut warnings = Vec::new();
            (kind.load(&path, max_side, &mut warnings), warnings, path)
        };
        self.tasks.spawn(load, move |app, (asset, warnings, path)| {
            app.notices.warnings(warnings);
            let asset = match asset {
                Err(error) if !path.exists() => {
                    app.notices.warnings([format!("the input `{input}` is missing and was left out: {error}")]);
                    None
                }
                loaded => app.notices.check(loaded),
            };
            if let Some(tab) = app.workspace.tab_mut(&id) {
                tab.finish_load(input, path, asset);
            }
        });
    }
}
