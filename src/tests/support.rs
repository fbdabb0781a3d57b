//! A fixture that renders a scene, and float images to compute expected values with.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};
use image::{DynamicImage, RgbImage, Rgba32FImage, RgbaImage};
use proptest::test_runner::{Config, RngSeed};

use crate::base::params::{self, Values};
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Library, Shader};
use crate::document::{Address, Composition, InputId, Layer, LayerId, PointerSample, SceneId, SceneSource};
use crate::export::still;
use crate::render::{Gpu, Pixels, Renderer, Scene};
use crate::scene::loaded::LoadedDocument;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn built_in(name: &str) -> LoadedDocument {
    LoadedDocument::of_scene(&SceneId::BuiltIn(name.into()), &Library::default()).unwrap()
}

/// Shortcuts for tests, in which every layer is expected to compile.
impl LoadedDocument {
    pub fn from_scene(scene: Scene) -> Self {
        Self { scenes: scene.as_only_layer(), ..Self::new(scene.document()) }
    }

    pub fn first_scene(&self) -> &Scene {
        self.require_scene(0).unwrap()
    }

    pub fn shader(&self) -> &Arc<Shader> {
        &self.first_scene().shader
    }

    pub fn add_layer(&mut self, scene: Scene) {
        let index = self.push_layer(Layer::new(SceneSource::new(scene.id.clone()))).unwrap();
        self.scenes.insert(self.document.composition.layers[index].id, scene);
    }

    /// Applies assignments such as `a=1 b=2`.
    pub fn set(&mut self, index: usize, assignments: &str) {
        let shader = self.require_scene(index).unwrap().shader.clone();
        for assignment in assignments.split_whitespace() {
            let (name, value) = params::parse_assignment(&shader.params, assignment).unwrap();
            self.set_values(index, Values::from([(name, value)]));
        }
    }

    pub fn set_values(&mut self, index: usize, values: Values) {
        let shader = self.require_scene(index).unwrap().shader.clone();
        for (name, value) in values {
            self.document.composition.layers[index].set(params::find(&shader.params, &name).unwrap(), value);
        }
    }

    /// The value that is drawn for a parameter, as text.
    pub fn value(&self, index: usize, name: &str) -> String {
        self.values(index)[name].to_string()
    }
}

/// A copy that can be compared with another, although each load gives its layers new ids.
pub fn without_layer_ids(composition: &Composition) -> Composition {
    let mut composition = composition.clone();
    for layer in &mut composition.layers {
        layer.id = LayerId::FIRST;
    }
    composition
}

pub fn first_layer_input(name: &str) -> InputId {
    InputId::of_layer(LayerId::FIRST, name)
}

pub fn first_layer_address(name: &str) -> Address {
    Address::new(LayerId::FIRST, name)
}

pub fn write(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, contents).unwrap();
    path
}

pub fn solid(texel: [u8; 4]) -> RgbaImage {
    RgbaImage::from_pixel(8, 8, image::Rgba(texel))
}

/// Hard edges, ramps and single-pixel speckle.
pub fn detailed(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        let speckle = ((x * 7919 + y * 104_729).wrapping_mul(2_654_435_761) >> 24) as u8;
        let block = [0, 40, 250, 120, 255][((x / 23 + 2 * (y / 31)) % 5) as usize];
        image::Rgb(if (x / 64 + y / 64) % 3 == 0 {
            [speckle, speckle.rotate_left(3), block]
        } else {
            [block, block.max((y % 256) as u8), (x % 256) as u8]
        })
    })
}

pub struct Fixture {
    pub loaded: LoadedDocument,
    pub renderer: Renderer,
    pub folder: tempfile::TempDir,
}

impl Fixture {
    pub fn new(scene: &str, width: u32, height: u32) -> Self {
        Self::of(built_in(scene), width, height)
    }

    pub fn of(mut loaded: LoadedDocument, width: u32, height: u32) -> Self {
        loaded.document.size = UVec2::new(width, height);
        Self { loaded, renderer: Renderer::new(&Gpu::headless().unwrap()), folder: tempfile::tempdir().unwrap() }
    }

    /// Applies assignments such as `a=1 b=2`.
    pub fn set(&mut self, assignments: &str) -> &mut Self {
        self.loaded.set(0, assignments);
        self.renderer.restart(&self.loaded.first_scene().id);
        self
    }

    pub fn at(&mut self, time: f64) -> &mut Self {
        self.loaded.document.time = time;
        self
    }

    pub fn stroke(&mut self, samples: &[(f64, f32, f32)]) -> &mut Self {
        let samples = samples.iter().map(|&(time, x, y)| PointerSample { time, position: Vec2::new(x, y) });
        self.loaded.document.pointer.strokes.push(samples.collect());
        self
    }

    pub fn file(&mut self, input: &str, path: &Path) -> &mut Self {
        self.loaded.document.composition.layers[0].inputs.insert(input.into(), path.into());
        self.loaded.load_inputs(self.renderer.gpu.max_side(), &[first_layer_input(input)], &mut Vec::new()).unwrap();
        self
    }

    /// Floats go through an EXR file, and all else through a PNG.
    pub fn input(&mut self, input: &str, image: impl Into<DynamicImage>) -> &mut Self {
        let image = image.into();
        let path =
            self.folder.path().join(input).with_extension(if image.as_rgba32f().is_some() { "exr" } else { "png" });
        image.save(&path).unwrap();
        self.file(input, &path)
    }

    pub fn image(&mut self) -> RgbImage {
        still::image(&mut self.renderer, &self.loaded, &Progress::default()).unwrap().into_rgb8()
    }

    pub fn pass(&mut self, name: &str) -> FloatImage {
        still::pixels(&mut self.renderer, &self.loaded, Some(name), &Progress::default()).unwrap().into()
    }
}

#[derive(Clone, Debug)]
pub struct FloatImage {
    pub width: i32,
    pub height: i32,
    pub texels: Vec<Vec4>,
}

impl From<Pixels> for FloatImage {
    fn from(pixels: Pixels) -> Self {
        Self {
            width: pixels.size.x as i32,
            height: pixels.size.y as i32,
            texels: pixels.floats().map(Vec4::from).collect(),
        }
    }
}

impl From<&RgbImage> for FloatImage {
    fn from(image: &RgbImage) -> Self {
        Self::from_fn(image.width() as i32, image.height() as i32, |x, y| {
            Vec3::from(image[(x as u32, y as u32)].0.map(f32::from)) / 255.0
        })
    }
}

impl From<FloatImage> for DynamicImage {
    fn from(floats: FloatImage) -> Self {
        Rgba32FImage::from_fn(floats.width as u32, floats.height as u32, |x, y| {
            image::Rgba(floats.rgba(x as i32, y as i32).into())
        })
        .into()
    }
}

impl FloatImage {
    pub fn from_fn(width: i32, height: i32, color: impl Fn(i32, i32) -> Vec3) -> Self {
        Self {
            width,
            height,
            texels: (0..width * height).map(|index| color(index % width, index / width).extend(1.0)).collect(),
        }
    }

    pub fn map(&self, color: impl Fn(i32, i32) -> Vec3) -> Self {
        Self::from_fn(self.width, self.height, color)
    }

    /// The texel at these coordinates, which are clamped to the edge.
    pub fn rgba(&self, x: i32, y: i32) -> Vec4 {
        self.texels[(y.clamp(0, self.height - 1) * self.width + x.clamp(0, self.width - 1)) as usize]
    }

    pub fn at(&self, x: i32, y: i32) -> Vec3 {
        self.rgba(x, y).xyz()
    }

    pub fn center(&self) -> Vec3 {
        self.at(self.width / 2, self.height / 2)
    }

    pub fn coordinates(&self) -> impl Iterator<Item = (i32, i32)> + use<> {
        let width = self.width;
        (0..width * self.height).map(move |index| (index % width, index / width))
    }

    pub fn bilinear(&self, uv: Vec2) -> Vec3 {
        let position = uv * Vec2::new(self.width as f32, self.height as f32) - 0.5;
        let corner = position.floor().as_ivec2();
        let within = position - position.floor();
        let row = |y| self.at(corner.x, y).lerp(self.at(corner.x + 1, y), within.x);
        row(corner.y).lerp(row(corner.y + 1), within.y)
    }

    /// The sum of the red channel, its centroid and its sigma on each axis, in pixels.
    pub fn moments(&self) -> (f32, Vec2, Vec2) {
        let weighted = || {
            self.coordinates().map(|(x, y)| (f64::from(self.at(x, y).x), glam::DVec2::new(x.into(), y.into()) + 0.5))
        };
        let total: f64 = weighted().map(|(weight, _)| weight).sum();
        let centroid = weighted().map(|(weight, position)| weight * position).sum::<glam::DVec2>() / total;
        let variance =
            weighted().map(|(weight, position)| weight * (position - centroid).powf(2.0)).sum::<glam::DVec2>() / total;
        (total as f32, centroid.as_vec2(), variance.powf(0.5).as_vec2())
    }

    /// The largest difference in any colour channel.
    pub fn distance(&self, other: &Self) -> f32 {
        assert_eq!(self.width, other.width);
        assert_eq!(self.height, other.height);
        assert!(self.texels.iter().chain(&other.texels).all(|texel| texel.is_finite()));
        self.texels.iter().zip(&other.texels).map(|(a, b)| (*a - *b).xyz().abs().max_element()).fold(0.0, f32::max)
    }
}

/// The mean difference over all channels, in 8-bit levels.
pub fn mean_difference(a: &RgbImage, b: &RgbImage) -> f32 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>() as f32 / a.len() as f32
}

#[track_caller]
pub fn assert_near(actual: Vec3, expected: impl Into<Vec3>, tolerance: f32) {
    let expected = expected.into();
    assert!(actual.abs_diff_eq(expected, tolerance), "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_ratio(actual: f32, expected: f32, tolerance: f32) {
    assert!(
        (actual / expected - 1.0).abs() <= tolerance,
        "{actual} is not within {}% of {expected}",
        tolerance * 100.0
    );
}

pub fn smoothstep(start: f32, end: f32, value: f32) -> f32 {
    let ramp = ((value - start) / (end - start)).clamp(0.0, 1.0);
    ramp * ramp * (3.0 - 2.0 * ramp)
}

/// A square in the plane z = 0 that faces the camera.
pub const SQUARE_OBJ: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";

/// The first of `files` as a scene, with the others beside it, at 8 × 4 pixels.
pub fn try_files(files: &[(&str, &str)]) -> crate::base::error::Result<Fixture> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<PathBuf> = files.iter().map(|(name, text)| write(folder.path(), name, text)).collect();
    let scene = crate::scene::load(&SceneId::File(paths[0].clone()), &Library::default())?;
    Ok(Fixture { folder, ..Fixture::of(LoadedDocument::from_scene(scene), 8, 4) })
}

#[track_caller]
pub fn from_text(name: &str, text: &str) -> Fixture {
    try_files(&[(name, text)]).unwrap_or_else(|error| panic!("{error}"))
}

/// A Shadertoy shader whose pixel at `p` is `c`, after `statements`.
pub fn toy(declarations: &str, statements: &str) -> String {
    format!("{declarations}\nvoid mainImage(out vec4 c, in vec2 p) {{ {statements} }}\n")
}

/// Red, green, blue and white, from the top left.
pub fn quarters() -> RgbImage {
    RgbImage::from_fn(2, 2, |x, y| image::Rgb([[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3]][(2 * y + x) as usize]))
}
