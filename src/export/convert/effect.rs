//! A document as every target sees it: its layers' passes, with what each uniform and texture is bound to.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use glam::UVec2;
use naga::ScalarKind;

use super::heading::Heading;
use crate::assets::live::Live;
use crate::assets::live_texture::{LiveTexels, LiveTexture};
use crate::assets::video::Playhead;
use crate::assets::{Encoding, Image, Placeholder};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::{Error, Result};
use crate::base::math::color;
use crate::base::params::{self, Param, Value, Values, widen};
use crate::base::system::progress::Progress;
use crate::compiler::glsl::tokens::{self, NOWHERE};
use crate::compiler::glsl::{Variants, demangle};
use crate::compiler::shader::{Program, ResourceKind, Shader, SourceError, UniformField, UniformSource};
use crate::document::{Document, SceneId, SettingsHistory, Slider};
use crate::render::{Binding, DeclaredPass, Draw, Pass, PointerMode, RenderJob, RowOrder, Scene, TextureSource};
use crate::scene::loaded::LoadedDocument;

/// A built-in filter chooses its passes by the frame's size. So it is planned at these heights too, and a page takes the
/// nearest.
const FILTER_HEIGHTS: [u32; 9] = [128, 180, 256, 360, 512, 720, 1080, 1440, 2160];

pub struct Effect<'a> {
    pub loaded: &'a LoadedDocument,
    /// The scene's name, as the name of a file.
    pub name: String,
    pub heading: Heading,
    pub layers: Vec<Layer<'a>>,
    pub pointer_mode: PointerMode,
    warnings: RefCell<Vec<Diagnostic>>,
}

pub struct Layer<'a> {
    /// The layer's index in the document.
    pub index: usize,
    pub scene: &'a Scene,
    pub values: Values,
    programs: Vec<Result<Arc<Program>>>,
    /// The first is for the document's own size.
    pub plans: Vec<SizedPlan>,
}

pub struct SizedPlan {
    pub size: UVec2,
    /// The passes of a simulation step.
    pub step: Vec<Pass>,
    pub image: Vec<Pass>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Uniform {
    /// The binding number of the block that it is in.
    pub block: usize,
    pub name: String,
    pub source: UniformSource,
    /// Its value at time 0.
    pub numbers: Vec<f64>,
}

#[derive(Clone)]
pub enum Texture {
    Pass {
        name: String,
        is_previous: bool,
    },
    Below,
    Image(Arc<Image>, RowOrder),
    /// The keyboard's state, in this many rows.
    Keys(u32),
}

impl<'a> Effect<'a> {
    pub fn of(loaded: &'a LoadedDocument) -> Result<Self> {
        loaded.require_scene(0)?;
        let mut document = at_start(&loaded.without_views().document);
        let scene_layers = loaded.job().layers();
        let mut layers = Vec::new();
        for layer in &scene_layers {
            let job = RenderJob::new(&loaded.scenes, &document, &loaded.assets);
            let programs = job.compile(*layer, document.current_frame())?.programs;
            let values = loaded.values(layer.index);
            layers.push(Layer { index: layer.index, scene: layer.scene, values, programs, plans: Vec::new() });
        }

        let own_size = document.size;
        let mut pointer_mode = PointerMode::Unused;
        let other_heights = FILTER_HEIGHTS.into_iter().filter(|height| *height != own_size.y);
        let has_filter = layers.iter().any(Layer::is_scripted);
        for height in std::iter::once(own_size.y).chain(other_heights.filter(|_| has_filter)) {
            let width = (f64::from(own_size.x) * f64::from(height) / f64::from(own_size.y)).round() as u32;
            document.size = UVec2::new(width.max(1), height);
            let plans = RenderJob::new(&loaded.scenes, &document, &loaded.assets).plans()?;
            for (layer, plans) in
                layers.iter_mut().zip(plans).filter(|(layer, _)| layer.plans.is_empty() || layer.is_scripted())
            {
                pointer_mode = pointer_mode.max(plans.image.info.pointer_mode);
                let step = plans.step.map(|plan| plan.passes).unwrap_or_default();
                layer.plans.push(SizedPlan { size: document.size, step, image: plans.image.passes });
            }
        }

        let scenes: Vec<&Scene> = layers.iter().map(|layer| layer.scene).collect();
        let name = file_name(&loaded.name());
        let effect =
            Self { loaded, name, heading: Heading::of(&scenes), layers, pointer_mode, warnings: RefCell::default() };
        for layer in &effect.layers {
            effect.check(layer)?;
        }
        if loaded.without_views().document != loaded.document {
            effect.warn(&effect.layers[0], NOWHERE, "the zoomed region and the free camera are left out");
        }
        Ok(effect)
    }

    fn check(&self, layer: &Layer<'_>) -> Result<()> {
        let scene = layer.scene;
        if matches!(scene.id, SceneId::BuiltIn(_)) && (scene.is_simulation() || layer.passes().any(Pass::has_depth)) {
            let kind = if scene.is_simulation() { "simulation" } else { "3D scene" };
            return Err(Error::Failed(format!(
                "`{}` is a built-in {kind}, and cannot be converted. Your own shaders can, and so can the built-in filters",
                scene.name
            )));
        }
        for name in scene.declared_passes.iter().flat_map(|pass| &pass.structural_params) {
            self.warn_fixed(layer, name, "it decides which passes run");
        }
        Ok(())
    }

    /// Warns of a pass that makes sound, and fails on one that draws a cubemap. Only Shadertoy has those.
    pub fn check_special_passes(&self, layer: &Layer<'_>) -> Result<()> {
        if layer.scene.synthesise.is_some() {
            self.warn(layer, layer.first_mention("mainSound"), "the sound that `mainSound` makes is left out");
        }
        if !layer.passes().any(|pass| pass.storage.is_cube) {
            return Ok(());
        }
        Err(layer.error(layer.first_mention("mainCubemap"), "a pass that draws a cubemap cannot be converted"))
    }

    pub fn warn(&self, layer: &Layer<'_>, offset: usize, message: &str) {
        let warning = layer.shader().source.diagnostic(Severity::Warning, &SourceError::at(offset, message));
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|known| known.message != warning.message) {
            warnings.push(warning);
        }
    }

    /// Warns that a slider is not a parameter of the output.
    pub fn warn_fixed(&self, layer: &Layer<'_>, name: &str, reason: &str) {
        let Some(value) = layer.values.get(name) else { return };
        let site = layer.param(name).and_then(|param| param.sites.first());
        let offset = site.map_or_else(|| layer.first_mention(name), |site| site.span.start);
        self.warn(layer, offset, &format!("`{name}` stays at {value}, because {reason}"));
    }

    pub fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings.into_inner()
    }

    pub fn is_transparent(&self) -> bool {
        self.loaded.document.is_transparent
    }

    /// Every uniform that the draw binds. A source that no target can follow is replaced by its present value.
    pub fn uniforms(&self, layer: &Layer<'_>, draw: &Draw) -> Vec<Uniform> {
        let mut uniforms = Vec::new();
        for (block, binding) in &draw.bindings {
            let (Binding::Uniform(words), ResourceKind::Uniform { fields, .. }) =
                (binding, &draw.program.resources[*block].kind)
            else {
                continue;
            };
            for field in fields {
                let name = demangle(&field.name);
                let source = self.portable_source(layer, &name, &field.source);
                uniforms.push(Uniform { block: *block, name, source, numbers: numbers_of(field, words) });
            }
        }
        uniforms
    }

    fn portable_source(&self, layer: &Layer<'_>, name: &str, source: &UniformSource) -> UniformSource {
        let fixed = UniformSource::Constant(Vec::new());
        match source {
            UniformSource::Overridable(param, inner) => match layer.values.get(param) {
                None | Some(Value::FromHost) => self.portable_source(layer, name, inner),
                Some(_) => UniformSource::Param(param.clone()),
            },
            UniformSource::Param(param) if layer.is_fixed(param) => fixed,
            UniformSource::Bands | UniformSource::WeightedLevel | UniformSource::MeanSpectrum => {
                self.warn(
                    layer,
                    layer.first_mention(name),
                    &format!("`{name}` follows the sound, which is left out, so it stays as it starts"),
                );
                fixed
            }
            other => other.clone(),
        }
    }

    /// What the draw binds to the texture variable `name`.
    pub fn texture(&self, layer: &Layer<'_>, draw: &Draw, name: &str) -> Result<Texture> {
        let is_named = |binding: &&(usize, Binding)| draw.program.resources[binding.0].name == name;
        let source = draw.bindings.iter().filter(is_named).find_map(|(_, binding)| match binding {
            Binding::Texture(source) => Some(source),
            _ => None,
        });
        let left_out = |what: &str| {
            self.warn(
                layer,
                layer.first_mention(name),
                &format!("`{name}` is {what}, which is left out, so it stays as it starts"),
            );
        };
        Ok(match source {
            Some(TextureSource::Pass(name)) => Texture::Pass { name: name.clone(), is_previous: false },
            Some(TextureSource::Previous(name)) => Texture::Pass { name: name.clone(), is_previous: true },
            Some(TextureSource::Below(_)) => Texture::Below,
            Some(TextureSource::Image(image, rows)) => Texture::Image(image.0.clone(), *rows),
            Some(TextureSource::Live(Live::Keys { rows }, _)) => Texture::Keys(*rows),
            Some(TextureSource::Live(Live::Sound(_), texture)) => {
                left_out("a sound");
                Texture::Image(Arc::new(still_of(texture)), RowOrder::TopFirst)
            }
            Some(TextureSource::Video(video, index, rows)) => {
                left_out("a video");
                Texture::Image(Playhead::default().frame(video, *index, None, Progress::unwatched())?.image, *rows)
            }
            Some(TextureSource::Zeros(_)) | None => Texture::Image(Placeholder::Clear.image()?, RowOrder::TopFirst),
        })
    }
}

impl<'a> Layer<'a> {
    pub fn shader(&self) -> &'a Shader {
        &self.scene.shader
    }

    /// The shader's GLSL. A WGSL shader has none.
    pub fn glsl(&self) -> Option<&'a Variants> {
        (&*self.shader().code as &dyn Any).downcast_ref()
    }

    /// The index of the shader's program that a draw runs. The engine's own passes have none.
    pub fn program_index(&self, draw: &Draw) -> Option<usize> {
        self.programs
            .iter()
            .position(|program| program.as_ref().is_ok_and(|program| Arc::ptr_eq(program, &draw.program.0)))
    }

    /// Whether a built-in script plans the passes from the values, which are then fixed.
    pub fn is_scripted(&self) -> bool {
        self.scene.declared_passes.is_empty()
    }

    pub fn is_fixed(&self, param: &str) -> bool {
        self.is_scripted()
            || self.scene.declared_passes.iter().any(|pass| pass.structural_params.iter().any(|name| name == param))
    }

    pub fn passes(&self) -> impl Iterator<Item = &Pass> {
        self.plans[0].step.iter().chain(&self.plans[0].image)
    }

    /// Each iteration of a repeated pass but the last has a number after its name.
    pub fn declared(&self, pass: &Pass) -> Option<&'a DeclaredPass> {
        let named = |name: &str| self.scene.declared_passes.iter().find(|declared| declared.name == name);
        named(&pass.name).or_else(|| named(pass.name.rsplit_once('_')?.0)).filter(|_| !pass.is_internal())
    }

    pub fn param(&self, name: &str) -> Option<&'a Param> {
        params::find(&self.shader().params, name).ok()
    }

    /// A parameter's value as a shader reads it.
    pub fn numbers(&self, param: &Param) -> Vec<f64> {
        numbers_of_value(param, self.values.get(&param.name).unwrap_or(&param.default))
    }

    /// The offset of the first use of a name in the code.
    pub fn first_mention(&self, name: &str) -> usize {
        let all = tokens::tokenize(&self.shader().source.text, 0);
        let mut code = tokens::lines(&all)
            .filter(|line| !line[0].is("#") || line.get(1).is_some_and(|word| word.is("define")))
            .flatten();
        code.find(|token| token.is(name)).map_or(NOWHERE, |token| token.offset)
    }

    pub fn error(&self, offset: usize, cause: &str) -> Error {
        self.shader().error(SourceError::at(offset, cause))
    }
}

pub fn numbers_of_value(param: &Param, value: &Value) -> Vec<f64> {
    match param.kind.code(value) {
        Some(code) => vec![code.cast_signed().into()],
        None => value.numbers().iter().copied().map(widen).collect(),
    }
}

/// The document at time 0, with nothing that only the viewer uses.
fn at_start(document: &Document) -> Document {
    let mut start = Document {
        time: 0.0,
        supersample: 1,
        pass: None,
        trace_view: None,
        history: SettingsHistory::default(),
        drag: None,
        ..document.clone()
    };
    // A layer has the pass that mixes it only while its amount is below 1.
    for layer in &mut start.composition.layers {
        if layer.animations.remove(&Slider::Amount(layer.id).name()).is_some() {
            layer.amount = 0.5;
        }
    }
    start
}

fn numbers_of(field: &UniformField, words: &[u32]) -> Vec<f64> {
    let number = |&offset: &usize| match field.scalar {
        ScalarKind::Sint => words[offset].cast_signed().into(),
        ScalarKind::Uint | ScalarKind::Bool => words[offset].into(),
        _ => widen(f32::from_bits(words[offset])),
    };
    field.word_offsets.iter().map(number).collect()
}

fn still_of(texture: &LiveTexture) -> Image {
    let texels: Vec<u8> = match &texture.texels {
        LiveTexels::Red(levels) => levels.iter().flat_map(|&level| [level, 0, 0, u8::MAX]).collect(),
        LiveTexels::Grey(levels) => levels.iter().flat_map(|&level| [level, level, level, u8::MAX]).collect(),
        LiveTexels::RedFloats(levels) => {
            levels.iter().flat_map(|&level| [color::to_byte(level), 0, 0, u8::MAX]).collect()
        }
    };
    Image::convert(
        image::RgbaImage::from_raw(texture.size.x, texture.size.y, texels).unwrap_or_default().into(),
        Encoding::Data,
    )
}

/// The name goes into paths within scripts and scene files, so it keeps only what is plain in all of them.
fn file_name(name: &str) -> String {
    let plain = name.replace(|letter: char| !letter.is_alphanumeric() && !"-_. ".contains(letter), "_");
    let plain = plain.trim_matches(['.', ' ']);
    if plain.is_empty() { "effect".into() } else { plain.into() }
}
