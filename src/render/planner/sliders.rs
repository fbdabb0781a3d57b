//! The values of a layer's parameters at the planner's moment, with each moving slider where it has got to.

use super::Planner;
use crate::document::{MovingSlider, Slider};
use crate::error::Result;
use crate::params::Value;

impl Planner<'_> {
    /// A slider that cannot move keeps its own value, and the plan holds the reason.
    pub(super) fn move_sliders(&mut self) -> Result<()> {
        let index = self.layer.index;
        let params = &self.shader().params;
        self.values = self.moment.look.layers[index].values(params);
        for moving in self.moment.look.moving_sliders(index, params) {
            let outcome = self.move_slider(&moving)?;
            if let (Slider::Param(address), Ok(value)) = (&moving.slider, &outcome) {
                self.values.insert(address.name.clone(), value.clone());
            }
            self.plan.moving.insert(moving.slider, outcome);
        }
        Ok(())
    }

    fn move_slider(
        &mut self,
        MovingSlider { slider, param, animation }: &MovingSlider,
    ) -> Result<Result<Value, String>> {
        let animation = match animation {
            Ok(animation) => animation,
            Err(cause) => return Ok(Err(cause.clone())),
        };
        if let Some(cause) = self.fixed_sliders.get(slider) {
            return Ok(Err(cause.clone()));
        }

        self.has_asked_time.set(true);
        let time = self.moment.time;
        let loudness = |band| {
            self.has_asked_sound.set(true);
            self.job.sound().loudness(band, time)
        };
        self.moment.move_slider(slider, &param.kind, animation, loudness).map(Ok)
    }
}
