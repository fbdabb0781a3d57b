//! Filling uniforms from their fields' feeds, at the offsets that naga reports. No Rust struct mirrors one.

use glam::{UVec2, Vec2};
use naga::ScalarKind;

use super::Planner;
use crate::document::{MAX_SEGMENTS, STEPS_PER_SECOND};
use crate::params::{self, PROGRESS, Value};
use crate::render::plan::PointerUse;
use crate::shader::{Feed, Field};

const STEP_LENGTH: f32 = (1.0 / STEPS_PER_SECOND) as f32;

/// What a uniform may ask about the pass that it is for.
pub struct PassFacts<'a> {
    pub size: UVec2,
    pub is_bottom_first: bool,
    pub iteration: u32,
    pub from_script: &'a [(&'static str, Vec<f32>)],
    pub texture_size: &'a dyn Fn(&str) -> [f32; 3],
}

impl Planner<'_> {
    /// The contents of a uniform of `size` bytes, or else the name that the script should have set.
    pub(super) fn uniform<'f>(
        &self,
        size: usize,
        fields: &'f [Field],
        pass: &PassFacts<'_>,
    ) -> Result<Vec<u32>, &'f str> {
        let mut words = vec![0; size / 4];
        for field in fields {
            let as_word = |number: f32| match field.scalar {
                ScalarKind::Uint => number as u32,
                ScalarKind::Sint => (number as i32).cast_unsigned(),
                _ => number.to_bits(),
            };
            let values = match self.code(&field.feed) {
                Some(code) if field.scalar == ScalarKind::Float => vec![as_word(code.cast_signed() as f32)],
                Some(code) => vec![code],
                None => self.numbers(&field.feed, pass)?.into_iter().map(as_word).collect(),
            };
            field.places.iter().zip(values).for_each(|(&place, value)| words[place] = value);
        }
        Ok(words)
    }

    /// For the parameters that are not plain numbers.
    fn code(&self, feed: &Feed) -> Option<u32> {
        let Feed::Param(name) = feed else { return None };
        let value = self.values().get(name).filter(|value| !matches!(value, Value::Number(_) | Value::Vector(_)))?;
        params::find(&self.shader().params, name).ok()?.kind.code(value)
    }

    fn numbers<'f>(&self, feed: &'f Feed, pass: &PassFacts<'_>) -> Result<Vec<f32>, &'f str> {
        let (size, path) = (pass.size.as_vec2(), &self.moment.path);
        Ok(match feed {
            Feed::Param(name) => self.numbers_of(name).to_vec(),
            Feed::Script(name) => pass.from_script.iter().find(|(set, _)| set == name).ok_or(name.as_str())?.1.clone(),
            Feed::Fixed(numbers) => numbers.clone(),
            Feed::Progress => match params::played_progress(self.values(), self.moment.time) {
                Some(progress) => self.timed(vec![progress]),
                None => self.numbers_of(PROGRESS).to_vec(),
            },

            Feed::FrameSize => self.size().as_vec2().to_array().into(),
            Feed::PassSize => vec![size.x, size.y, 1.0],
            Feed::PixelSize => size.recip().to_array().into(),
            Feed::Aspect => vec![self.aspect()],
            Feed::Unit => vec![self.unit()],
            Feed::RowsFromBottom if pass.is_bottom_first => vec![0.0, 1.0],
            Feed::RowsFromBottom => vec![size.y, -1.0],
            Feed::TextureSizes(names) => names.iter().flat_map(|name| (pass.texture_size)(name)).collect(),
            Feed::TextureRect(name) => [&[0.0; 2], &(pass.texture_size)(name)[..2]].concat(),
            Feed::LoadedInputs => {
                let inputs = self.shader().inputs.iter().zip(0..u16::BITS);
                vec![inputs.filter(|(input, _)| self.has_input(&input.name)).map(|(_, bit)| (1 << bit) as f32).sum()]
            }

            Feed::Iteration => vec![pass.iteration as f32],
            Feed::IsTransparent => vec![f32::from(self.is_transparent())],

            Feed::Time => vec![self.time()],
            Feed::Step => self.timed(vec![self.moment.step as f32]),
            Feed::StepLength => vec![STEP_LENGTH],
            Feed::SinceLastStep => self.timed(vec![if self.moment.step == 0 { 0.0 } else { STEP_LENGTH }]),
            Feed::Date { january } => self.timed(self.job.document.date.after(self.moment.time, *january).into()),

            Feed::Pointer => {
                self.pointer_use.set(PointerUse::Passing);
                path.last().map_or(Vec2::splat(0.5), |[_, end]| *end).to_array().into()
            }
            Feed::SegmentCount => vec![path.len() as f32],
            Feed::Segments => path.iter().take(MAX_SEGMENTS).flatten().flat_map(Vec2::to_array).collect(),
            Feed::LastPointer => self.press(PointerUse::Resting).to_vec(),
            Feed::Press => self.press(PointerUse::Pressed).to_vec(),
        })
    }

    fn timed(&self, numbers: Vec<f32>) -> Vec<f32> {
        self.asked_time.set(true);
        numbers
    }

    /// In whole pixels from the bottom left: where the pointer last was, and where it was pressed.
    /// The press's x is negative once it is over, and its y after its first step.
    fn press(&self, usage: PointerUse) -> [f32; 4] {
        self.pointer_use.set(usage);
        let Some(press) = self.job.document.pointer.latest_press(self.moment.time) else { return [0.0; 4] };
        let size = self.size().as_vec2();
        // The slack keeps a typed 0.3 of 100 pixels from being the 29th.
        let [last, start] = [press.last, press.start].map(|uv| (Vec2::new(uv.x, 1.0 - uv.y) * size + 1e-3).floor());
        let sign = |is_positive| if is_positive { 1.0 } else { -1.0 };
        [last.x, last.y, start.x * sign(press.is_held), start.y * sign(press.is_new)]
    }
}
