//! The JavaScript object that describes an effect to the player. `web/player/types.d.ts` has its type.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use glam::UVec2;

use super::js::Js;
use super::parameters::Parameters;
use super::program::{WebProgram, WebTexture};
use super::uniforms::UniformWriter;
use super::{glsl, wgsl};
use crate::assets::images::{Dimension, Texels};
use crate::assets::model::Part;
use crate::assets::{Encoding, Image};
use crate::base::error::Result;
use crate::base::params::widen;
use crate::compiler::shader::{Filter, Language, Wrap};
use crate::export::convert::effect::{Effect, Layer, SizedPlan, Texture};
use crate::export::convert::size::SizeFormula;
use crate::render::{Blend, Draw, Mesh, Pass, PointerMode, RowOrder};

pub struct Description {
    pub text: String,
    pub has_camera: bool,
    pub has_data: bool,
    pub has_controls: bool,
}

struct Describer<'a> {
    effect: &'a Effect<'a>,
    parameters: Parameters<'a>,
    has_camera: bool,
    /// Each of these is written once, and referred to by its index.
    shaders: Vec<String>,
    images: Vec<(Arc<Image>, RowOrder)>,
    parts: Vec<Arc<Part>>,
}

pub fn describe(effect: &Effect<'_>) -> Result<Description> {
    let parameters = Parameters::new(effect);
    let mut describer =
        Describer { effect, parameters, has_camera: false, shaders: Vec::new(), images: Vec::new(), parts: Vec::new() };
    let mut layers = Vec::new();
    for layer in &effect.layers {
        effect.check_special_passes(layer)?;
        let plans = layer.plans.iter().map(|plan| describer.plan(layer, plan)).collect::<Result<_>>()?;
        layers.push(Js::object([
            ("usesStepTime", Js::flag(layer.scene.uses_step_state)),
            ("plans", Some(Js::Array(plans))),
        ]));
    }
    if describer.has_camera {
        describer.parameters.add_camera();
    }

    let document = &effect.loaded.document;
    let is_premultiplied = effect.layers.last().is_some_and(|last| last.shader().annotations.is_premultiplied);
    let strokes: Vec<Vec<[f64; 3]>> = document
        .pointer
        .strokes
        .iter()
        .map(|stroke| stroke.iter().map(|at| [at.time, widen(at.position.x), widen(at.position.y)]).collect())
        .collect();
    let presses: Vec<[f64; 3]> =
        document.keys.0.iter().map(|press| [press.key.0.into(), press.from, press.to.min(f64::MAX)]).collect();
    let has_controls = describer.parameters.has_controls();
    let text = Js::object([
        ("parameters", Some(describer.parameters.into_js())),
        ("shaders", Some(Js::Array(describer.shaders.iter().map(|text| Js::lines(text)).collect()))),
        ("layers", Some(Js::Array(layers))),
        ("startTime", Some(Js::of(document.time))),
        ("date", Some(Js::of(document.date.after(0.0, 0)))),
        (
            "loop",
            document
                .composition
                .looping
                .map(|looping| Js::of(serde_json::json!({ "seconds": looping.seconds, "blend": looping.blend }))),
        ),
        ("isTransparent", Js::flag(document.is_transparent)),
        ("isPremultiplied", Js::flag(is_premultiplied)),
        ("followsHover", Js::flag(matches!(effect.pointer_mode, PointerMode::Hover | PointerMode::HoverAndHold))),
        ("strokes", Some(Js::of(strokes))),
        ("presses", Some(Js::of(presses))),
        ("images", Some(Js::Array(describer.images.iter().map(|(image, rows)| image_js(image, *rows)).collect()))),
        ("meshes", Some(Js::Array(describer.parts.iter().map(|part| mesh_js(part)).collect()))),
    ]);
    let has_data = !describer.images.is_empty() || !describer.parts.is_empty();
    Ok(Description { text: text.text(""), has_camera: describer.has_camera, has_data, has_controls })
}

impl<'a> Describer<'a> {
    fn plan(&mut self, layer: &'a Layer<'a>, plan: &SizedPlan) -> Result<Js> {
        let mut list = |passes: &[Pass]| {
            passes.iter().map(|pass| self.pass(layer, plan, pass)).collect::<Result<_>>().map(Js::Array)
        };
        Ok(Js::object([
            ("height", Some(Js::of(plan.size.y))),
            ("step", Some(list(&plan.step)?)),
            ("image", Some(list(&plan.image)?)),
        ]))
    }

    fn pass(&mut self, layer: &'a Layer<'a>, plan: &SizedPlan, pass: &Pass) -> Result<Js> {
        let mut draws = Vec::new();
        for draw in &pass.draws {
            match &draw.meshes {
                Some(meshes) => {
                    for mesh in meshes {
                        draws.push(self.draw(layer, plan, pass, draw, Some(mesh))?);
                    }
                }
                None => draws.push(self.draw(layer, plan, pass, draw, None)?),
            }
        }
        let formula = SizeFormula::of(self.effect, layer, pass, plan.size);
        let translate = |word: &str| {
            if word.starts_with(char::is_uppercase) { word.to_lowercase() } else { format!("Math.{word}") }
        };
        let size = (formula != SizeFormula::frame())
            .then(|| Js::Code(format!("(width, height) => [{}]", formula.written(translate).join(", "))));
        let is_fed_back = pass.clear.is_none() || plan.step.iter().any(|reader| reader.reads_previous(&pass.name));
        Ok(Js::object([
            ("name", Some(Js::of(&pass.name))),
            ("size", size),
            ("format", Some(Js::of(pass.format.name()))),
            ("clear", pass.clear.map(|color| Js::of(color.map(widen)))),
            ("isTopFirst", Js::flag(pass.storage.rows == RowOrder::TopFirst)),
            ("drawsTopFirst", Js::flag(pass.draws.iter().any(|draw| draw.program.language == Language::Wgsl))),
            ("isFedBack", Js::flag(is_fed_back)),
            ("hasMips", Js::flag(pass.storage.has_mips)),
            ("hasDepth", Js::flag(pass.has_depth())),
            ("isMultisampled", Js::flag(pass.multisampled)),
            ("draws", Some(Js::Array(draws))),
        ]))
    }

    fn draw(
        &mut self,
        layer: &'a Layer<'a>,
        plan: &SizedPlan,
        pass: &Pass,
        draw: &Draw,
        mesh: Option<&Mesh>,
    ) -> Result<Js> {
        let program = match draw.program.language {
            Language::Glsl => glsl::program(self.effect, layer, draw)?,
            Language::Wgsl => wgsl::program(self.effect, layer, draw, mesh)?,
        };
        let WebProgram { vertex, fragment, attributes, .. } = &program;
        let mut writer = UniformWriter {
            layer,
            plan,
            pass,
            draw,
            program: &program,
            parameters: &mut self.parameters,
            has_camera: false,
        };
        let uniforms = writer.all();
        let constants = writer.constants();
        self.has_camera |= writer.has_camera;

        let textures = program.textures.iter().map(|texture| (texture.name.clone(), self.texture(texture))).collect();
        let cull = draw.cull_mode.map(|face| Js::of(if face == wgpu::Face::Back { "back" } else { "front" }));
        Ok(Js::object([
            ("vertex", vertex.as_ref().map(|text| Js::of(index_in(&mut self.shaders, text, PartialEq::eq)))),
            ("fragment", Some(Js::of(index_in(&mut self.shaders, fragment, PartialEq::eq)))),
            ("mesh", mesh.map(|mesh| Js::of(index_in(&mut self.parts, &mesh.part.0, Arc::ptr_eq)))),
            ("attributes", mesh.map(|_| Js::of(attributes))),
            ("isPoints", Js::flag(draw.is_points)),
            ("cull", cull),
            ("blend", (draw.blend != Blend::Opaque).then(|| Js::of(draw.blend.name()))),
            ("constants", constants),
            ("uniforms", Some(uniforms)),
            ("textures", Some(Js::Object(textures))),
        ]))
    }

    fn texture(&mut self, WebTexture { texture, sampler, .. }: &WebTexture) -> Js {
        let source = match texture {
            Texture::Pass { name, is_previous } => (if *is_previous { "previous" } else { "pass" }, Js::of(name)),
            Texture::Below => ("isBelow", Js::of(true)),
            Texture::Keys(rows) => ("keyRows", Js::of(rows)),
            Texture::Image(image, rows) => {
                let is_same = |a: &(Arc<Image>, RowOrder), b: &(Arc<Image>, RowOrder)| {
                    a.1 == b.1
                        && a.0.size == b.0.size
                        && a.0.encoding == b.0.encoding
                        && a.0.texels.bytes() == b.0.texels.bytes()
                };
                ("image", Js::of(index_in(&mut self.images, &(image.clone(), *rows), is_same)))
            }
        };
        let (min, mag) = match sampler.filter {
            Filter::Nearest => ("NEAREST", "NEAREST"),
            Filter::Linear | Filter::ImageWithoutMips => ("LINEAR", "LINEAR"),
            Filter::NearestTexelAndLevel => ("NEAREST_MIPMAP_NEAREST", "NEAREST"),
            Filter::NearestLevel => ("LINEAR_MIPMAP_NEAREST", "LINEAR"),
            Filter::Trilinear => ("LINEAR_MIPMAP_LINEAR", "LINEAR"),
            Filter::SharpTexels => ("LINEAR_MIPMAP_LINEAR", "NEAREST"),
        };
        let wrap = match sampler.wrap {
            Wrap::Clamp => "CLAMP_TO_EDGE",
            Wrap::Repeat | Wrap::FromMaterial => "REPEAT",
            Wrap::Mirror => "MIRRORED_REPEAT",
        };
        Js::object([(source.0, Some(source.1)), ("sampler", Some(Js::of([min, mag, wrap])))])
    }
}

fn index_in<T: Clone>(list: &mut Vec<T>, item: &T, is_same: impl Fn(&T, &T) -> bool) -> usize {
    list.iter().position(|known| is_same(known, item)).unwrap_or_else(|| {
        list.push(item.clone());
        list.len() - 1
    })
}

/// Raw texels avoid a browser's colour management and its premultiplied alpha.
fn image_js(image: &Image, rows: RowOrder) -> Js {
    let UVec2 { x: width, y: height } = image.layer_size();
    let bytes = image.texels.bytes();
    let mut lines: Vec<&[u8]> = bytes.chunks(bytes.len() / image.size.y as usize).collect();
    for layer in lines.chunks_mut(height as usize).filter(|_| rows == RowOrder::BottomFirst) {
        layer.reverse();
    }
    let (format, stride) = match image.texels {
        Texels::Halves(_) => ("rgba16float", 8),
        Texels::Bytes(_) if matches!(image.encoding, Encoding::Linear | Encoding::Surface) => ("rgba8unorm-srgb", 4),
        Texels::Bytes(_) => ("rgba8unorm", 4),
    };
    let kind = match image.dimension {
        Dimension::Flat => "2d",
        Dimension::Cube => "cube",
        Dimension::Volume => "3d",
    };
    Js::object([
        ("kind", Some(Js::of(kind))),
        ("size", Some(Js::of([width, height, image.layers]))),
        ("format", Some(Js::of(format))),
        ("texels", Some(packed(&lines.concat(), stride))),
    ])
}

fn mesh_js(part: &Part) -> Js {
    let mut floats: Vec<f32> = Vec::new();
    for vertex in &part.vertices {
        floats.extend(vertex.position.iter().chain(&vertex.normal).chain(&vertex.uv));
        floats.extend(vertex.color.map(|level| f32::from(level) / 255.0));
    }
    Js::object([
        ("vertices", Some(packed(bytemuck::cast_slice(&floats), 48))),
        ("indices", Some(packed(bytemuck::cast_slice(&part.indices), 24))),
    ])
}

/// Each byte is stored as its difference from the one `stride` before, which compresses far better.
fn packed(bytes: &[u8], stride: usize) -> Js {
    let difference =
        |index: usize| bytes[index].wrapping_sub(index.checked_sub(stride).map_or(0, |before| bytes[before]));
    let differences: Vec<u8> = (0..bytes.len()).map(difference).collect();
    let compressed = miniz_oxide::deflate::compress_to_vec_zlib(&differences, 3);
    Js::Code(format!("() => unpack({stride}, \"{}\")", BASE64_STANDARD.encode(compressed)))
}
