//! Finds a raymarcher's ray in the histories of a few pixels, without looking at any name.
//!
//! The marched points lie on a line. Its direction is a variable that differs between pixels, and its origin is one that
//! does not. An orthographic camera has it the other way round.

use std::collections::BTreeMap;

use glam::{DVec3, Vec2};

use super::history::{PixelHistory, StepEvent, StepSite};
use crate::document::{FreeCamera, RayVariable};

/// The pixels to record, from the top left. The first is the centre, and the second lies straight below it.
pub const PIXELS: [Vec2; 5] =
    [Vec2::new(0.5, 0.5), Vec2::new(0.5, 0.75), Vec2::new(0.3, 0.6), Vec2::new(0.7, 0.65), Vec2::new(0.62, 0.35)];
/// The sine of the largest angle between two directions that count as the same.
const ANGLE_TOLERANCE: f64 = 2e-3;
/// The first march is near the start of a history.
const MAX_WRITES: usize = 20_000;
const MAX_WRITES_BEFORE_HIT: usize = 48;
/// The pivot's distance when no ray shows any.
const DEFAULT_DISTANCE: f64 = 3.0;
/// How far a lens or motion blur may scatter the origin, as a fraction of the march's length.
const MAX_JITTER: f64 = 0.05;

/// How the rays of different pixels relate.
#[derive(Clone, Copy)]
enum Projection {
    Pinhole,
    /// A pinhole camera whose march runs from back to front, as one through clouds may.
    BackToFront,
    Orthographic,
    /// A pinhole camera whose origin varies a little between pixels.
    Jittered,
    /// A pinhole camera with no variable for its origin, as in `p = direction * t`. The marched point is moved instead.
    ImplicitOrigin,
}

/// One step that gave a `vec3` variable a value.
#[derive(Clone, Copy)]
struct Write {
    step: usize,
    site: usize,
    value: DVec3,
}

/// Three or more successive values of one site, on a line.
struct March {
    first: Write,
    direction: DVec3,
    /// How far the site's values stay on the line.
    length: f64,
}

/// The first value that each pixel has at each site.
struct SiteValues(BTreeMap<usize, Vec<DVec3>>);

struct Pixel<'a> {
    history: &'a PixelHistory,
    writes: Vec<Write>,
    by_site: BTreeMap<usize, Vec<Write>>,
}

/// The origin and the direction that most of the histories agree on. They are those of [`PIXELS`], in one pass.
pub fn find(histories: &[PixelHistory]) -> Option<[RayVariable; 2]> {
    let pixels: Vec<Pixel<'_>> = histories.iter().map(Pixel::of).collect();
    let values = SiteValues::of(&pixels);
    let votes: Vec<[usize; 2]> = pixels.iter().filter_map(|pixel| pixel.first_ray(&values)).collect();
    let sites = votes.iter().rev().max_by_key(|own| votes.iter().filter(|other| other == own).count())?;

    let all_sites = &histories.iter().find(|history| !history.sites.is_empty())?.sites;
    Some(sites.map(|site| RayVariable::at(&all_sites[site].0, &all_sites[site].1.name)))
}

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

impl SiteValues {
    fn of(pixels: &[Pixel<'_>]) -> Self {
        let mut values: BTreeMap<usize, Vec<DVec3>> = BTreeMap::new();
        for (site, writes) in pixels.iter().flat_map(|pixel| &pixel.by_site) {
            values.entry(*site).or_default().push(writes[0].value);
        }
        // A site that only one pixel reaches is neither fixed nor varying.
        values.retain(|_, values| values.len() > 1);
        Self(values)
    }

    /// Whether the site has several values, and `test` accepts each one's offset from the first.
    fn all_offsets(&self, site: usize, test: impl Fn(DVec3) -> bool) -> bool {
        self.0.get(&site).is_some_and(|values| values.iter().all(|value| test(*value - values[0])))
    }

    fn is_fixed(&self, site: usize) -> bool {
        self.all_offsets(site, |offset| offset.length() <= 1e-4 * self.0[&site][0].length())
    }

    fn is_varying(&self, site: usize) -> bool {
        self.0.contains_key(&site) && !self.is_fixed(site)
    }
}

impl Projection {
    /// From the strictest to the loosest.
    const ALL: [Self; 5] = [Self::Pinhole, Self::BackToFront, Self::Orthographic, Self::Jittered, Self::ImplicitOrigin];

    fn allows_origin(self, site: usize, march: &March, values: &SiteValues) -> bool {
        let is_across = |offset: DVec3| offset.dot(march.direction).abs() <= ANGLE_TOLERANCE * offset.length();
        match self {
            Self::Pinhole | Self::BackToFront | Self::ImplicitOrigin => values.is_fixed(site),
            Self::Orthographic => values.is_varying(site) && values.all_offsets(site, is_across),
            Self::Jittered => values.all_offsets(site, |offset| offset.length() <= MAX_JITTER * march.length),
        }
    }

    fn allows_direction(self, site: usize, values: &SiteValues) -> bool {
        if let Self::Orthographic = self { values.is_fixed(site) } else { values.is_varying(site) }
    }
}

impl<'a> Pixel<'a> {
    fn of(history: &'a PixelHistory) -> Self {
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

    fn site(&self, write: Write) -> &'a StepSite {
        &self.history.sites[write.site].1
    }

    /// The first march of each site, in the order in which they start.
    fn marches(&self) -> Vec<March> {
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

    /// The camera's march comes before those of shadows and reflections.
    fn first_ray(&self, values: &SiteValues) -> Option<[usize; 2]> {
        let ray_of =
            |march: &March| Projection::ALL.into_iter().find_map(|projection| self.ray_of(march, projection, values));
        self.marches().iter().find_map(ray_of).or_else(|| self.ray_to_hit(values))
    }

    /// A shader may intersect its first surface by a formula. Then one point on the ray is all that there is.
    fn ray_to_hit(&self, values: &SiteValues) -> Option<[usize; 2]> {
        let early = &self.writes[..self.writes.len().min(MAX_WRITES_BEFORE_HIT)];
        let varying: Vec<Write> = early.iter().copied().filter(|write| !values.is_fixed(write.site)).collect();
        for (index, hit) in varying.iter().enumerate() {
            let directions = varying[..index].iter().filter_map(|write| write.value.try_normalize());
            // A multiple of a vector would pass for a hit from any variable that is still zero.
            for direction in directions.filter(|direction| !is_parallel(hit.value, *direction)) {
                let march = March { first: *hit, direction, length: 0.0 };
                if let Some(sites) = self.ray_of(&march, Projection::Pinhole, values) {
                    return Some(sites);
                }
            }
        }
        None
    }

    /// The sites of a march's origin and direction, in the outermost function that has both.
    fn ray_of(&self, march: &March, projection: Projection, values: &SiteValues) -> Option<[usize; 2]> {
        let forward = if let Projection::BackToFront = projection { -march.direction } else { march.direction };
        let mut all_origins = self.origin_candidates(march, projection, values);
        all_origins.retain(|write| is_on_line(march.first.value, write.value, forward));
        let mut all_directions = self.variables_before(march.first.step, |_| true);
        all_directions
            .retain(|write| projection.allows_direction(write.site, values) && is_parallel(write.value, forward));

        all_directions.iter().find_map(|outermost| {
            let own = self.site(*outermost);
            let is_in_scope =
                |write: &&Write| self.site(**write).is_global || self.site(**write).function == own.function;
            let directions: Vec<&Write> = all_directions.iter().filter(is_in_scope).collect();
            let is_direction =
                |write: &&Write| directions.iter().any(|other| self.site(**other).name == self.site(**write).name);
            let origins: Vec<&Write> =
                all_origins.iter().filter(is_in_scope).filter(|write| !is_direction(write)).collect();
            // Both move after the later of their writes. Any other copy must be made after that, to move with them.
            let last = directions.last()?;
            let origin = origins.iter().rfind(|origin| origin.step < last.step).or(origins.first())?;
            let direction = directions.iter().find(|direction| direction.step > origin.step).unwrap_or(last);
            Some([origin.site, direction.site])
        })
    }

    fn origin_candidates(&self, march: &March, projection: Projection, values: &SiteValues) -> Vec<Write> {
        let is_allowed = |write: &Write| projection.allows_origin(write.site, march, values);
        if let Projection::ImplicitOrigin = projection {
            let site = self.site(march.first);
            let is_variable = site.event == StepEvent::Wrote && !site.name.contains("[]");
            return Vec::from_iter(Some(march.first).filter(|first| is_variable && is_allowed(first)));
        }
        // An origin may be advanced along the ray before the march, so its latest write is not always the camera's.
        let mut origins = self.variables_before(march.first.step, is_allowed);
        origins.retain(|origin| origin.value != DVec3::ZERO || !self.is_placeholder(*origin, march));
        origins
    }

    /// Many variables start at zero, and so lie on a ray from there. One that is written again before the march gets
    /// under way is not its origin, unless it is the marched point.
    fn is_placeholder(&self, zero: Write, march: &March) -> bool {
        let is_same = |write: &Write| {
            let (own, other) = (self.site(zero), self.site(*write));
            own.name == other.name && (own.is_global || own.function == other.function)
        };
        let end = self.by_site.get(&march.first.site).and_then(|points| points.get(2)).unwrap_or(&march.first).step;
        let mut later = self.writes.iter().filter(|write| (zero.step + 1..end).contains(&write.step) && is_same(write));
        later.any(|write| {
            let is_marched = write.step >= march.first.step && is_parallel(write.value, march.direction);
            write.value != DVec3::ZERO && !is_marched
        })
    }

    /// The latest accepted write of each variable that is still alive at `step`, in order.
    fn variables_before(&self, step: usize, accepts: impl Fn(&Write) -> bool) -> Vec<Write> {
        let mut latest = BTreeMap::new();
        for &write in self.writes.iter().take_while(|write| write.step < step).filter(|write| accepts(write)) {
            let site = self.site(write);
            latest.insert((if site.is_global { "" } else { site.function.as_str() }, &site.name), write);
        }
        latest.retain(|(function, name), _| {
            !name.is_empty() && !name.contains("[]") && (function.is_empty() || self.is_running(function, step))
        });
        let mut variables: Vec<Write> = latest.into_values().collect();
        variables.sort_by_key(|write| write.step);
        variables
    }

    /// A function is on the call stack if its next step is not the start of a new call.
    fn is_running(&self, function: &str, step: usize) -> bool {
        let history = self.history;
        let first_site = history.sites.iter().position(|(_, site)| site.function == function);
        let next = history.steps[step..].iter().find(|later| history.site_of(**later).function == function);
        next.is_some_and(|next| Some(next.site) != first_site)
    }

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

fn is_parallel(vector: DVec3, direction: DVec3) -> bool {
    vector.dot(direction) > 0.0 && vector.cross(direction).length() <= ANGLE_TOLERANCE * vector.length()
}

fn is_on_line(point: DVec3, start: DVec3, direction: DVec3) -> bool {
    point.distance(start) <= 1e-5 * point.length() || is_parallel(point - start, direction)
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
