//! Animates a slider by name, and explains why an animation has no effect.

use super::LoadedDocument;
use crate::base::error::{Error, Result};
use crate::base::params::Param;
use crate::base::system::progress::Progress;
use crate::document::{Address, Animation, Slider};

impl LoadedDocument {
    /// Applies `NAME=FROM..TO SHAPE [SECONDS]` to the layer at `index`. This may compile the shader.
    pub fn animate(&mut self, index: usize, assignment: &str) -> Result<()> {
        let Some((name, text)) = assignment.split_once('=') else {
            return Err(Error::Usage(format!("`{assignment}` is not NAME=FROM..TO SHAPE [SECONDS]")));
        };
        let name = name.trim();
        let (slider, param) = self.slider_named(index, name)?;
        let reject = |cause: String| Error::Usage(cannot_animate(name, &cause));
        let animation =
            text.parse::<Animation>().and_then(|animation| animation.converted_for(&param)).map_err(reject)?;
        if let Some(cause) = self.require_scene(index)?.shader.why_not_animatable(&slider, Progress::unwatched())? {
            return Err(reject(cause));
        }
        self.document.composition.animate(&slider, Some(animation));
        Ok(())
    }

    /// A parameter takes priority over an amount or a camera axis of the same name.
    fn slider_named(&self, index: usize, name: &str) -> Result<(Slider, Param)> {
        let params = &self.require_scene(index)?.shader.params;
        let layer = self.document.composition.layers[index].id;
        let mut sliders: Vec<Slider> =
            params.iter().map(|param| Slider::Param(Address::new(layer, &param.name))).collect();
        sliders.extend(Slider::built_in(layer));

        let mut allowed = Vec::new();
        for slider in sliders {
            let Some(param) = slider.param(params) else { continue };
            if slider.name() == name || slider.short_name(params) == name {
                return Ok((slider, param));
            }
            if param.kind.range().is_some() && !param.restarts_simulation {
                allowed.push(slider.short_name(params));
            }
        }
        Err(Error::Usage(format!("unknown slider `{name}`; these can move: {}", allowed.join(", "))))
    }

    /// The message for a stored animation whose name matches no slider.
    pub(super) fn unknown_slider_message(&self, index: usize, name: &str) -> String {
        match self.slider_named(index, name) {
            Ok((slider, _)) => format!("in a settings file, `{name}` is written `{}`", slider.name()),
            Err(error) => error.to_string(),
        }
    }

    /// A message for each animation that has no effect. This may compile the shaders.
    pub fn ineffective_animations(&self) -> Vec<String> {
        let composition = &self.document.composition;
        if !composition.has_animations() {
            return Vec::new();
        }
        // An error that prevents planning is reported when the frame is drawn.
        let Ok(plans) = self.job().plans() else { return Vec::new() };

        let mut causes = Vec::new();
        for (slider, value) in plans.iter().flat_map(|layer| &layer.image.animated_values) {
            if let Err(cause) = value {
                causes.push(cannot_animate(&slider.short_name(&[]), cause));
            }
        }
        let has_camera = plans.iter().any(|layer| layer.image.info.camera.is_some());
        if !has_camera && !composition.camera_animations.is_empty() {
            causes.push(format!("the camera cannot move: `{}` is a flat scene", self.name()));
        }
        causes
    }
}

fn cannot_animate(name: &str, cause: &str) -> String {
    format!("`{name}` cannot move: {cause}")
}
