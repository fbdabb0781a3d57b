//! A Gaussian blur of any width at nearly constant cost: the passes of `lib/gaussian.wgsl`.
//!
//! The image is downsampled a few times, blurred with a small kernel, and upsampled again. Variances add, so the blur
//! that resampling causes is counted, and the kernel supplies exactly the rest.

use glam::{BVec2, UVec2, Vec2};

use crate::base::error::Result;
use crate::render::{PassBuilder, Planner, TextureRef};

/// A kernel's sigma is at least this many texels. A narrower blur would leave the coarse grid visible.
const MIN_SIGMA: f32 = 1.0;
/// The shader has entry points for up to this many pairs of taps. That is enough for twice `MIN_SIGMA`, and a wider
/// blur is done on a coarser grid.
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

/// An image that may have been downsampled.
#[derive(Clone, Debug)]
pub struct ScaledImage {
    pub image: TextureRef,
    /// Its size before downsampling.
    pub full_size: UVec2,
    /// The number of full-size pixels across one texel. It is a power of two on each axis.
    pub texel: Vec2,
    /// The variance of the blur that the image already has, in full-size pixels squared.
    pub variance: Vec2,
}

/// The uniforms that hold offsets in the UV units of the texture that is read, each with how many numbers apart its
/// offsets are. A converted page rescales them when its size changes.
pub const UV_UNIFORMS: [(&str, usize); 2] = [("resample.stride", 2), ("kernel.pairs", 4)];

impl From<TextureRef> for ScaledImage {
    fn from(image: TextureRef) -> Self {
        Self { full_size: image.size, image, texel: Vec2::ONE, variance: Vec2::ZERO }
    }
}

impl ScaledImage {
    /// Binds the image for a pass whose own texels are `texel` pixels wide.
    pub fn bind<'p, 'a>(&self, pass: PassBuilder<'p, 'a>, variable: &str, texel: Vec2) -> PassBuilder<'p, 'a> {
        let ratio = texel / self.texel;
        pass.read(variable, &self.image)
            .set("resample.ratio", ratio.to_array())
            .set("resample.stride", (ratio / self.image.size.as_vec2()).to_array())
    }

    /// The variance that must still be added for the image to have `sigma`, in full-size pixels squared.
    pub fn missing_variance(&self, sigma: Vec2) -> Vec2 {
        kernel_variance(sigma, self.texel, self.variance).max(Vec2::ZERO) * self.texel * self.texel
    }

    /// The size that the image would have with texels that are `texel` pixels wide.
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
    /// The blur that `source` still needs along `direction`, to have `sigma` once it is upsampled to full size.
    pub fn new(source: &ScaledImage, sigma: Vec2, direction: Vec2) -> Self {
        let variance = kernel_variance(sigma, source.texel, source.variance).dot(direction).max(0.0);
        let one_texel = direction / source.image.size.as_vec2();
        Self { pairs: tap_pairs(variance, one_texel) }
    }

    /// This blur and `other` as one kernel, if that needs no more taps than running them separately.
    pub fn combined(&self, other: &Self) -> Option<Self> {
        let [first] = self.pairs[..] else { return None };
        let [second] = other.pairs[..] else { return None };
        let weight = first.weight * second.weight;
        let diagonals = [first.offset + second.offset, first.offset - second.offset];
        Some(Self { pairs: diagonals.map(|offset| TapPair { offset, weight }).into() })
    }

    /// Runs the entry point `{family}_N`, where N is the number of taps.
    pub fn run(&self, pass: PassBuilder<'_, '_>, family: &str) -> Result<TextureRef> {
        let mut numbers = Vec::new();
        for pair in &self.pairs {
            numbers.extend([pair.offset.x, pair.offset.y, pair.weight, 0.0]);
        }
        pass.set("kernel.pairs", numbers).run(&format!("{family}_{}", 2 * self.pairs.len()))
    }

    pub fn convolve(&self, planner: &mut Planner<'_>, source: &TextureRef, name: String) -> Result<TextureRef> {
        self.run(planner.pass(name).size(source.size).read("unblurred", source), "convolve")
    }
}

/// Blurs `source` so that, upsampled to full size, it has this sigma in pixels on each axis. The last two passes are
/// `{name}_x` and `{name}_y`.
pub fn blur(planner: &mut Planner<'_>, source: ScaledImage, sigma: Vec2, name: &str) -> Result<ScaledImage> {
    let coarse = downsample(planner, source, sigma, name)?;
    convolve(planner, coarse, sigma, name)
}

/// Blurs as [`blur`] does, but on the grid that `coarse` already has.
pub fn convolve(planner: &mut Planner<'_>, coarse: ScaledImage, sigma: Vec2, name: &str) -> Result<ScaledImage> {
    let mut image = coarse.image.clone();
    for axis in axes_of(sigma) {
        let kernel = Kernel::new(&coarse, sigma, axis.direction);
        image = kernel.convolve(planner, &image, format!("{name}_{}", axis.name))?;
    }
    let variance = coarse.variance.max(sigma * sigma - upsampling_variance(coarse.texel));
    Ok(ScaledImage { image, variance, ..coarse })
}

/// Halves `source` for as long as a blur of this sigma would hide its grid.
pub fn downsample(planner: &mut Planner<'_>, mut source: ScaledImage, sigma: Vec2, name: &str) -> Result<ScaledImage> {
    for step in 1.. {
        // One tap is enough at full size, where passes cost most. On a smaller grid its error would show.
        let is_at_full_size = step == 1 && source.texel == Vec2::ONE;
        let entry = if is_at_full_size { "halve_quickly" } else { "halve_smoothly" };
        let added_variance = if is_at_full_size { 0.25 } else { 0.75 };

        let variance = source.variance + added_variance * source.texel * source.texel;
        let left_for_kernel = kernel_variance(sigma, 2.0 * source.texel, variance);
        let halves = left_for_kernel.cmpge(Vec2::splat(MIN_SIGMA * MIN_SIGMA));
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
pub fn upsample(planner: &mut Planner<'_>, mut source: ScaledImage, widest: f32, name: &str) -> Result<ScaledImage> {
    let mut step = 0;
    while source.texel.max_element() > widest {
        step += 1;
        let texel = (0.5 * source.texel).max(Vec2::ONE);
        source = source.resample(planner, format!("{name}_up_{step}"), "enlarge", texel)?;
    }
    Ok(source)
}

/// The variance that a kernel must supply on a grid that has `variance` already, in the grid's texels squared.
fn kernel_variance(sigma: Vec2, texel: Vec2, variance: Vec2) -> Vec2 {
    (sigma * sigma - variance - upsampling_variance(texel)) / (texel * texel)
}

/// The variance that upsampling to full size adds. Each doubling adds 0.75 of the new texel squared, and this is their
/// sum.
fn upsampling_variance(texel: Vec2) -> Vec2 {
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

/// A Gaussian's values at 0, 1, … `radius`.
pub fn gaussian_weights(sigma: f32, radius: usize) -> Vec<f32> {
    (0..=radius).map(|offset| (-0.5 * (offset as f32 / sigma).powi(2)).exp()).collect()
}

/// The taps of a kernel with this variance. One bilinear tap between two texels reads both with the right weights.
fn tap_pairs(variance: f32, one_texel: Vec2) -> Vec<TapPair> {
    let wanted_pairs = ((3.0 * variance.sqrt() + 0.5) / 2.0).ceil();
    let pair_count = wanted_pairs.clamp(1.0, MAX_TAP_PAIRS as f32) as usize;
    let mut weights = weights_with_variance(variance, 2 * pair_count - 1);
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

/// Sampling and truncating a Gaussian both change its variance, so the right sigma is found by bisection.
fn weights_with_variance(variance: f32, radius: usize) -> Vec<f32> {
    let mut too_narrow = 0.0;
    let mut wide_enough = radius as f32;
    for _ in 0..20 {
        let middle = 0.5 * (too_narrow + wide_enough);
        if variance_of(&gaussian_weights(middle, radius)) < variance {
            too_narrow = middle;
        } else {
            wide_enough = middle;
        }
    }
    gaussian_weights(wide_enough, radius)
}
