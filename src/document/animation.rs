//! Slider animations, which move between two values along a waveform or with the sound.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::assets::sound::Band;
use crate::base::error::Result;
use crate::base::params::{Kind, Param, Value};

const GRAMMAR: &str = "FROM..TO SHAPE [SECONDS]";
/// The value that means "no animation" in a recorded setting.
const NO_ANIMATION: &str = "still";

#[derive(Clone, Debug, PartialEq)]
pub struct Animation {
    pub from: Value,
    pub to: Value,
    pub shape: AnimationShape,
    /// An animation without a period of its own takes the loop's length.
    pub seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AnimationShape {
    Sine,
    Triangle,
    Saw,
    Once,
    Loudness(Band),
    /// A triangle wave that holds at each end. Only a transition's `autoplay` uses it.
    TriangleWithHold,
}

impl AnimationShape {
    pub const TIME_SHAPES: [Self; 4] = [Self::Sine, Self::Triangle, Self::Saw, Self::Once];
    pub const SOUND_SHAPES: [Self; 4] = [
        Self::Loudness(Band::All),
        Self::Loudness(Band::Bass),
        Self::Loudness(Band::Mid),
        Self::Loudness(Band::Treble),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sine => "sine",
            Self::Triangle | Self::TriangleWithHold => "triangle",
            Self::Saw => "saw",
            Self::Once => "once",
            Self::Loudness(Band::All) => "level",
            Self::Loudness(Band::Bass) => "bass",
            Self::Loudness(Band::Mid) => "mid",
            Self::Loudness(Band::Treble) => "treble",
        }
    }

    fn named(name: &str) -> Result<Self, String> {
        let all = [Self::TIME_SHAPES, Self::SOUND_SHAPES].concat();
        if let Some(shape) = all.iter().find(|shape| shape.name().eq_ignore_ascii_case(name)) {
            return Ok(*shape);
        }
        let names: Vec<&str> = all.into_iter().map(Self::name).collect();
        let error = if name.is_empty() { "the shape is missing".into() } else { format!("unknown shape `{name}`") };
        Err(format!("{error}; choose from {}", names.join(", ")))
    }

    /// The interpolation factor, from 0 to 1, after some number of `periods`.
    pub(super) fn fraction(self, periods: f64, loudness: impl FnOnce(Band) -> Result<f32>) -> Result<f64> {
        const RAMP_FRACTION: f64 = 0.8;
        let triangle = 1.0 - (1.0 - 2.0 * periods.fract()).abs();
        Ok(match self {
            Self::Sine => (1.0 - (TAU * periods).cos()) / 2.0,
            Self::Triangle => triangle,
            Self::Saw => periods.fract(),
            Self::Once => periods.min(1.0),
            Self::Loudness(band) => loudness(band)?.into(),
            Self::TriangleWithHold => (0.5 + (triangle - 0.5) / RAMP_FRACTION).clamp(0.0, 1.0),
        })
    }
}

impl Animation {
    pub const PERIODS: RangeInclusive<f64> = 0.01..=3600.0;

    /// The animation of a transition's `autoplay`.
    pub fn of_transition() -> Self {
        Self {
            from: Value::Number(0.0),
            to: Value::Number(1.0),
            shape: AnimationShape::TriangleWithHold,
            seconds: Some(5.0),
        }
    }

    /// One turn of the camera, which starts at `yaw`.
    pub fn of_turntable(yaw: f32) -> Self {
        Self { from: Value::Number(yaw), to: Value::Number(yaw + 360.0), shape: AnimationShape::Saw, seconds: None }
    }

    /// Converts the endpoints to the kind of `param`, or explains why that parameter cannot be animated.
    pub fn converted_for(&self, param: &Param) -> Result<Self, String> {
        if param.kind.range().is_none() {
            return Err("only a number, a vector or a colour can move".into());
        }
        if param.restarts_simulation {
            return Err("it is read only as the simulation starts".into());
        }
        Ok(Self { from: param.kind.convert(&self.from)?, to: param.kind.convert(&self.to)?, ..*self })
    }

    /// Interpolates linearly between the endpoints.
    pub(super) fn interpolate(&self, fraction: f64, kind: &Kind) -> Value {
        let mix = |from: f32, to: f32| (f64::from(from) * (1.0 - fraction) + f64::from(to) * fraction) as f32;
        match (&self.from, &self.to) {
            (Value::Number(from), Value::Number(to)) if matches!(kind, Kind::Integer(_)) => {
                Value::Number(mix(*from, *to).round())
            }
            (Value::Number(from), Value::Number(to)) => Value::Number(mix(*from, *to)),
            (Value::Vector(from), Value::Vector(to)) => {
                Value::Vector(from.iter().zip(to).map(|(from, to)| mix(*from, *to)).collect())
            }
            _ => self.from.clone(),
        }
    }

    /// Encodes an optional animation as one value of a recorded setting.
    pub fn to_setting(animation: Option<&Self>) -> Value {
        Value::Choice(animation.map_or(NO_ANIMATION.into(), Self::to_string))
    }

    pub fn of_setting(value: &Value) -> Result<Option<Self>, String> {
        let text = value.to_string();
        if text == NO_ANIMATION { Ok(None) } else { text.parse().map(Some) }
    }
}

impl FromStr for Animation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed = || format!("`{text}` is not {GRAMMAR}, such as 0..1 sine 4");
        let words: Vec<&str> = text.split_whitespace().collect();
        // The ends may have spaces in them, so the shape is the first later word that starts with a letter.
        let is_shape = |index: &usize| words[*index].starts_with(char::is_alphabetic);
        let shape_index = (1..words.len()).find(is_shape).unwrap_or(words.len());

        let ends = words[..shape_index].join(" ");
        if ends.contains("...") {
            return Err(format!("`{ends}` can be read in two ways; put a digit on each side of the two dots"));
        }
        let (from, to) = ends.split_once("..").ok_or_else(malformed)?;
        let (shape, seconds) = match words[shape_index..] {
            [] => ("", None),
            [shape] => (shape, None),
            [shape, seconds] => (shape, Some(parse_period(seconds)?)),
            _ => return Err(malformed()),
        };
        Ok(Self { from: parse_endpoint(from), to: parse_endpoint(to), shape: AnimationShape::named(shape)?, seconds })
    }
}

impl fmt::Display for Animation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}..{} {}", self.from, self.to, self.shape.name())?;
        match self.seconds {
            Some(seconds) => write!(out, " {seconds}"),
            None => Ok(()),
        }
    }
}

fn parse_period(text: &str) -> Result<f64, String> {
    let range = Animation::PERIODS;
    let seconds = text.trim_end_matches('s').parse().ok().filter(|seconds| range.contains(seconds));
    seconds.ok_or_else(|| format!("`{text}` is not a period in the range {} to {} seconds", range.start(), range.end()))
}

/// Parses an endpoint without knowing its parameter. Anything but a list of numbers, such as `#cce6ff`, stays text.
fn parse_endpoint(text: &str) -> Value {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f32| number.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<f32>>>() {
        Some(numbers) if numbers.len() == 1 => Value::Number(numbers[0]),
        Some(numbers) => Value::Vector(numbers),
        None => Value::Choice(text.trim().into()),
    }
}
