//! Filling uniforms from their fields' feeds, at the offsets that naga reports. No Rust struct mirrors a uniform.

use glam::{UVec2, Vec2};
use naga::ScalarKind;

use super::Planner;
use crate::assets::sound::Band;
use crate::document::{MAX_SEGMENTS, STEPS_PER_SECOND};
use crate::error::Error;
use crate::params::{self, Param, Value};
use crate::render::PointerUse;
use crate::shader::{Feed, Field};

const STEP_LENGTH: f32 = (1.0 / STEPS_PER_SECOND) as f32;

/// A uniform's field that a script has set.
pub struct ScriptField {
    /// The name is spelled `variable.field`.
    pub name: &'static str,
    pub numbers: Vec<f32>,
}

/// What a uniform may ask about the pass that it is for.
pub struct PassFacts<'a> {
    pub size: UVec2,
    pub is_bottom_first: bool,
    pub iteration: u32,
    pub from_script: &'a [ScriptField],
    pub texture_size: &'a dyn Fn(&str) -> [f32; 3],
}

/// Why a uniform cannot be filled.
pub enum Unfed<'a> {
    /// The script should have set the field of this name.
    Unset(&'a str),
    Unheard(Error),
}

impl Planner<'_> {
    /// The words of a uniform of `size` bytes.
    pub(super) fn uniform<'f>(
        &self,
        size: usize,
        fields: &'f [Field],
        pass: &PassFacts<'_>,
    ) -> Result<Vec<u32>, Unfed<'f>> {
        let mut words = vec![0; size / 4];
        for field in fields {
            for (&place, word) in field.places.iter().zip(self.words_of(field, pass)?) {
                words[place] = word;
            }
        }
        Ok(words)
    }

    fn words_of<'f>(&self, field: &'f Field, pass: &PassFacts<'_>) -> Result<Vec<u32>, Unfed<'f>> {
        let as_word = |number: f32| match field.scalar {
            ScalarKind::Uint => number as u32,
            ScalarKind::Sint => (number as i32).cast_unsigned(),
            _ => number.to_bits(),
        };
        // A selection uses all 32 bits, so a code must not pass through a float on its way to an integer.
        let feed = match &field.feed {
            Feed::UnlessSet(name, usual) if self.values.get(name).is_none_or(|value| *value == Param::unset()) => usual,
            other => other,
        };
        if let Feed::Words(words) = feed {
            return Ok(words.clone());
        }
        Ok(match self.code(feed) {
            Some(code) if field.scalar == ScalarKind::Float => vec![as_word(code.cast_signed() as f32)],
            Some(code) => vec![code],
            None => self.numbers(feed, pass)?.into_iter().map(as_word).collect(),
        })
    }

    /// The integer that stands for a switch, a choice or a selection.
    fn code(&self, feed: &Feed) -> Option<u32> {
        let (Feed::Param(name) | Feed::UnlessSet(name, _)) = feed else { return None };
        match self.values.get(name)? {
            Value::Number(_) | Value::Vector(_) => None,
            value => params::find(&self.shader().params, name).ok()?.kind.code(value),
        }
    }

    fn numbers<'f>(&self, feed: &'f Feed, pass: &PassFacts<'_>) -> Result<Vec<f32>, Unfed<'f>> {
        let size = pass.size.as_vec2();
        let path = &self.moment.path;
        Ok(match feed {
            Feed::Param(name) | Feed::UnlessSet(name, _) => self.numbers_of(name).to_vec(),
            Feed::Script(name) => {
                let set = pass.from_script.iter().find(|field| field.name == name);
                set.ok_or(Unfed::Unset(name))?.numbers.clone()
            }
            Feed::Fixed(numbers) => numbers.clone(),
            Feed::InParts | Feed::Words(_) => Vec::new(),
            Feed::Dragged => {
                self.job.document.drag.iter().flat_map(|drag| &drag.numbers).map(|number| number.value).collect()
            }

            Feed::FrameSize => self.size().as_vec2().to_array().into(),
            Feed::PassSize => vec![size.x, size.y, 1.0],
            Feed::PixelSize => size.recip().to_array().into(),
            Feed::Aspect => vec![self.aspect()],
            Feed::SizeInHeights => vec![self.aspect(), 1.0],
            Feed::Unit => vec![self.unit()],
            Feed::RowsFromBottom if pass.is_bottom_first => vec![0.0, 1.0],
            Feed::RowsFromBottom => vec![size.y, -1.0],
            Feed::TextureSizes(names) => names.iter().flat_map(|name| (pass.texture_size)(name)).collect(),
            Feed::TextureRect(name) => {
                let [width, height, _] = (pass.texture_size)(name);
                vec![0.0, 0.0, width, height]
            }
            Feed::LoadedInputs => vec![self.loaded_input_bits().into()],
            Feed::Iteration => vec![pass.iteration as f32],
            Feed::IsTransparent => vec![f32::from(self.is_transparent())],

            Feed::Time => vec![self.time()],
            Feed::Step => self.depending_on_time(vec![self.moment.step as f32]),
            Feed::StepLength => vec![STEP_LENGTH],
            Feed::SinceLastStep if self.moment.step == 0 => self.depending_on_time(vec![0.0]),
            Feed::SinceLastStep => self.depending_on_time(vec![STEP_LENGTH]),
            Feed::Date { january } => {
                self.depending_on_time(self.job.document.date.after(self.moment.time, *january).into())
            }

            Feed::Pointer => {
                self.pointer_use.set(PointerUse::Passing);
                path.last().map_or(Vec2::splat(0.5), |[_, end]| *end).to_array().into()
            }
            Feed::SegmentCount => vec![path.len() as f32],
            Feed::Segments => path.iter().take(MAX_SEGMENTS).flatten().flat_map(Vec2::to_array).collect(),
            Feed::LastPointer => self.press(PointerUse::Resting).to_vec(),
            Feed::LastPointerShare { at_first } => {
                self.pointer_use.set(PointerUse::Resting);
                let press = self.moment.press;
                press.map_or(vec![*at_first; 2], |press| vec![press.last.x, 1.0 - press.last.y])
            }
            Feed::Press => self.press(PointerUse::Pressed).to_vec(),

            Feed::Bands => self.bands().map_err(Unfed::Unheard)?,
            Feed::WeightedLevel => vec![self.sound().weighted_level(self.moment.time).map_err(Unfed::Unheard)?],
        })
    }

    /// Marks the scene as one that moves, and returns `numbers`.
    fn depending_on_time(&self, numbers: Vec<f32>) -> Vec<f32> {
        self.has_asked_time.set(true);
        numbers
    }

    fn bands(&self) -> Result<Vec<f32>, Error> {
        let loudness = |band| self.sound().loudness(band, self.moment.time);
        [Band::Bass, Band::Mid, Band::Treble].into_iter().map(loudness).collect()
    }

    fn loaded_input_bits(&self) -> u16 {
        let mut bits = 0;
        for (bit, input) in (0..u16::BITS).zip(&self.shader().inputs) {
            if self.has_input(&input.name) {
                bits |= 1 << bit;
            }
        }
        bits
    }

    /// Shadertoy's `iMouse`: where the pointer last was, and where it was pressed, in whole pixels from the bottom left.
    /// The press's x is negative once the press is over, and its y is negative after the press's first step.
    fn press(&self, usage: PointerUse) -> [f32; 4] {
        self.pointer_use.set(usage);
        let Some(press) = self.moment.press else { return [0.0; 4] };

        // The slack keeps a typed 0.3 of 100 pixels from becoming the 29th.
        let in_pixels = |uv: Vec2| (Vec2::new(uv.x, 1.0 - uv.y) * self.size().as_vec2() + 1e-3).floor();
        let last = in_pixels(press.last);
        let start = in_pixels(press.start);
        [last.x, last.y, if press.is_held { start.x } else { -start.x }, if press.is_new { start.y } else { -start.y }]
    }
}
