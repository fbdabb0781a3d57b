//! Seeded random numbers, and noises that tile over the unit square.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2};

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(pub u64);

impl Random {
    /// In [0, 1).
    pub fn unit(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    fn in_cell(cell: IVec2, period: i32, seed: u64) -> Self {
        let cell = cell.rem_euclid(IVec2::splat(period));
        Self(seed << 40 | (cell.x as u64) << 20 | cell.y as u64)
    }
}

pub fn smoothstep(start: f32, end: f32, value: f32) -> f32 {
    let ramp = ((value - start) / (end - start)).clamp(0.0, 1.0);
    ramp * ramp * (3.0 - 2.0 * ramp)
}

/// Perlin's gradient noise, about -1 to 1, with `period` cells across the unit square.
pub fn perlin(uv: Vec2, period: i32, seed: u64) -> f32 {
    let point = uv * period as f32;
    let within = point - point.floor();
    let eased = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let corner = |offset: IVec2| {
        let slope = Vec2::from_angle(TAU * Random::in_cell(point.floor().as_ivec2() + offset, period, seed).unit());
        let nearness = Vec2::select(offset.cmpeq(IVec2::ONE), eased, 1.0 - eased);
        slope.dot(within - offset.as_vec2()) * nearness.element_product()
    };
    1.6 * [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(corner).iter().sum::<f32>()
}

/// Octaves of noise, each twice as fine and half as strong.
pub fn fractal(uv: Vec2, period: i32, octaves: u32, seed: u64) -> f32 {
    let octave =
        |index: u32| perlin(uv + 0.137 * index as f32, period << index, seed + u64::from(index)) / (1 << index) as f32;
    0.75 * (0..octaves).map(octave).sum::<f32>()
}

pub fn warped(uv: Vec2, period: i32, amount: f32, seed: u64) -> Vec2 {
    uv + amount * Vec2::new(fractal(uv, period, 4, seed), fractal(uv, period, 4, seed + 50))
}

/// Worley's cells. Lengths are in cells.
pub struct Cell {
    pub to_center: f32,
    pub to_border: f32,
    /// A random number that is the same all over one cell.
    pub tone: f32,
}

pub fn cells(uv: Vec2, period: i32, seed: u64) -> Cell {
    let point = uv * period as f32;
    let site = |offset: IVec2| {
        let cell = point.floor().as_ivec2() + offset;
        let mut random = Random::in_cell(cell, period, seed);
        (cell.as_vec2() + Vec2::new(random.unit(), random.unit()) - point, random.unit())
    };
    let mut sites: Vec<(Vec2, f32)> = (0..25).map(|index| site(IVec2::new(index % 5 - 2, index / 5 - 2))).collect();
    sites.sort_by(|a, b| a.0.length_squared().total_cmp(&b.0.length_squared()));
    let (nearest, tone) = sites[0];
    // A soft minimum over the borders rounds the cell's corners.
    const SHARPNESS: f32 = 22.0;
    let border =
        |(other, _): &(Vec2, f32)| (-SHARPNESS * nearest.midpoint(*other).dot((*other - nearest).normalize())).exp();
    let to_border = -sites[1..9].iter().map(border).sum::<f32>().ln() / SHARPNESS;
    Cell { to_center: nearest.length(), to_border: to_border.max(0.0), tone }
}
