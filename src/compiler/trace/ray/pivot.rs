//! Measures the point that a free camera turns about, and which way is up.

use glam::DVec3;

use super::pixel::{Pixel, Write, is_on_line, is_parallel};
use crate::compiler::trace::history::PixelHistory;
use crate::document::{FreeCamera, RayVariable};

/// The pivot's distance when no ray shows any.
const DEFAULT_DISTANCE: f64 = 3.0;

/// The camera for these variables. Returns `None` if the centre pixel does not write the direction on its line.
pub fn measure(histories: &[PixelHistory], [origin, direction]: [RayVariable; 2]) -> Option<FreeCamera> {
    let pixels: Vec<Pixel<'_>> = histories.iter().map(Pixel::of).collect();
    let forward = |pixel: &Pixel<'_>| pixel.write_of(&direction)?.value.try_normalize();
    let eye = |pixel: &Pixel<'_>| Some(pixel.write_of(&origin)?.value);
    let mut up = forward(pixels.first()?)? - pixels.get(1).and_then(forward).unwrap_or(DVec3::NEG_Y);
    if up == DVec3::ZERO {
        up = eye(&pixels[0])? - eye(pixels.get(1)?)?;
    }

    let depths: Vec<Vec<f64>> =
        pixels.iter().map(|pixel| pixel.depths(&origin, &direction).unwrap_or_default()).collect();
    let mut hits: Vec<f64> = depths.iter().filter_map(|depths| hit_depth(depths)).collect();
    hits.sort_by(f64::total_cmp);
    let distance = hit_depth(&depths[0]).or(hits.first().copied()).or(closest_approach(&depths[0]));
    let distance = distance.unwrap_or(DEFAULT_DISTANCE) as f32;
    Some(FreeCamera { origin, direction, distance, up: nearest_axis(up).as_vec3().to_array() })
}

impl Pixel<'_> {
    /// The value that the first visit of its line leaves in a variable.
    fn write_of(&self, variable: &RayVariable) -> Option<Write> {
        let is_named = |write: &Write| {
            variable.is_on(&self.history.sites[write.site].0) && self.site(*write).name == variable.name
        };
        let firsts = || self.by_site.values().map(|writes| writes[0]).filter(is_named);
        // A golfed line may go on to march the same variable, in a loop.
        firsts().rfind(|write| !self.site(*write).is_repeated).or(firsts().next())
    }

    /// How far along the ray each marched point is.
    fn depths(&self, origin: &RayVariable, direction: &RayVariable) -> Option<Vec<f64>> {
        let written = self.write_of(direction)?;
        let forward = written.value.try_normalize()?;
        // A constant is in no history, but the march starts there.
        let start_of_march =
            || self.marches().iter().find(|march| is_parallel(march.direction, forward)).map(|march| march.first);
        let eye = self.write_of(origin).or_else(start_of_march)?.value;

        let depths_of = |writes: &Vec<Write>| -> Vec<f64> {
            let points = writes.iter().filter(|write| write.step > written.step).map(|write| write.value);
            points
                .take_while(|point| is_on_line(*point, eye, forward))
                .map(|point| (point - eye).dot(forward))
                .collect()
        };
        let has_moved =
            |depths: &Vec<f64>| depths.iter().any(|depth| *depth > 0.0 && (*depth != depths[0] || depths.len() == 1));
        self.by_site.values().rev().map(depths_of).filter(has_moved).max_by_key(Vec::len)
    }
}

/// A march that hits something ends with steps that shrink. One that misses speeds up, or keeps its pace.
fn hit_depth(depths: &[f64]) -> Option<f64> {
    let last = *depths.last()?;
    let has_converged = match *depths {
        [.., first, second, _] => {
            let last_step = (last - second).abs();
            (last_step <= 0.9 * (second - first).abs() && last_step < 0.1 * last) || last_step < 2e-3 * last
        }
        _ => true,
    };
    (has_converged && last > 0.0).then_some(last)
}

/// Where the march took its shortest step, and so passed closest to something. With even steps, that is its middle.
fn closest_approach(depths: &[f64]) -> Option<f64> {
    let step = |pair: &&[f64; 2]| (pair[1] - pair[0]).abs();
    let middle = *depths.get(depths.len() / 2)?;
    let first_step = step(&depths.first_chunk()?);
    let shortest = depths.array_windows().min_by(|a, b| step(a).total_cmp(&step(b)));
    Some(shortest.filter(|pair| step(pair) < 0.9 * first_step).map_or(middle, |pair| pair[0]))
        .filter(|depth| *depth > 0.0)
}

/// Most scenes have y up, so y wins even for a camera that looks steeply down.
fn nearest_axis(up: DVec3) -> DVec3 {
    const MIN_Y: f64 = 0.4;
    let index = if up.y.abs() > MIN_Y * up.length() { 1 } else { up.abs().max_position() };
    DVec3::AXES[index] * up[index].signum()
}
