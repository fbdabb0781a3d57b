//! Packs uniforms from their fields' sources, at the offsets that naga reports. No Rust struct mirrors a uniform.

use glam::{UVec2, Vec2};
use naga::ScalarKind;

use super::Planner;
use crate::assets::sound::Band;
use crate::base::error::Error;
use crate::base::params::{self, Value};
use crate::compiler::shader::{UniformField, UniformSource, VideoProperty};
use crate::document::{MAX_SEGMENTS, STEPS_PER_SECOND};
use crate::render::plan::TextureSource;
use crate::render::{PointerMode, TextureRef};

const STEP_LENGTH: f32 = (1.0 / STEPS_PER_SECOND) as f32;

/// A uniform's field that a script has set.
pub struct ScriptField {
    /// The name has the form `variable.field`.
    pub name: &'static str,
    pub numbers: Vec<f32>,
}

/// The properties of the current pass that uniforms can read.
pub struct PassContext<'a> {
    pub size: UVec2,
    pub is_bottom_first: bool,
    pub iteration: u32,
    pub from_script: &'a [ScriptField],
    /// Finds what a texture variable is bound to.
    pub texture: &'a dyn Fn(&str) -> Option<TextureRef>,
}

impl PassContext<'_> {
    fn texture_size(&self, name: &str) -> [f32; 3] {
        (self.texture)(name).map_or([0.0; 3], |texture| texture.extent())
    }
}

/// Why a uniform cannot be filled.
pub enum UniformError<'a> {
    /// The script should have set the field of this name.
    Unset(&'a str),
    Sound(Error),
}

impl Planner<'_> {
    /// The words of a uniform of `size` bytes.
    pub(super) fn uniform<'f>(
        &self,
        size: usize,
        fields: &'f [UniformField],
        pass: &PassContext<'_>,
    ) -> Result<Vec<u32>, UniformError<'f>> {
        let mut words = vec![0; size / 4];
        for field in fields {
            for (&offset, word) in field.word_offsets.iter().zip(self.words_of(field, pass)?) {
                words[offset] = word;
            }
        }
        Ok(words)
    }

    fn words_of<'f>(&self, field: &'f UniformField, pass: &PassContext<'_>) -> Result<Vec<u32>, UniformError<'f>> {
        let as_word = |number: f32| match field.scalar {
            ScalarKind::Uint => number as u32,
            ScalarKind::Sint => (number as i32).cast_unsigned(),
            _ => number.to_bits(),
        };
        // An object selection uses all 32 bits, so it must not be converted through a float.
        let uniform_source = match &field.source {
            UniformSource::Overridable(name, default)
                if self.values.get(name).is_none_or(|value| *value == Value::FromHost) =>
            {
                default
            }
            other => other,
        };
        if let UniformSource::RawWords(words) = uniform_source {
            return Ok(words.clone());
        }
        Ok(match self.code(uniform_source) {
            Some(code) if field.scalar == ScalarKind::Float => vec![as_word(code.cast_signed() as f32)],
            Some(code) => vec![code],
            None => self.numbers(uniform_source, pass)?.into_iter().map(as_word).collect(),
        })
    }

    /// The integer for a boolean, a choice or an object selection.
    fn code(&self, uniform_source: &UniformSource) -> Option<u32> {
        let (UniformSource::Param(name) | UniformSource::Overridable(name, _)) = uniform_source else { return None };
        match self.values.get(name)? {
            Value::Number(_) | Value::Vector(_) => None,
            value => params::find(&self.shader().params, name).ok()?.kind.code(value),
        }
    }

    fn numbers<'f>(
        &self,
        uniform_source: &'f UniformSource,
        pass: &PassContext<'_>,
    ) -> Result<Vec<f32>, UniformError<'f>> {
        let size = pass.size.as_vec2();
        let path = &self.frame_state.path;
        Ok(match uniform_source {
            UniformSource::Param(name) | UniformSource::Overridable(name, _) => self.numbers_of(name).to_vec(),
            UniformSource::Script(name) => {
                let set = pass.from_script.iter().find(|field| field.name == name);
                set.ok_or(UniformError::Unset(name))?.numbers.clone()
            }
            UniformSource::Constant(numbers) => numbers.clone(),
            UniformSource::Composite | UniformSource::RawWords(_) => Vec::new(),
            UniformSource::Dragged => {
                self.job.document.drag.iter().flat_map(|drag| &drag.numbers).map(|number| number.value).collect()
            }

            UniformSource::FrameSize => self.size().as_vec2().to_array().into(),
            UniformSource::PassSize => vec![size.x, size.y, 1.0],
            UniformSource::PixelSize => size.recip().to_array().into(),
            UniformSource::PixelHeight => vec![size.y.recip()],
            UniformSource::Aspect => vec![self.aspect()],
            UniformSource::AspectVector => vec![self.aspect(), 1.0],
            UniformSource::Unit => vec![self.unit()],
            UniformSource::FlipY if pass.is_bottom_first => vec![0.0, 1.0],
            UniformSource::FlipY => vec![size.y, -1.0],
            UniformSource::TextureSizes(names) => names.iter().flat_map(|name| pass.texture_size(name)).collect(),
            UniformSource::TexelSize(name) => pass.texture_size(name).map(|side| side.max(1.0).recip()).into(),
            UniformSource::Video(property, names) => {
                names.iter().map(|name| self.video_property(*property, (pass.texture)(name))).collect()
            }
            UniformSource::TextureRect(name) => {
                let [width, height, _] = pass.texture_size(name);
                vec![0.0, 0.0, width, height]
            }
            UniformSource::LoadedInputs => vec![self.loaded_input_bits().into()],
            UniformSource::Iteration => vec![pass.iteration as f32],
            UniformSource::IsTransparent => vec![f32::from(self.is_transparent())],

            UniformSource::Time => vec![self.time()],
            UniformSource::Step => self.mark_time_dependent(vec![self.frame_state.step as f32]),
            UniformSource::StepLength => vec![STEP_LENGTH],
            UniformSource::SinceLastStep if self.frame_state.step == 0 => self.mark_time_dependent(vec![0.0]),
            UniformSource::SinceLastStep => self.mark_time_dependent(vec![STEP_LENGTH]),
            UniformSource::Date { january } => {
                self.mark_time_dependent(self.job.document.date.after(self.frame_state.time, *january).into())
            }

            UniformSource::Pointer => {
                self.pointer_mode.set(PointerMode::Hover);
                path.last().map_or(Vec2::splat(0.5), |[_, end]| *end).to_array().into()
            }
            UniformSource::SegmentCount => vec![path.len() as f32],
            UniformSource::Segments => path.iter().take(MAX_SEGMENTS).flatten().flat_map(Vec2::to_array).collect(),
            UniformSource::LastPointer => self.shadertoy_mouse(PointerMode::HoverAndHold).to_vec(),
            UniformSource::LastPointerNormalized { initial } => {
                self.pointer_mode.set(PointerMode::HoverAndHold);
                let press = self.frame_state.press;
                press.map_or(vec![*initial; 2], |press| vec![press.last.x, 1.0 - press.last.y])
            }
            UniformSource::ShadertoyMouse => self.shadertoy_mouse(PointerMode::Drag).to_vec(),

            UniformSource::IsPointerHeld => vec![f32::from(self.shadertoy_mouse(PointerMode::HoverAndHold)[2] > 0.0)],
            UniformSource::Bands | UniformSource::WeightedLevel | UniformSource::MeanSpectrum => {
                self.levels(uniform_source).map_err(UniformError::Sound)?
            }
        })
    }

    /// Marks the scene as time-dependent, and returns `numbers`.
    fn mark_time_dependent(&self, numbers: Vec<f32>) -> Vec<f32> {
        self.has_read_time.set(true);
        numbers
    }

    fn video_property(&self, property: VideoProperty, texture: Option<TextureRef>) -> f32 {
        let Some(TextureSource::Video(video, index, _)) = texture.map(|texture| texture.source) else {
            return if property == VideoProperty::Time { self.time() } else { 1.0 };
        };
        let timing = &video.0.timing;
        match property {
            VideoProperty::Time if video.0.is_placeholder() || self.frame_state.composition.is_still => self.time(),
            VideoProperty::Time => timing.position_at(self.frame_state.time) as f32,
            VideoProperty::Duration => timing.seconds as f32,
            VideoProperty::Rate => (timing.starts.len() as f64 / timing.seconds) as f32,
            VideoProperty::FrameIndex => index as f32,
            VideoProperty::FrameCount => timing.starts.len() as f32,
        }
    }

    fn levels(&self, uniform_source: &UniformSource) -> Result<Vec<f32>, Error> {
        let sound = self.sound();
        let time = self.sound_time();
        match uniform_source {
            UniformSource::WeightedLevel => Ok(vec![sound.weighted_level(time)?]),
            UniformSource::MeanSpectrum => Ok(vec![sound.mean_spectrum(time)?]),
            _ => [Band::Bass, Band::Mid, Band::Treble].into_iter().map(|band| sound.loudness(band, time)).collect(),
        }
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
    fn shadertoy_mouse(&self, mode: PointerMode) -> [f32; 4] {
        self.pointer_mode.set(mode);
        let Some(press) = self.frame_state.press else { return [0.0; 4] };

        // The epsilon keeps a typed 0.3 of 100 pixels from rounding down to 29.
        let in_pixels = |uv: Vec2| (Vec2::new(uv.x, 1.0 - uv.y) * self.size().as_vec2() + 1e-3).floor();
        let last = in_pixels(press.last);
        let start = in_pixels(press.start);
        [last.x, last.y, if press.is_held { start.x } else { -start.x }, if press.is_new { start.y } else { -start.y }]
    }
}
