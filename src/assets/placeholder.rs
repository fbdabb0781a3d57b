//! Generated images that replace the media which a shader names but does not include.

use std::sync::{Arc, LazyLock, Mutex};

use glam::{UVec2, Vec2, Vec3};
use image::{Rgba, RgbaImage};

use super::embedded::{self, Cache, cached};
use super::images::Dimension;
use super::{Encoding, Image, cubemap};
use crate::base::error::Result;
use crate::base::math::color;

const DAY_SAMPLE: &str = "textures/sample_day.jpg";
const NIGHT_SAMPLE: &str = "textures/sample_night.jpg";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placeholder {
    /// Sample images: the input of a filter, and the end of a transition.
    Sample,
    SecondSample,
    /// The sample at the size of an old console's image.
    SmallSample,
    /// Light text on a dark background.
    Terminal,
    /// A tiling material.
    Surface,
    /// Smooth, grey noise that tiles.
    Clouds,
    Checker,
    /// A normal map of a surface with no bumps.
    FlatNormals,
    /// A soft white dot on black, for a particle.
    Dot,
    /// The field is the image's side in texels. A texture with one channel reads as red.
    RedNoise(u32),
    ColorNoise(u32),
    BlueNoise,
    Bayer,
    Font,
    Sky,
    NoiseVolume,
    /// What OpenGL reads from a sampler with no texture.
    Black,
    Clear,
}

impl Placeholder {
    pub fn image(self) -> Result<Arc<Image>> {
        static CACHE: Cache<Placeholder, Image> = LazyLock::new(Mutex::default);
        match self {
            Self::Sample => embedded::image(DAY_SAMPLE, Encoding::Straight),
            Self::SecondSample => embedded::image(NIGHT_SAMPLE, Encoding::Straight),
            Self::SmallSample => cached(&CACHE, self, small_sample),
            _ => cached(&CACHE, self, || Ok(self.generate())),
        }
    }

    /// The image for an input that reads linear colour. Only the samples are colours that need decoding.
    pub fn linear_image(self) -> Result<Arc<Image>> {
        match self {
            Self::Sample => embedded::image(DAY_SAMPLE, Encoding::Linear),
            Self::SecondSample => embedded::image(NIGHT_SAMPLE, Encoding::Linear),
            _ => self.image(),
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Sample | Self::SecondSample | Self::SmallSample => "a sample image",
            Self::Terminal => "a terminal",
            Self::Checker => "a chequerboard",
            Self::FlatNormals => "a flat normal map",
            Self::Dot => "a soft dot",
            Self::Surface => "a stone texture",
            Self::RedNoise(_) | Self::ColorNoise(_) | Self::BlueNoise | Self::NoiseVolume | Self::Clouds => "noise",
            Self::Bayer => "a Bayer matrix",
            Self::Font => "a plain font",
            Self::Sky => "a sky",
            Self::Black | Self::Clear => "a blank",
        }
    }

    fn generate(self) -> Image {
        let grey = |level: u8| Rgba([level, level, level, 255]);
        let red = |level: u8| Rgba([level, 0, 0, 255]);
        let image = match self {
            Self::Sky => return cubemap::cube_from_fn(256, sky),
            Self::NoiseVolume => {
                let strip = RgbaImage::from_fn(32, 32 * 32, |x, y| Rgba(hash(x, y).to_le_bytes()));
                return cubemap::layered(strip, Dimension::Volume, 32);
            }
            Self::Surface => RgbaImage::from_fn(512, 512, |x, y| stone(Vec2::new(x as f32, y as f32) / 512.0)),
            Self::Clouds => RgbaImage::from_fn(256, 256, |x, y| {
                let noise = tiling_noise(Vec2::new(x as f32, y as f32) / 256.0, 4);
                opaque(Vec3::splat(0.5 + 1.6 * (noise - 0.5)))
            }),
            Self::Checker => {
                RgbaImage::from_fn(256, 256, |x, y| grey(if (x / 32 + y / 32) % 2 == 0 { 255 } else { 0 }))
            }
            Self::FlatNormals => RgbaImage::from_pixel(1, 1, Rgba([128, 128, 255, 255])),
            Self::Dot => RgbaImage::from_fn(64, 64, dot),
            Self::Terminal => RgbaImage::from_fn(TERMINAL_SIZE.x, TERMINAL_SIZE.y, terminal),
            Self::RedNoise(side) => RgbaImage::from_fn(side, side, |x, y| red(hash(x, y) as u8)),
            Self::ColorNoise(side) => RgbaImage::from_fn(side, side, |x, y| shifted_noise(x, y, side)),
            Self::BlueNoise => RgbaImage::from_fn(1024, 1024, even_noise),
            Self::Bayer => RgbaImage::from_fn(8, 8, |x, y| red(4 * bayer(x, y))),
            Self::Font => RgbaImage::from_fn(16 * CELL, 16 * CELL, glyph),
            Self::Clear => RgbaImage::new(1, 1),
            Self::Black | Self::Sample | Self::SecondSample | Self::SmallSample => RgbaImage::from_pixel(1, 1, grey(0)),
        };
        Image::convert(image.into(), Encoding::Data)
    }
}

fn small_sample() -> Result<Image> {
    const SIZE: UVec2 = UVec2::new(320, 180);
    let sample = Placeholder::Sample.image()?;
    let whole = RgbaImage::from_raw(sample.size.x, sample.size.y, sample.texels.bytes().to_vec()).unwrap_or_default();
    Ok(Image::convert(image::imageops::thumbnail(&whole, SIZE.x, SIZE.y).into(), Encoding::Data))
}

fn dot(x: u32, y: u32) -> Rgba<u8> {
    let from_center = (Vec2::new(x as f32, y as f32) - 31.5).length() / 32.0;
    Rgba([color::to_byte((1.0 - from_center).max(0.0).powi(2)); 4])
}

/// Chris Wellons's "lowbias32" mix.
pub(super) fn hash(x: u32, y: u32) -> u32 {
    let mut bits = x.wrapping_add(y.wrapping_mul(0x9e37_79b9)).wrapping_add(1);
    bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

/// Green is red moved by (37, 17), and alpha is blue moved alike. Inigo Quilez's 3D noise relies on
/// that to read two slices in one tap.
fn shifted_noise(x: u32, y: u32, side: u32) -> Rgba<u8> {
    let [red, blue, ..] = hash(x, y).to_le_bytes();
    let [green, alpha, ..] = hash(x.wrapping_sub(37) % side, y.wrapping_sub(17) % side).to_le_bytes();
    Rgba([red, green, blue, alpha])
}

/// Martin Roberts's R2 sequence, which like blue noise has no clumps.
fn even_noise(x: u32, y: u32) -> Rgba<u8> {
    let level =
        |x: u32, y: u32| (256.0 * (0.754_877_666_2 * f64::from(x) + 0.569_840_291 * f64::from(y)).fract()) as u8;
    Rgba([level(x, y), level(y, x + 11), level(1024 - x, y), level(1024 - y, x)])
}

fn bayer(x: u32, y: u32) -> u8 {
    // The level interleaves the bits of `x ^ y` and of `y`, lowest first.
    let mut level = 0;
    for bit in 0..3 {
        level = level << 1 | (x ^ y) >> bit & 1;
        level = level << 1 | y >> bit & 1;
    }
    level as u8
}

/// Octaves of value noise that repeat at whole numbers, from 0 to 1.
fn tiling_noise(position: Vec2, coarsest: u32) -> f32 {
    let mut sum = 0.0;
    let mut total_weight = 0.0;
    for level in 0..6 {
        let weight = 0.6_f32.powi(level);
        sum += weight * value_noise(position, coarsest << level);
        total_weight += weight;
    }
    sum / total_weight
}

/// Random values on a grid of `cells` by `cells`, blended smoothly.
fn value_noise(position: Vec2, cells: u32) -> f32 {
    let scaled = position.fract_gl() * cells as f32;
    let cell = scaled.as_uvec2();
    let within = scaled.fract_gl();
    let eased = within * within * (3.0 - 2.0 * within);
    let at = |x: u32, y: u32| hash((cell.x + x) % cells + 977 * cells, (cell.y + y) % cells) as f32 / u32::MAX as f32;
    let row = |y| at(0, y) + eased.x * (at(1, y) - at(0, y));
    row(0) + eased.y * (row(1) - row(0))
}

fn opaque(color: Vec3) -> Rgba<u8> {
    Rgba(color.extend(1.0).to_array().map(color::to_byte))
}

fn stone(uv: Vec2) -> Rgba<u8> {
    const DARK: Vec3 = Vec3::new(0.3, 0.26, 0.22);
    const LIGHT: Vec3 = Vec3::new(0.78, 0.68, 0.54);
    let patches = tiling_noise(uv, 4);
    let grain = tiling_noise(uv, 16);
    let from_vein = (6.0 * (2.0 * tiling_noise(uv + 0.2 * patches, 3) - 1.0).abs()).min(1.0);
    opaque(DARK.lerp(LIGHT, 2.0 * patches - 0.5) * (0.4 + 0.8 * grain + 0.2 * from_vein))
}

fn sky(ray: Vec3) -> Rgba<u8> {
    const HORIZON: Vec3 = Vec3::new(0.9, 0.85, 0.78);
    const TOWARDS_SUN: Vec3 = Vec3::new(0.6, 0.48, -0.64);
    let pattern = tiling_noise(0.15 * Vec2::new(ray.x, ray.z) / (ray.y.abs() + 0.15), 4);
    let clear = if ray.y > 0.0 {
        Vec3::new(0.24, 0.45, 0.8).lerp(Vec3::ONE, (5.0 * pattern - 2.6).clamp(0.0, 1.0))
    } else {
        Vec3::new(0.5, 0.44, 0.34) * pattern
    };
    let haze = if ray.y > 0.0 { (-4.0 * ray.y).exp() } else { (14.0 * ray.y).exp() };
    let sun = ray.dot(TOWARDS_SUN).max(0.0);
    opaque(clear.lerp(HORIZON, haze) + 0.2 * sun.powi(12) + sun.powi(400))
}

/// The side of one character, in texels.
const CELL: u32 = 32;
/// From the space to the underscore, in 3 × 5 dots: an octal digit to each row.
const GLYPHS: [u16; 64] = [
    0o00000, 0o22202, 0o55000, 0o57575, 0o36236, 0o51245, 0o25253, 0o22000, 0o12221, 0o42224, 0o05250, 0o02720,
    0o00024, 0o00700, 0o00002, 0o11244, 0o75557, 0o26227, 0o71747, 0o71317, 0o55711, 0o74717, 0o74757, 0o71122,
    0o75757, 0o75717, 0o02020, 0o02024, 0o12421, 0o07070, 0o42124, 0o61202, 0o25743, 0o25755, 0o65656, 0o34443,
    0o65556, 0o74647, 0o74644, 0o34553, 0o55755, 0o72227, 0o11152, 0o55655, 0o44447, 0o57755, 0o65555, 0o25552,
    0o65644, 0o25573, 0o65655, 0o34216, 0o72222, 0o55557, 0o55552, 0o55775, 0o55255, 0o55222, 0o71247, 0o32223,
    0o44211, 0o62226, 0o25000, 0o00007,
];

fn dots_of(code: u8) -> u16 {
    let index = code.to_ascii_uppercase().checked_sub(b' ');
    index.and_then(|index| GLYPHS.get(usize::from(index))).copied().unwrap_or(0)
}

const TERMINAL_SIZE: UVec2 = UVec2::new(1280, 720);
const TERMINAL_LINES: [&str; 11] = [
    "$ shaderscope list",
    "  lava     molten rock on a torus",
    "  blur     a gaussian in two passes",
    "  glow     a halo round chosen objects",
    "  bloom    bright light that spills over",
    "  fog      mist in a valley",
    "  foam     surf against the rocks",
    "  smoke    wisps that rise and curl",
    "",
    "$ shaderscope render lava -o lava.png",
    "$",
];

fn terminal(x: u32, y: u32) -> Rgba<u8> {
    /// The side of one dot of a character, in texels.
    const DOT: u32 = 4;
    /// A character's 3 × 5 dots, with the gaps beside and below them.
    const CHARACTER: UVec2 = UVec2::new(4, 8);
    let dot = UVec2::new(x, y) / DOT;
    // The text starts one character in from the corner.
    let position = (dot / CHARACTER).wrapping_sub(UVec2::ONE);
    let within = dot % CHARACTER;
    let line = TERMINAL_LINES.get(position.y as usize).copied().unwrap_or_default();
    let code = line.as_bytes().get(position.x as usize).copied().unwrap_or(b' ');

    let is_ink = within.x < 3 && within.y < 5 && dots_of(code) >> (3 * (4 - within.y) + 2 - within.x) & 1 == 1;
    if !is_ink {
        return Rgba([10, 11, 14, 255]);
    }
    if line.starts_with('$') { Rgba([152, 220, 130, 255]) } else { Rgba([225, 225, 230, 255]) }
}

/// A 16 × 16 font atlas, indexed by character code. Red is coverage, and alpha is the signed distance plus 0.5.
fn glyph(x: u32, y: u32) -> Rgba<u8> {
    const DOT: f32 = 0.11;
    let dots = dots_of((y / CELL * 16 + x / CELL) as u8);
    let position = (Vec2::new((x % CELL) as f32, (y % CELL) as f32) + 0.5) / CELL as f32 - 0.5;
    let distance_to = |dot: u16| {
        let center = DOT * Vec2::new(1.0 - f32::from(dot % 3), 2.0 - f32::from(dot / 3));
        (position - center).abs().max_element() - 0.55 * DOT
    };
    let distance = (0..15).filter(|dot| dots >> dot & 1 == 1).map(distance_to).fold(0.5, f32::min);
    Rgba([0.5 - distance * CELL as f32, 0.5, 0.5, 0.5 + distance].map(color::to_byte))
}
