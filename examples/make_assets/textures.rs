//! The tiling textures, and the window's icon.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4, vec2, vec3};
use image::{DynamicImage, Rgba, RgbaImage};

use crate::noise::{cells, fractal, perlin, smoothstep, warped};

/// Paints a square image from a function of uv.
pub fn paint(side: u32, color: impl Fn(Vec2) -> Vec4) -> DynamicImage {
    let texel = |x, y| color((vec2(x as f32, y as f32) + 0.5) / side as f32);
    let image =
        RgbaImage::from_fn(side, side, |x, y| Rgba(texel(x, y).to_array().map(|value| (255.0 * value).round() as u8)));
    if image.pixels().all(|pixel| pixel[3] == 255) {
        DynamicImage::from(image).into_rgb8().into()
    } else {
        image.into()
    }
}

/// A colour along evenly spaced stops.
fn gradient(stops: &[Vec3], position: f32) -> Vec3 {
    let scaled = position.clamp(0.0, 0.9999) * (stops.len() - 1) as f32;
    stops[scaled as usize].lerp(stops[scaled as usize + 1], scaled.fract())
}

pub fn lava_tile() -> DynamicImage {
    const GLOW: [Vec3; 6] = [
        Vec3::ZERO,
        vec3(0.3, 0.0, 0.0),
        vec3(0.68, 0.13, 0.02),
        vec3(0.92, 0.33, 0.05),
        vec3(1.0, 0.48, 0.09),
        vec3(1.0, 0.72, 0.3),
    ];
    let relief = |uv| fractal(uv, 16, 4, 30) - 1.2 * perlin(uv, 9, 37).abs();
    paint(512, |uv| {
        let bent = warped(uv, 4, 0.045, 1);
        let plate = cells(bent, 4, 10);
        let width = 0.026 + 0.1 * smoothstep(-0.6, 0.8, perlin(uv, 3, 20));
        let vein =
            (-(plate.to_border / width).powf(1.3)).exp() * (0.74 + 2.2 * width) * (1.0 + 0.16 * fractal(uv, 20, 3, 21));
        let crack = (-cells(bent, 11, 11).to_border / 0.035).exp() * 0.6 * smoothstep(-0.5, 0.7, perlin(uv, 4, 22));
        let warmth = 0.26 * (-plate.to_border / 0.13).exp();
        let heat = vein.max(crack).max(warmth) + 0.2 * vein.min(crack);
        let slope = 1.1 * (relief(uv) - relief(uv + 0.003));
        let rock = vec3(0.205, 0.165, 0.145) * (0.9 + 0.2 * plate.tone + 1.4 * slope + 0.14 * relief(uv)).max(0.3);
        (rock * (1.0 - smoothstep(0.1, 0.5, heat)) + gradient(&GLOW, heat)).extend(1.0)
    })
}

pub fn cloud() -> DynamicImage {
    paint(256, |uv| {
        // Red moves only the heat and may be bold; green and blue bend the crust.
        let push = vec3(0.1 * fractal(uv, 2, 2, 1), 0.13 * fractal(uv, 2, 2, 11), 0.2 * fractal(uv, 2, 2, 21));
        (0.5 + push).extend(0.3 + 0.7 * smoothstep(-0.55, 0.55, fractal(uv, 2, 4, 31)))
    })
}

pub fn cube_face() -> DynamicImage {
    const SIDE: u32 = 512;
    const NAVY: Vec3 = vec3(0.07, 0.13, 0.27);
    const CREAM: Vec3 = vec3(0.99, 0.94, 0.83);
    const CORAL: Vec3 = vec3(0.95, 0.3, 0.2);
    const AMBER: Vec3 = vec3(1.0, 0.72, 0.16);
    const TEAL: Vec3 = vec3(0.0, 0.56, 0.6);
    paint(SIDE, |uv| {
        let lay =
            |below: Vec3, above: Vec3, outside: f32| below.lerp(above, (0.5 - outside * SIDE as f32).clamp(0.0, 1.0));
        // Two sets of arcs from opposite corners, and a dot between them.
        let mut color = NAVY;
        for (corner, bands) in
            [(vec2(0.06, 0.94), [CORAL, AMBER, CREAM, NAVY]), (vec2(0.94, 0.06), [TEAL, CREAM, TEAL, NAVY])]
        {
            let widest = if corner.x < 0.5 { 0.74 } else { 0.42 };
            for (band, share) in bands.into_iter().zip([1.0, 0.75, 0.5, 0.27]) {
                color = lay(color, band, uv.distance(corner) - widest * share);
            }
        }
        let to_edge = 0.5 - (uv - 0.5).abs().max_element();
        color = lay(lay(color, NAVY, to_edge - 0.06), CREAM, (to_edge - 0.036).abs() - 0.005);
        color.extend(1.0)
    })
}

pub fn foam() -> DynamicImage {
    let lace = paint(512, |uv| {
        let bent = warped(uv, 5, 0.03, 3);
        let hole = |period, seed, width: f32| {
            let cell = cells(bent, period, seed);
            smoothstep(0.035, width, cell.to_border) * smoothstep(0.95, 0.5, cell.to_center) * (0.4 + 0.6 * cell.tone)
        };
        let foam = (1.0 - hole(11, 4, 0.11)) * (1.0 - 0.45 * hole(26, 5, 0.25)) + 0.12 + 0.08 * fractal(uv, 6, 3, 6);
        Vec3::splat(foam).extend(1.0)
    });
    lace.into_luma8().into()
}

pub fn ripples() -> DynamicImage {
    const STEP: f32 = 1.0 / 256.0;
    let height = |uv| fractal(warped(uv, 3, 0.02, 8), 8, 3, 7);
    paint(256, |uv| {
        let slope = vec2(height(uv + Vec2::X * STEP) - height(uv), height(uv + Vec2::Y * STEP) - height(uv));
        let caustic = (-cells(warped(uv, 6, 0.03, 9), 11, 12).to_border / 0.07).exp();
        (0.5 + 2.6 * slope).extend(caustic).extend(1.0)
    })
}

/// A lens of warm and cool light on a dark tile.
pub fn icon() -> DynamicImage {
    const RING: [Vec3; 4] = [vec3(1.0, 0.75, 0.3), vec3(1.0, 0.4, 0.25), vec3(0.8, 0.3, 0.8), vec3(0.3, 0.7, 1.0)];
    paint(128, |uv| {
        let point = uv - 0.5;
        let from_ring = (point.length() - 0.27).abs();
        let hue = gradient(
            &RING,
            (point.to_angle() / TAU + 0.375).rem_euclid(1.0).mul_add(2.0, -1.0).abs().mul_add(-1.0, 1.0),
        );
        let light = hue * (smoothstep(0.06, 0.048, from_ring) + 0.4 * (-from_ring / 0.06).exp());
        let pupil = smoothstep(0.085, 0.073, point.length());
        let outside_tile = (point.abs() - 0.27).max(Vec2::ZERO).length() - 0.22;
        (vec3(0.07, 0.075, 0.1) + light + pupil).extend(smoothstep(0.006, -0.006, outside_tile))
    })
}
