//! Finds the variables that hold a march's origin and direction.

use std::collections::BTreeMap;

use glam::DVec3;

use super::pixel::{ANGLE_TOLERANCE, March, Pixel, Write, is_on_line, is_parallel};
use crate::compiler::trace::history::{PixelHistory, StepEvent};
use crate::document::RayVariable;

/// A hit that a formula gives comes early, and each candidate costs a search.
const MAX_WRITES_BEFORE_HIT: usize = 48;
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

/// The first value that each pixel has at each site.
struct SiteValues(BTreeMap<usize, Vec<DVec3>>);

/// The origin and the direction that most of the histories agree on. They are those of [`super::PIXELS`], in one pass.
pub fn find(histories: &[PixelHistory]) -> Option<[RayVariable; 2]> {
    let pixels: Vec<Pixel<'_>> = histories.iter().map(Pixel::of).collect();
    let values = SiteValues::of(&pixels);
    let votes: Vec<[usize; 2]> = pixels.iter().filter_map(|pixel| pixel.first_ray(&values)).collect();
    let sites = votes.iter().rev().max_by_key(|own| votes.iter().filter(|other| other == own).count())?;

    let all_sites = &histories.iter().find(|history| !history.sites.is_empty())?.sites;
    Some(sites.map(|site| RayVariable::at(&all_sites[site].0, &all_sites[site].1.name)))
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

impl Pixel<'_> {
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
}
