//! The valley from above: the river's current, and the height that shadows reach.

use glam::{Vec2, Vec3, Vec3Swizzles, vec2, vec3};
use image::DynamicImage;

use crate::noise::smoothstep;
use crate::shapes::Model;
use crate::textures::paint;

// As in shaders/lib/valley.wgsl.
const REACH: f32 = 160.0;
const SHADOW_HEIGHTS: [f32; 2] = [-16.0, 48.0];
const TOWARDS_SUN: Vec3 = vec3(-0.7, 0.64, -0.3169);

const SIDE: usize = 768;
const FLOW_SIDE: usize = 160;

/// Numbers on a square grid over the unit square.
struct Field {
    side: usize,
    values: Vec<f32>,
}

impl Field {
    fn at(&self, uv: Vec2) -> f32 {
        let position = (uv * self.side as f32 - 0.5).clamp(Vec2::ZERO, Vec2::splat(self.side as f32 - 1.001));
        let first = position.y as usize * self.side + position.x as usize;
        let within = position.fract();
        let row = |start: usize| self.values[start] * (1.0 - within.x) + self.values[start + 1] * within.x;
        row(first) * (1.0 - within.y) + row(first + self.side) * within.y
    }
}

pub fn terrain_map(solid: &[&Model], trees: &Model) -> DynamicImage {
    let tops = heights(solid.iter().chain([&trees]).flat_map(|model| model.triangles()), SIDE);
    let ground = heights(solid.iter().flat_map(|model| model.triangles()), FLOW_SIDE);
    let potential = flow_potential(&ground);
    paint(SIDE as u32, |uv| {
        let step = 1.0 / FLOW_SIDE as f32;
        let slope = [Vec2::X, Vec2::Y].map(|axis| potential.at(uv + axis * step) - potential.at(uv - axis * step));
        // The current slackens in the shallows.
        let current =
            (0.35 * Vec2::from(slope)).clamp_length_max(1.0) * (0.25 + 0.75 * smoothstep(1.0, -5.0, ground.at(uv)));
        let [lowest, highest] = SHADOW_HEIGHTS;
        // Beyond the map its edge is repeated, so the edge holds no shadow.
        let shadow = (shadow_height(&tops, uv) - lowest) / (highest - lowest)
            * smoothstep(0.499, 0.48, (uv - 0.5).abs().max_element());
        (0.5 + 0.5 * current).extend(shadow).extend(1.0)
    })
}

/// The highest surface over each cell.
fn heights(triangles: impl Iterator<Item = [Vec3; 3]>, side: usize) -> Field {
    let mut values = vec![SHADOW_HEIGHTS[0]; side * side];
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| (corner.xz() / (2.0 * REACH) + 0.5) * side as f32 - 0.5);
        let area = (b - a).perp_dot(c - a);
        let low = a.min(b).min(c).ceil().max(Vec2::ZERO);
        let high = a.max(b).max(c).min(Vec2::splat(side as f32 - 1.0));
        for (x, y) in (low.y as i32..=high.y as i32).flat_map(|y| (low.x as i32..=high.x as i32).map(move |x| (x, y))) {
            let point = vec2(x as f32, y as f32);
            let weights =
                vec3((c - b).perp_dot(point - b), (a - c).perp_dot(point - c), (b - a).perp_dot(point - a)) / area;
            if area.abs() > 1e-6 && weights.min_element() >= 0.0 {
                let value = &mut values[y as usize * side + x as usize];
                *value = value.max(weights.dot(corners.map(|corner| corner.y).into()));
            }
        }
    }
    Field { side, values }
}

/// Whatever is lower than this at `uv` has something between it and the sun.
fn shadow_height(tops: &Field, uv: Vec2) -> f32 {
    let rays = (3..140).map(|step| TOWARDS_SUN * 0.5 * step as f32);
    rays.map(|ray| tops.at(uv + ray.xz() / (2.0 * REACH)) - ray.y).fold(f32::MIN, f32::max)
}

/// Potential flow from one end of the map to the other, which parts round all that is in its way.
fn flow_potential(ground: &Field) -> Field {
    const OVER_RELAXATION: f32 = 1.9;
    let side = ground.side;
    let openness: Vec<f32> = ground.values.iter().map(|height| (-height).clamp(0.002, 4.0)).collect();
    let mut values: Vec<f32> = (0..side * side).map(|cell| (cell / side) as f32).collect();
    for _ in 0..1500 {
        for cell in side..side * (side - 1) {
            let neighbours = [cell - 1, cell + 1, cell - side, cell + side]
                .map(|other| (values[other], openness[cell].min(openness[other])));
            let total: f32 = neighbours.iter().map(|(_, weight)| weight).sum();
            let balanced = neighbours.iter().map(|(value, weight)| value * weight).sum::<f32>() / total;
            values[cell] += OVER_RELAXATION * (balanced - values[cell]);
        }
    }
    Field { side, values }
}
