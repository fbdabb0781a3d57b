//! Parses the values of options. An error says what was expected.

use std::num::NonZeroU32;

use glam::{UVec2, Vec2};

use crate::base::math::axis::Axis;
use crate::compiler::trace::COUNT_VISITS;
use crate::document::{KeyPress, Loop, MAX_TIME, Orbit, PointerSample, RayVariable};
use crate::export::motion::FPS_RANGE;

/// A ray's origin and direction, or `None` to find them.
#[derive(Clone, Debug)]
pub struct RayArg(pub Option<[RayVariable; 2]>);

/// A visit number, or `None` for the last visit.
#[derive(Clone, Copy, Debug)]
pub struct VisitArg(pub Option<NonZeroU32>);

pub fn amount(text: &str) -> Result<f64, String> {
    within(text, 0.0, 1.0)
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

fn within(text: &str, min: f64, max: f64) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| (min..=max).contains(number));
    number.ok_or_else(|| format!("expected a number in the range {min} to {max}"))
}

pub fn time(text: &str) -> Result<f64, String> {
    within(text, 0.0, MAX_TIME)
}

pub fn loop_length(text: &str) -> Result<f64, String> {
    within(text, *Loop::LENGTHS.start(), *Loop::LENGTHS.end())
}

pub fn fps(text: &str) -> Result<f64, String> {
    within(text, *FPS_RANGE.start(), *FPS_RANGE.end())
}

/// The upper limit depends on the adapter, and is checked later.
pub fn size(text: &str) -> Result<UVec2, String> {
    let side = |side: &str| side.trim().parse().ok().filter(|&side: &u32| side > 0);
    if let Some((width, height)) = text.split_once(['x', 'X', '×'])
        && let Some(width) = side(width)
        && let Some(height) = side(height)
    {
        return Ok(UVec2::new(width, height));
    }
    Err("expected a size such as 1280x720, with each side from 1 to the adapter's limit".into())
}

pub fn visit(text: &str) -> Result<VisitArg, String> {
    match text.trim() {
        "first" => Ok(VisitArg(Some(NonZeroU32::MIN))),
        "last" => Ok(VisitArg(None)),
        number => match number.parse() {
            Ok(number) if (1..COUNT_VISITS).contains(&number) => Ok(VisitArg(NonZeroU32::new(number))),
            _ => Err("expected first, last, or a number from 1".into()),
        },
    }
}

pub fn pixel(text: &str) -> Result<UVec2, String> {
    let whole = |number: &str| number.trim().parse().ok();
    let pixel = text.split_once(',').and_then(|(x, y)| Some(UVec2::new(whole(x)?, whole(y)?)));
    pixel.ok_or_else(|| "expected X,Y in whole pixels, with 0,0 at the top left".into())
}

pub fn sample(text: &str) -> Result<PointerSample, String> {
    match numbers(text).as_deref() {
        Some(&[time @ 0.0..=MAX_TIME, x @ 0.0..=1.0, y @ 0.0..=1.0]) => {
            Ok(PointerSample { time, position: Vec2::new(x as f32, y as f32) })
        }
        _ => Err(format!("expected T,X,Y with T in the range 0 to {MAX_TIME}, and X and Y in the range 0 to 1")),
    }
}

pub fn key_press(text: &str) -> Result<KeyPress, String> {
    let (key, times) = text.split_once(',').unwrap_or((text, ""));
    match numbers(times).as_deref() {
        Some(&[from @ 0.0..=MAX_TIME, to]) if from <= to => Ok(KeyPress { key: key.parse()?, from, to }),
        _ => Err(format!("expected KEY,FROM,TO with FROM in the range 0 to {MAX_TIME}, and TO not before it")),
    }
}

pub fn duration(text: &str) -> Result<f64, String> {
    within(text, 0.001, MAX_TIME)
}

pub fn orbit(text: &str) -> Result<Orbit, String> {
    let numbers: Vec<f32> = numbers(text).unwrap_or_default().into_iter().map(|number| number as f32).collect();
    let orbit = Orbit::from_numbers(&numbers);
    orbit.filter(|orbit| orbit.is_valid()).ok_or_else(|| format!("expected three or six numbers: {}", Orbit::RANGES))
}

pub fn ray(text: &str) -> Result<RayArg, String> {
    if text == "auto" {
        return Ok(RayArg(None));
    }
    let (origin, direction) = text.split_once(',').ok_or("expected auto, or two variables such as 12:ro,13:rd")?;
    Ok(RayArg(Some([origin.parse()?, direction.parse()?])))
}

pub fn plane(text: &str) -> Result<(Axis, f32), String> {
    let (axis, offset) = text.split_once('=').unwrap_or((text, "0"));
    match (<Axis as clap::ValueEnum>::from_str(axis.trim(), true), within(offset, -1e9, 1e9)) {
        (Ok(axis), Ok(offset)) => Ok((axis, offset as f32)),
        _ => Err("expected x, y or z and an offset, such as y=0.5".into()),
    }
}

pub fn extent(text: &str) -> Result<f64, String> {
    within(text, 1e-4, 1e6)
}

pub fn center(text: &str) -> Result<[f32; 2], String> {
    match numbers(text).as_deref() {
        Some(&[a @ -1e9..=1e9, b @ -1e9..=1e9]) => Ok([a as f32, b as f32]),
        _ => Err("expected two numbers, such as 0,1.5".into()),
    }
}
