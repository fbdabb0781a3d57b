//! A document together with the compiled scenes and loaded files that are needed to draw it.

use std::collections::BTreeMap;

use super::CompileAttempt;
use crate::base::error::{Error, Result, unknown};
use crate::base::params::{AUTOPLAY, Value, Values};
use crate::base::system::progress::Progress;
use crate::compiler::shader::UniformSource;
use crate::document::{Address, Animation, Date, Document, LayerId, Setting, SettingValues, Slider};
use crate::render::{Assets, RenderJob, Renderer, Scene, Scenes};

/// The document lists the layers and inputs. The other fields hold those that compiled and loaded.
#[derive(Clone, PartialEq)]
pub struct LoadedDocument {
    pub document: Document,
    /// The last good scene of each layer.
    pub scenes: Scenes,
    /// The latest compile of each layer.
    pub attempts: BTreeMap<LayerId, CompileAttempt>,
    pub assets: Assets,
    /// The tuned values that an edit of their shader has overridden, until the user has been told.
    pub newly_overridden: Vec<Address>,
}

impl LoadedDocument {
    /// Wraps a document of which nothing has been compiled or loaded yet.
    pub fn new(document: Document) -> Self {
        Self {
            document,
            scenes: Scenes::new(),
            attempts: BTreeMap::new(),
            assets: Assets::new(),
            newly_overridden: Vec::new(),
        }
    }

    pub fn job(&self) -> RenderJob<'_> {
        RenderJob::new(&self.scenes, &self.document, &self.assets)
    }

    /// The scene of the layer at `index`, if that has compiled.
    pub fn scene(&self, index: usize) -> Option<&Scene> {
        Some(self.job().layer(index)?.scene)
    }

    /// The scene of the layer at `index`, or else the reason why there is none.
    pub fn require_scene(&self, index: usize) -> Result<&Scene> {
        match (self.scene(index), self.error(index)) {
            (Some(scene), _) => Ok(scene),
            (None, Some(error)) => Err(error.clone()),
            (None, None) => Err(Error::Usage(format!("there is no layer {}", index + 1))),
        }
    }

    /// The name of the first layer's scene, which identifies the whole stack.
    pub fn name(&self) -> String {
        self.document.composition.scene().name()
    }

    pub fn is_simulation(&self) -> bool {
        self.job().last_simulation().is_some()
    }

    /// The effective value of each parameter of the layer at `index`, ignoring animations.
    pub fn values(&self, index: usize) -> Values {
        match self.scene(index) {
            Some(scene) => self.document.composition.layers[index].values(&scene.shader.params),
            None => Values::new(),
        }
    }

    /// The effective value of every setting of every layer.
    pub fn settings(&self) -> SettingValues {
        let composition = &self.document.composition;
        let mut settings = SettingValues::from([(Setting::Camera, Value::Vector(composition.orbit.to_numbers()))]);
        for (index, layer) in composition.layers.iter().enumerate() {
            let mut sliders = Slider::built_in(layer.id);
            for (name, value) in self.values(index) {
                let address = Address { layer: layer.id, name };
                sliders.push(Slider::Param(address.clone()));
                settings.insert(Setting::Param(address), value);
            }
            for slider in sliders {
                let animation = Animation::to_setting(composition.animation(&slider));
                settings.insert(Setting::Animation(slider), animation);
            }
            if index > 0 {
                settings.insert(Setting::Amount(layer.id), Value::Number(layer.amount));
                settings.insert(Setting::Enabled(layer.id), Value::Bool(layer.is_enabled));
            }
        }
        settings
    }

    /// Sets a parameter of the layer at `index` on the user's behalf.
    pub fn tune(&mut self, index: usize, name: &str, value: Value) {
        if let Some(shader) = self.scene(index).map(|scene| scene.shader.clone()) {
            self.document.composition.layers[index].tune(&shader.params, name, value);
        }
    }

    /// Turns on a transition's autoplay, as the viewer does when it first shows one.
    pub fn enable_autoplay(&mut self, index: usize) {
        if self.scene(index).is_some_and(|scene| scene.shader.params.iter().any(|param| param.can_autoplay)) {
            self.tune(index, AUTOPLAY, Value::Bool(true));
        }
    }

    /// Sets the date to now if the shader reads it, unless the document has its own date.
    pub fn set_date_to_now(&mut self, index: usize) {
        let reads_date =
            |scene: &Scene| scene.has_uniform(|uniform_source| matches!(uniform_source, UniformSource::Date { .. }));
        if self.document.date == Date::default() && self.scene(index).is_some_and(reads_date) {
            self.document.date = Date::now();
        }
    }

    /// Fails, with the nearest names, if a frame has no pass called `name`.
    pub fn check_pass(&self, name: Option<&str>) -> Result<()> {
        let names: Vec<String> = self.job().passes()?.into_iter().map(|pass| pass.name).collect();
        let Some(name) = name else { return Ok(()) };
        let name = name.strip_prefix("1/").unwrap_or(name);
        if names.iter().any(|known| known == name) {
            return Ok(());
        }
        Err(Error::Usage(unknown("pass", name, names)))
    }

    /// Steps a simulation up to the document's time.
    pub fn catch_up(&self, renderer: &mut Renderer, progress: &Progress) -> Result<()> {
        progress.check()?;
        renderer.simulate(&RenderJob { progress, ..self.job() })?;
        Ok(())
    }
}
