//! A document together with all that it takes to draw it.

use std::collections::BTreeMap;

use super::Attempt;
use crate::document::{Address, Animation, Date, Document, LayerId, Setting, SettingValues, Slider};
use crate::error::{Error, Result, unknown};
use crate::params::{AUTOPLAY, Value, Values};
use crate::render::{Assets, Job, Renderer, Scene, Scenes};
use crate::shader::Feed;
use crate::system::progress::Progress;

/// The document says which layers and inputs there are. The other fields hold what could be made of them.
#[derive(Clone, PartialEq)]
pub struct LoadedDocument {
    pub document: Document,
    /// The last good scene of each layer.
    pub scenes: Scenes,
    /// How the latest compiling of each layer went.
    pub attempts: BTreeMap<LayerId, Attempt>,
    pub assets: Assets,
    /// The tuned values that an edit of their shader has overruled, until the user has been told.
    pub newly_overruled: Vec<Address>,
}

impl LoadedDocument {
    /// Wraps a document of which nothing has been compiled or loaded yet.
    pub fn new(document: Document) -> Self {
        Self {
            document,
            scenes: Scenes::new(),
            attempts: BTreeMap::new(),
            assets: Assets::new(),
            newly_overruled: Vec::new(),
        }
    }

    pub fn job(&self) -> Job<'_> {
        Job::new(&self.scenes, &self.document, &self.assets)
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

    /// The name of the first layer's scene, which the whole stack is known by.
    pub fn name(&self) -> String {
        self.document.look.scene().name()
    }

    pub fn is_simulation(&self) -> bool {
        self.job().last_simulation().is_some()
    }

    /// The value that is drawn for each parameter of the layer at `index`, while it does not move.
    pub fn values(&self, index: usize) -> Values {
        match self.scene(index) {
            Some(scene) => self.document.look.layers[index].values(&scene.shader.params),
            None => Values::new(),
        }
    }

    /// The value that is drawn for every setting of every layer.
    pub fn settings(&self) -> SettingValues {
        let look = &self.document.look;
        let mut settings = SettingValues::from([(Setting::Camera, Value::Vector(look.orbit.to_numbers()))]);
        for (index, layer) in look.layers.iter().enumerate() {
            let mut sliders = Slider::beside_params(layer.id);
            for (name, value) in self.values(index) {
                let address = Address { layer: layer.id, name };
                sliders.push(Slider::Param(address.clone()));
                settings.insert(Setting::Param(address), value);
            }
            for slider in sliders {
                let animation = Animation::to_setting(look.animation(&slider));
                settings.insert(Setting::Animation(slider), animation);
            }
            if index > 0 {
                settings.insert(Setting::Amount(layer.id), Value::Number(layer.amount));
                settings.insert(Setting::Enabled(layer.id), Value::Bool(layer.is_on));
            }
        }
        settings
    }

    /// Sets a parameter of the layer at `index`, as a user's hand does.
    pub fn tune(&mut self, index: usize, name: &str, value: Value) {
        if let Some(shader) = self.scene(index).map(|scene| scene.shader.clone()) {
            self.document.look.layers[index].tune(&shader.params, name, value);
        }
    }

    /// Makes a transition play by itself, as it does when the window first shows it.
    pub fn start_transition(&mut self, index: usize) {
        if self.scene(index).is_some_and(|scene| scene.shader.params.iter().any(|param| param.can_autoplay)) {
            self.tune(index, AUTOPLAY, Value::Bool(true));
        }
    }

    /// Gives a shader that reads the date the present one, unless the document has a date of its own.
    pub fn start_clock(&mut self, index: usize) {
        let reads_date = |scene: &Scene| scene.is_fed(|feed| matches!(feed, Feed::Date { .. }));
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
        renderer.simulate(&Job { progress, ..self.job() })?;
        Ok(())
    }
}
