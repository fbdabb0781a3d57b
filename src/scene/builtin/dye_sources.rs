//! The three sources that add velocity and dye to `fluid`.

use std::f32::consts::TAU;

use glam::Vec2;

use crate::base::error::Result;
use crate::render::{PassBuilder, Planner};

/// A source's lengths are in frame heights, and its position is relative to the frame's centre.
#[derive(Clone, Copy)]
pub struct DyeSource {
    center: Vec2,
    velocity: Vec2,
    radius: f32,
    hue: f32,
}

/// A source that lies far outside the frame, and so does nothing.
const IDLE: DyeSource = DyeSource { center: Vec2::splat(1e4), velocity: Vec2::ZERO, radius: 1.0, hue: 0.0 };

/// Whether the fluid starts full of bands of dye.
pub fn is_marbled(planner: &Planner<'_>) -> Result<bool> {
    Ok(planner.is_on("emitter")? && planner.choice("opening")? == "marbled")
}

/// The sources at the current time.
pub fn current(planner: &Planner<'_>) -> Result<[DyeSource; 3]> {
    if !planner.is_on("emitter")? {
        return Ok([IDLE; 3]);
    }
    let source = match planner.choice("source")? {
        "chimney" => chimney,
        "drops" => ink_drop,
        _ if is_marbled(planner)? => jet,
        _ => bursting_jet,
    };
    Ok([0.0, 1.0, 2.0].map(|index| source(index, planner.time(), planner.aspect())))
}

/// Three jets circle the centre and sweep across it, so that their streams collide.
fn jet(index: f32, time: f32, aspect: f32) -> DyeSource {
    let bearing = TAU * index / 3.0 + 0.35 * time + 0.4;
    let aim = bearing + 0.5 * TAU + 0.6 * (1.1 * time + 2.0 * index).sin();
    DyeSource {
        center: Vec2::from_angle(bearing) * Vec2::new(0.33 * aspect, 0.33),
        velocity: Vec2::from_angle(aim) * 0.9,
        radius: 0.065,
        hue: [0.54, 0.9, 0.08][index as usize] + 0.02 * time + 0.05 * (2.4 * time + 2.0 * index).sin(),
    }
}

/// This jet starts wide, so that the first second is not empty.
fn bursting_jet(index: f32, time: f32, aspect: f32) -> DyeSource {
    let jet = jet(index, time, aspect);
    DyeSource { radius: jet.radius + 0.13 * (-2.5 * time).exp(), ..jet }
}

fn chimney(index: f32, time: f32, _aspect: f32) -> DyeSource {
    let waver = ((2.3 + index) * time + index).sin();
    let center = Vec2::new(0.035 * (index - 1.0), -0.44);
    DyeSource { center, velocity: Vec2::new(0.12 * waver, 0.3), radius: 0.04, hue: 0.05 * time + 0.08 * index }
}

/// The three sources take turns to release a drop, at a new position and in a new hue.
fn ink_drop(index: f32, time: f32, aspect: f32) -> DyeSource {
    const PERIOD: f32 = 1.8;
    const GOLDEN_RATIO: f32 = 0.618_034;
    let cycles = time / PERIOD + 1.0 - index / 3.0;
    let number = 3.0 * cycles.floor() + index;
    if cycles.fract() > 0.35 {
        return IDLE;
    }
    let center = Vec2::new(((number * GOLDEN_RATIO + 0.6).fract() - 0.5) * 0.7 * aspect, 0.4);
    DyeSource { center, velocity: Vec2::new(0.15 * number.sin(), -0.9), radius: 0.05, hue: 0.29 * number + 0.72 }
}

pub fn bind<'p, 'a>(pass: PassBuilder<'p, 'a>, sources: &[DyeSource; 3]) -> PassBuilder<'p, 'a> {
    let motions = sources.map(|DyeSource { center, velocity, .. }| [center.x, center.y, velocity.x, velocity.y]);
    pass.set("sources.motions", motions.as_flattened())
        .set("sources.radii", sources.map(|source| source.radius))
        .set("sources.hues", sources.map(|source| source.hue))
}
