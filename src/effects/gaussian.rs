//! A Gaussian blur of any width at nearly constant cost: the passes of `lib/gaussian.wgsl`.
//!
//! Variances add. Halving and doubling blur a little themselves, so their share is counted and
//! the kernel supplies exactly the rest.

use glam::{BVec2, UVec2, Vec2};

use crate::document::MAX_SIDE;
use crate::error::Result;
use crate::render::{Image, PassBuilder, Planner};

/// In texels. A narrower blur would leave the coarse grid visible.
const LEAST_DEVIATION: f32 = 1.0;
/// As in the shader. Enough for twice the least deviation, beyond which the grid is halved.
const MAX_TAP_PAIRS: usize = 4;

pub const AXES: [(&str, Vec2); 2] = [("x", Vec2::X), ("y", Vec2::Y)];

/// A picture that may be smaller than the one it came from.
#[derive(Clone, Debug)]
pub struct Scaled {
    pub image: Image,
    /// The size it came from.
    pub full_size: UVec2,
    /// Full-size pixels in one of its texels: a power of two on each axis.
    pub texel: Vec2,
    /// How blurred it is already, in full-size pixels squared.
    pub variance: Vec2,
}

impl From<Image> for Scaled {
    fn from(image: Image) -> Self {
        Self { full_size: image.size, image, texel: Vec2::ONE, variance: Vec2::ZERO }
    }
}

impl Scaled {
    /// Binds it for a pass whose own texels are `texel` pixels wide.
    pub fn bind<'p, 'a>(&self, pass: PassBuilder<'p, 'a>, variable: &str, texel: Vec2) -> PassBuilder<'p, 'a> {
        let ratio = texel / self.texel;
        (pass.read(variable, &self.image))
            .set("resample.ratio", ratio.to_array())
            .set("resample.stride", (ratio / self.image.size.as_vec2()).to_array())
    }

    /// The variance, in full-size pixels squared, that it lacks of this deviation.
    pub fn lacks(&self, deviation: Vec2) -> Vec2 {
        left_to_do(deviation, self.texel, self.variance).max(Vec2::ZERO) * self.texel * self.texel
    }

    fn resample(&self, planner: &mut Planner<'_>, name: String, entry: &str, texel: Vec2) -> Result<Self> {
        let size = (self.full_size.as_vec2() / texel).ceil().as_uvec2();
        let image = self.bind(planner.pass(name).size(size), "unblurred", texel).run(entry)?;
        Ok(Self { image, texel, ..*self })
    }
}

/// A blur as pairs of bilinear taps, one on either side of a pixel.
pub struct Kernel {
    /// Each pair's offset in uv, and the weight of each of its taps.
    pairs: Vec<(Vec2, f32)>,
}

impl Kernel {
    /// What `source` still needs along `direction` to have this deviation when it is enlarged to full size.
    pub fn new(source: &Scaled, deviation: Vec2, direction: Vec2) -> Self {
        let variance = left_to_do(deviation, source.texel, source.variance).dot(direction).max(0.0);
        let step = direction / source.image.size.as_vec2();
        Self { pairs: tap_pairs(variance).into_iter().map(|[offset, weight]| (offset * step, weight)).collect() }
    }

    /// This blur and then `other` in one pass, if that takes no more taps than the two do.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        let (&[(first, first_weight)], &[(second, second_weight)]) = (&self.pairs[..], &other.pairs[..]) else {
            return None;
        };
        Some(Self {
            pairs: [first + second, first - second].map(|offset| (offset, first_weight * second_weight)).into(),
        })
    }

    /// Runs the entry point of `family` that has this many taps.
    pub fn run(&self, pass: PassBuilder<'_, '_>, family: &str) -> Result<Image> {
        let pairs: Vec<f32> =
            self.pairs.iter().flat_map(|&(offset, weight)| [offset.x, offset.y, weight, 0.0]).collect();
        pass.set("kernel.pairs", pairs).run(&format!("{family}_{}", 2 * self.pairs.len()))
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

/// The same on the grid that `coarse` has.
pub fn convolve(planner: &mut Planner<'_>, coarse: Scaled, deviation: Vec2, name: &str) -> Result<Scaled> {
    let mut image = coarse.image.clone();
    for (axis, direction) in AXES.into_iter().filter(|(_, direction)| deviation.dot(*direction) > 0.0) {
        image = Kernel::new(&coarse, deviation, direction).convolve(planner, &image, format!("{name}_{axis}"))?;
    }
    let variance = coarse.variance.max(deviation * deviation - enlarging_variance(coarse.texel));
    Ok(Scaled { image, variance, ..coarse })
}

/// Halves `source` for as long as a blur of this deviation would hide its grid.
pub fn coarsen(planner: &mut Planner<'_>, mut source: Scaled, deviation: Vec2, name: &str) -> Result<Scaled> {
    for step in 1.. {
        // One tap is enough at full size, where passes cost most; after that its error would show.
        let (entry, spread) =
            if step == 1 && source.texel == Vec2::ONE { ("halve_quickly", 0.25) } else { ("halve_smoothly", 0.75) };
        let variance = source.variance + spread * source.texel * source.texel;
        let halves =
            left_to_do(deviation, 2.0 * source.texel, variance).cmpge(Vec2::splat(LEAST_DEVIATION * LEAST_DEVIATION));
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
        source =
            source.resample(planner, format!("{name}_up_{step}"), "enlarge", (0.5 * source.texel).max(Vec2::ONE))?;
    }
    Ok(source)
}

/// Whether someone will look at a pass of `enlarge` under this name.
pub fn is_enlarging_kept(planner: &Planner<'_>, name: &str) -> bool {
    (1..=MAX_SIDE.ilog2()).any(|step| planner.is_kept(&format!("{name}_up_{step}")))
}

/// The variance that a kernel must supply on a grid, in its texels squared.
fn left_to_do(deviation: Vec2, texel: Vec2, variance: Vec2) -> Vec2 {
    (deviation * deviation - variance - enlarging_variance(texel)) / (texel * texel)
}

/// Each doubling adds 0.75 of the new texel squared; this is the sum of that series.
fn enlarging_variance(texel: Vec2) -> Vec2 {
    0.25 * (texel * texel - 1.0)
}

/// The variance of a symmetric kernel, given as its weights from the centre outwards.
pub fn variance_of(weights: &[f32]) -> f32 {
    let total = 2.0 * weights.iter().sum::<f32>() - weights[0];
    2.0 * weights.iter().zip(0..).map(|(weight, offset)| weight * (offset * offset) as f32).sum::<f32>() / total
}

/// A bell curve's height at 0, 1, … `reach`.
pub fn bell(sigma: f32, reach: usize) -> Vec<f32> {
    (0..=reach).map(|offset| (-0.5 * (offset as f32 / sigma).powi(2)).exp()).collect()
}

/// The offset and weight of each bilinear tap on one side, for a kernel of this variance.
fn tap_pairs(variance: f32) -> Vec<[f32; 2]> {
    let pairs = ((3.0 * variance.sqrt() + 0.5) / 2.0).ceil().clamp(1.0, MAX_TAP_PAIRS as f32) as usize;
    let reach = 2 * pairs - 1;
    // Sampling and cutting off a bell change its variance, so search for the bell that has it.
    let (mut narrow, mut wide) = (0.0, reach as f32);
    for _ in 0..20 {
        let middle = 0.5 * (narrow + wide);
        *(if variance_of(&bell(middle, reach)) < variance { &mut narrow } else { &mut wide }) = middle;
    }
    let mut weights = bell(wide, reach);
    // Each side takes half of the centre texel.
    weights[0] *= 0.5;
    let total = 2.0 * weights.iter().sum::<f32>();
    let pair = |(&[near, far], index): (&[f32; 2], u8)| {
        [2.0 * f32::from(index) + far / (near + far).max(f32::MIN_POSITIVE), (near + far) / total]
    };
    weights.as_chunks().0.iter().zip(0..).map(pair).collect()
}
