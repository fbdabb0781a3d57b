//! How a slider moves by itself: between two ends, along a shape in time or with the sound.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::assets::sound::Band;
use crate::error::Result;
use crate::params::{Kind, Param, Value};

const GRAMMAR: &str = "FROM..TO SHAPE [SECONDS]";
/// How a record of settings spells the lack of an animation.
const STILL: &str = "still";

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
    /// A triangle that rests at each end. Only a transition's `autoplay` has this shape.
    Resting,
}

impl AnimationShape {
    pub const OF_TIME: [Self; 4] = [Self::Sine, Self::Triangle, Self::Saw, Self::Once];
    pub const OF_SOUND: [Self; 4] = [
        Self::Loudness(Band::All),
        Self::Loudness(Band::Bass),
        Self::Loudness(Band::Mid),
        Self::Loudness(Band::Treble),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sine => "sine",
            Self::Triangle | Self::Resting => "triangle",
            Self::Saw => "saw",
            Self::Once => "once",
            Self::Loudness(Band::All) => "level",
            Self::Loudness(Band::Bass) => "bass",
            Self::Loudness(Band::Mid) => "mid",
            Self::Loudness(Band::Treble) => "treble",
        }
    }

    fn named(name: &str) -> Result<Self, String> {
        let all = [Self::OF_TIME, Self::OF_SOUND].concat();
        if let Some(shape) = all.iter().find(|shape| shape.name().eq_ignore_ascii_case(name)) {
            return Ok(*shape);
        }
        let names: Vec<&str> = all.into_iter().map(Self::name).collect();
        let fault = if name.is_empty() { "the shape is missing".into() } else { format!("unknown shape `{name}`") };
        Err(format!("{fault}; choose from {}", names.join(", ")))
    }

    /// How far the slider has got from one end to the other, after some `periods`.
    pub(super) fn share(self, periods: f64, loudness: impl FnOnce(Band) -> Result<f32>) -> Result<f64> {
        const MOVING_SHARE: f64 = 0.8;
        let triangle = 1.0 - (1.0 - 2.0 * periods.fract()).abs();
        Ok(match self {
            Self::Sine => (1.0 - (TAU * periods).cos()) / 2.0,
            Self::Triangle => triangle,
            Self::Saw => periods.fract(),
            Self::Once => periods.min(1.0),
            Self::Loudness(band) => loudness(band)?.into(),
            Self::Resting => (0.5 + (triangle - 0.5) / MOVING_SHARE).clamp(0.0, 1.0),
        })
    }
}

impl Animation {
    pub const PERIODS: RangeInclusive<f64> = 0.01..=3600.0;

    /// How a transition plays by itself.
    pub fn of_transition() -> Self {
        Self { from: Value::Number(0.0), to: Value::Number(1.0), shape: AnimationShape::Resting, seconds: Some(5.0) }
    }

    /// One turn of the camera, which starts at `yaw`.
    pub fn of_turntable(yaw: f32) -> Self {
        Self { from: Value::Number(yaw), to: Value::Number(yaw + 360.0), shape: AnimationShape::Saw, seconds: None }
    }

    /// This animation with its ends as values of `param`, or else the reason why it cannot move that parameter.
    pub fn fitted(&self, param: &Param) -> Result<Self, String> {
        if param.kind.range().is_none() {
            return Err("only a number, a vector or a colour can move".into());
        }
        if param.restarts {
            return Err("it is read only as the simulation starts".into());
        }
        Ok(Self { from: param.kind.convert(&self.from)?, to: param.kind.convert(&self.to)?, ..*self })
    }

    /// The value that lies `share` of the way between the ends.
    pub(super) fn between_ends(&self, share: f64, kind: &Kind) -> Value {
        let mix = |from: f32, to: f32| (f64::from(from) * (1.0 - share) + f64::from(to) * share) as f32;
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

    /// An animation, or the lack of one, as one value in a record of settings.
    pub fn to_setting(animation: Option<&Self>) -> Value {
        Value::Choice(animation.map_or(STILL.into(), Self::to_string))
    }

    pub fn of_setting(value: &Value) -> Result<Option<Self>, String> {
        let text = value.to_string();
        if text == STILL { Ok(None) } else { text.parse().map(Some) }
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
            [shape, seconds] => (shape, Some(period(seconds)?)),
            _ => return Err(malformed()),
        };
        Ok(Self { from: end(from), to: end(to), shape: AnimationShape::named(shape)?, seconds })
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

fn period(text: &str) -> Result<f64, String> {
    let range = Animation::PERIODS;
    let seconds = text.trim_end_matches('s').parse().ok().filter(|seconds| range.contains(seconds));
    seconds.ok_or_else(|| format!("`{text}` is not a period in the range {} to {} seconds", range.start(), range.end()))
}

/// Reads one end without knowing its parameter. What is no list of numbers, such as `#cce6ff`, stays text.
fn end(text: &str) -> Value {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f32| number.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<f32>>>() {
        Some(numbers) if numbers.len() == 1 => Value::Number(numbers[0]),
        Some(numbers) => Value::Vector(numbers),
        None => Value::Choice(text.trim().into()),
    }
}
