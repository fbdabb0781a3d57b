//! A Gaussian blur of any width at nearly constant cost: the passes of `lib/gaussian.wgsl`.
//!
//! The picture is halved a few times, blurred with a small kernel, and doubled again. Variances add,
//! so the blur that halving and doubling cause is counted, and the kernel supplies exactly the rest.

use glam::{BVec2, UVec2, Vec2};

use crate::error::Result;
use crate::render::{Image, PassBuilder, Planner};

/// A kernel's deviation is at least this many texels. A narrower blur would leave the coarse grid visible.
const LEAST_DEVIATION: f32 = 1.0;
/// The shader has entry points for up to this many pairs of taps. That is enough for twice the least
/// deviation, and a wider blur is done on a coarser grid.
const MAX_TAP_PAIRS: usize = 4;

#[derive(Clone, Copy)]
pub struct Axis {
    pub name: &'static str,
    pub direction: Vec2,
}

pub const AXES: [Axis; 2] = [Axis { name: "x", direction: Vec2::X }, Axis { name: "y", direction: Vec2::Y }];

/// The axes along which `extent` is above zero.
pub fn axes_of(extent: Vec2) -> impl Iterator<Item = Axis> {
    AXES.into_iter().filter(move |axis| extent.dot(axis.direction) > 0.0)
}

/// A picture that may be smaller than the one that it came from.
#[derive(Clone, Debug)]
pub struct Scaled {
    pub image: Image,
    /// The size of the picture that it came from.
    pub full_size: UVec2,
    /// The number of full-size pixels across one texel. It is a power of two on each axis.
    pub texel: Vec2,
    /// How blurred the picture is already, in full-size pixels squared.
    pub variance: Vec2,
}

impl From<Image> for Scaled {
    fn from(image: Image) -> Self {
        Self { full_size: image.size, image, texel: Vec2::ONE, variance: Vec2::ZERO }
    }
}

impl Scaled {
    /// Binds the picture for a pass whose own texels are `texel` pixels wide.
    pub fn bind<'p, 'a>(&self, pass: PassBuilder<'p, 'a>, variable: &str, texel: Vec2) -> PassBuilder<'p, 'a> {
        let ratio = texel / self.texel;
        pass.read(variable, &self.image)
            .set("resample.ratio", ratio.to_array())
            .set("resample.stride", (ratio / self.image.size.as_vec2()).to_array())
    }

    /// The variance that must still be added for the picture to have `deviation`, in full-size pixels squared.
    pub fn missing_variance(&self, deviation: Vec2) -> Vec2 {
        kernel_variance(deviation, self.texel, self.variance).max(Vec2::ZERO) * self.texel * self.texel
    }

    /// The size that the picture would have with texels that are `texel` pixels wide.
    pub fn size_with_texel(&self, texel: Vec2) -> UVec2 {
        (self.full_size.as_vec2() / texel).ceil().as_uvec2()
    }

    fn resample(&self, planner: &mut Planner<'_>, name: String, entry: &str, texel: Vec2) -> Result<Self> {
        let pass = planner.pass(name).size(self.size_with_texel(texel));
        let image = self.bind(pass, "unblurred", texel).run(entry)?;
        Ok(Self { image, texel, ..*self })
    }
}

/// A blur that is made of pairs of bilinear taps.
pub struct Kernel {
    pairs: Vec<TapPair>,
}

/// Two taps of the same weight, one on either side of a pixel.
#[derive(Clone, Copy)]
struct TapPair {
    /// The offset in uv.
    offset: Vec2,
    weight: f32,
}

impl Kernel {
    /// The blur that `source` still needs along `direction`, to have `deviation` once it is enlarged to full size.
    pub fn new(source: &Scaled, deviation: Vec2, direction: Vec2) -> Self {
        let variance = kernel_variance(deviation, source.texel, source.variance).dot(direction).max(0.0);
        let one_texel = direction / source.image.size.as_vec2();
        Self { pairs: tap_pairs(variance, one_texel) }
    }

    /// This blur and `other` as one kernel, if that takes no more taps than the two take apart.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        let [first] = self.pairs[..] else { return None };
        let [second] = other.pairs[..] else { return None };
        let weight = first.weight * second.weight;
        let diagonals = [first.offset + second.offset, first.offset - second.offset];
        Some(Self { pairs: diagonals.map(|offset| TapPair { offset, weight }).into() })
    }

    /// Runs the entry point `{family}_N`, where N is the number of taps.
    pub fn run(&self, pass: PassBuilder<'_, '_>, family: &str) -> Result<Image> {
        let mut numbers = Vec::new();
        for pair in &self.pairs {
            numbers.extend([pair.offset.x, pair.offset.y, pair.weight, 0.0]);
        }
        pass.set("kernel.pairs", numbers).run(&format!("{family}_{}", 2 * self.pairs.len()))
    }

    pub fn convolve(&self, planner: &mut Planner<'_>, source: &Image, name: String) -> Result<Image> {
        self.run(planner.pass(name).size(source.size).read("unblurred", source), "convolve")
    }
}

/// Blurs `source` until, enlarged to full size, it has this deviation in pixels on each axis.
/// The last two passes are `{name}_x` and `{name}_y`.
pub fn blur(planner: &mut Planner<'_>, source: Scaled, deviation: Vec2, name: &str) -> Result<Scaled> {
    let coarse = coarsen(planner, source, deviation, name)?;
    convolve(planner, coarse, deviation, name)
}

/// Blurs as [`blur`] does, but on the grid that `coarse` already has.
pub fn convolve(planner: &mut Planner<'_>, coarse: Scaled, deviation: Vec2, name: &str) -> Result<Scaled> {
    let mut image = coarse.image.clone();
    for axis in axes_of(deviation) {
        let kernel = Kernel::new(&coarse, deviation, axis.direction);
        image = kernel.convolve(planner, &image, format!("{name}_{}", axis.name))?;
    }
    let variance = coarse.variance.max(deviation * deviation - enlarging_variance(coarse.texel));
    Ok(Scaled { image, variance, ..coarse })
}

/// Halves `source` for as long as a blur of this deviation would hide its grid.
pub fn coarsen(planner: &mut Planner<'_>, mut source: Scaled, deviation: Vec2, name: &str) -> Result<Scaled> {
    for step in 1.. {
        // One tap is enough at full size, where passes cost most. On a smaller grid its error would show.
        let is_at_full_size = step == 1 && source.texel == Vec2::ONE;
        let entry = if is_at_full_size { "halve_quickly" } else { "halve_smoothly" };
        let added_variance = if is_at_full_size { 0.25 } else { 0.75 };

        let variance = source.variance + added_variance * source.texel * source.texel;
        let left_for_kernel = kernel_variance(deviation, 2.0 * source.texel, variance);
        let halves = left_for_kernel.cmpge(Vec2::splat(LEAST_DEVIATION * LEAST_DEVIATION));
        if halves == BVec2::FALSE {
            break;
        }
        source.variance = Vec2::select(halves, variance, source.variance);
        let texel = Vec2::select(halves, 2.0 * source.texel, source.texel);
        source = source.resample(planner, format!("{name}_down_{step}"), entry, texel)?;
    }
    Ok(source)
}

/// Doubles `source` until its texels are at most `widest` pixels wide.
pub fn enlarge(planner: &mut Planner<'_>, mut source: Scaled, widest: f32, name: &str) -> Result<Scaled> {
    let mut step = 0;
    while source.texel.max_element() > widest {
        step += 1;
        let texel = (0.5 * source.texel).max(Vec2::ONE);
        source = source.resample(planner, format!("{name}_up_{step}"), "enlarge", texel)?;
    }
    Ok(source)
}

/// The variance that a kernel must supply on a grid that has `variance` already, in the grid's texels squared.
fn kernel_variance(deviation: Vec2, texel: Vec2, variance: Vec2) -> Vec2 {
    (deviation * deviation - variance - enlarging_variance(texel)) / (texel * texel)
}

/// The variance that enlarging to full size adds. Each doubling adds 0.75 of the new texel squared, and this is their sum.
fn enlarging_variance(texel: Vec2) -> Vec2 {
    0.25 * (texel * texel - 1.0)
}

/// The variance of a symmetric kernel, given as its weights from the centre outwards.
pub fn variance_of(weights: &[f32]) -> f32 {
    let total = 2.0 * weights.iter().sum::<f32>() - weights[0];
    let mut moment = 0.0;
    for (offset, weight) in weights.iter().enumerate() {
        moment += weight * (offset * offset) as f32;
    }
    2.0 * moment / total
}

/// A bell curve's height at 0, 1, … `reach`.
pub fn bell(sigma: f32, reach: usize) -> Vec<f32> {
    (0..=reach).map(|offset| (-0.5 * (offset as f32 / sigma).powi(2)).exp()).collect()
}

/// The taps of a kernel that has this variance. One bilinear tap between two texels reads both in the right shares.
fn tap_pairs(variance: f32, one_texel: Vec2) -> Vec<TapPair> {
    let wanted_pairs = ((3.0 * variance.sqrt() + 0.5) / 2.0).ceil();
    let pair_count = wanted_pairs.clamp(1.0, MAX_TAP_PAIRS as f32) as usize;
    let mut weights = bell_with_variance(variance, 2 * pair_count - 1);
    // Each side takes half of the centre texel.
    weights[0] *= 0.5;
    let total = 2.0 * weights.iter().sum::<f32>();

    let mut pairs = Vec::new();
    for (index, &[near, far]) in weights.as_chunks().0.iter().enumerate() {
        let distance = 2.0 * index as f32 + far / (near + far).max(f32::MIN_POSITIVE);
        pairs.push(TapPair { offset: distance * one_texel, weight: (near + far) / total });
    }
    pairs
}

/// Sampling a bell and cutting it off both change its variance, so the right bell is found by bisection.
fn bell_with_variance(variance: f32, reach: usize) -> Vec<f32> {
    let mut too_narrow = 0.0;
    let mut wide_enough = reach as f32;
    for _ in 0..20 {
        let middle = 0.5 * (too_narrow + wide_enough);
        if variance_of(&bell(middle, reach)) < variance {
            too_narrow = middle;
        } else {
            wide_enough = middle;
        }
    }
    bell(wide_enough, reach)
}
