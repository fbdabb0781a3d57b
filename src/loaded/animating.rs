//! Setting a slider moving by its name, and saying why one stands still.

use super::LoadedDocument;
use crate::document::{Address, Animation, Slider};
use crate::error::{Error, Result};
use crate::params::Param;
use crate::system::progress::Progress;

impl LoadedDocument {
    /// Carries out `NAME=FROM..TO SHAPE [SECONDS]` for the layer at `index`. This may compile the shader.
    pub fn animate(&mut self, index: usize, assignment: &str) -> Result<()> {
        let Some((name, text)) = assignment.split_once('=') else {
            return Err(Error::Usage(format!("`{assignment}` is not NAME=FROM..TO SHAPE [SECONDS]")));
        };
        let name = name.trim();
        let (slider, param) = self.slider_named(index, name)?;
        let refuse = |cause: String| Error::Usage(cannot_move(name, &cause));
        let animation = text.parse::<Animation>().and_then(|animation| animation.fitted(&param)).map_err(refuse)?;
        if let Some(cause) = self.require_scene(index)?.shader.why_fixed(&slider, Progress::unwatched())? {
            return Err(refuse(cause));
        }
        self.document.look.animate(&slider, Some(animation));
        Ok(())
    }

    /// A parameter comes before an amount, or a camera's axis, of the same name.
    fn slider_named(&self, index: usize, name: &str) -> Result<(Slider, Param)> {
        let params = &self.require_scene(index)?.shader.params;
        let layer = self.document.look.layers[index].id;
        let mut sliders: Vec<Slider> =
            params.iter().map(|param| Slider::Param(Address::new(layer, &param.name))).collect();
        sliders.extend(Slider::beside_params(layer));

        let mut allowed = Vec::new();
        for slider in sliders {
            let Some(param) = slider.param(params) else { continue };
            if slider.name() == name || slider.short_name(params) == name {
                return Ok((slider, param));
            }
            if param.kind.range().is_some() && !param.restarts {
                allowed.push(slider.short_name(params));
            }
        }
        Err(Error::Usage(format!("unknown slider `{name}`; these can move: {}", allowed.join(", "))))
    }

    /// Says why a stored animation's name is that of no slider.
    pub(super) fn why_unknown(&self, index: usize, name: &str) -> String {
        match self.slider_named(index, name) {
            Ok((slider, _)) => format!("in a settings file, `{name}` is written `{}`", slider.name()),
            Err(error) => error.to_string(),
        }
    }

    /// Says what is wrong with each animation that moves nothing. This may compile the shaders.
    pub fn idle_animations(&self) -> Vec<String> {
        let look = &self.document.look;
        if !look.has_animations() {
            return Vec::new();
        }
        // Whatever keeps a frame from being planned is reported when that frame is drawn.
        let Ok(plans) = self.job().plans() else { return Vec::new() };

        let mut causes = Vec::new();
        for (slider, value) in plans.iter().flat_map(|layer| &layer.picture.moving) {
            if let Err(cause) = value {
                causes.push(cannot_move(&slider.short_name(&[]), cause));
            }
        }
        let has_camera = plans.iter().any(|layer| layer.picture.traits.camera.is_some());
        if !has_camera && !look.camera_animations.is_empty() {
            causes.push(format!("the camera cannot move: `{}` is a flat scene", self.name()));
        }
        causes
    }
}

fn cannot_move(name: &str, cause: &str) -> String {
    format!("`{name}` cannot move: {cause}")
}
