//! The `vec3` values in one pixel's history, and the marches among them.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::compiler::trace::history::{PixelHistory, StepEvent, StepSite};

/// The sine of the largest angle between two directions that count as the same.
pub const ANGLE_TOLERANCE: f64 = 2e-3;
/// The first march is near the start of a history.
const MAX_WRITES: usize = 20_000;

/// One step that gave a `vec3` variable a value.
#[derive(Clone, Copy)]
pub struct Write {
    pub step: usize,
    pub site: usize,
    pub value: DVec3,
}

/// Three or more successive values of one site, on a line.
pub struct March {
    pub first: Write,
    pub direction: DVec3,
    /// How far the site's values stay on the line.
    pub length: f64,
}

pub struct Pixel<'a> {
    pub history: &'a PixelHistory,
    pub writes: Vec<Write>,
    pub by_site: BTreeMap<usize, Vec<Write>>,
}

/// The points at which a pixel first called `function`, for as long as they lie on one line.
pub fn calls_along_ray(history: &PixelHistory, function: &str) -> Vec<DVec3> {
    let pixel = Pixel::of(history);
    let is_argument = |march: &March| {
        let site = pixel.site(march.first);
        site.event == StepEvent::Argument && site.function == function
    };
    let Some(March { first, direction, .. }) = pixel.marches().into_iter().find(is_argument) else { return Vec::new() };
    let points = pixel.by_site[&first.site].iter().filter(|write| write.step >= first.step).map(|write| write.value);
    points.take_while(|point| is_on_line(*point, first.value, direction)).collect()
}

impl<'a> Pixel<'a> {
    pub fn of(history: &'a PixelHistory) -> Self {
        let write_of = |(index, &step)| {
            let site: &StepSite = history.site_of(step);
            let numbers = site.is_point().then(|| history.numbers_of(step).collect::<Vec<_>>())?;
            Some(Write { step: index, site: step.site, value: DVec3::from_slice(&numbers) })
        };
        let writes: Vec<Write> = history.steps.iter().enumerate().filter_map(write_of).take(MAX_WRITES).collect();
        let mut by_site: BTreeMap<usize, Vec<Write>> = BTreeMap::new();
        for write in &writes {
            by_site.entry(write.site).or_default().push(*write);
        }
        Self { history, writes, by_site }
    }

    pub fn site(&self, write: Write) -> &'a StepSite {
        &self.history.sites[write.site].1
    }

    /// The first march of each site, in the order in which they start.
    pub fn marches(&self) -> Vec<March> {
        let march_of = |writes: &Vec<Write>| {
            let mut points = writes.clone();
            points.dedup_by_key(|write| write.value);
            points.array_windows().enumerate().find_map(|(index, [first, _, third])| {
                let direction = (third.value - first.value).try_normalize()?;
                let offsets = points[index + 1..].iter().map(|point| point.value - first.value);
                let length = offsets.take_while(|offset| is_parallel(*offset, direction)).last()?.length();
                Some(March { first: *first, direction, length })
            })
        };
        let mut marches: Vec<March> = self.by_site.values().filter_map(march_of).collect();
        marches.sort_by_key(|march| march.first.step);
        marches
    }
}

pub fn is_parallel(vector: DVec3, direction: DVec3) -> bool {
    vector.dot(direction) > 0.0 && vector.cross(direction).length() <= ANGLE_TOLERANCE * vector.length()
}

pub fn is_on_line(point: DVec3, start: DVec3, direction: DVec3) -> bool {
    point.distance(start) <= 1e-5 * point.length() || is_parallel(point - start, direction)
}
