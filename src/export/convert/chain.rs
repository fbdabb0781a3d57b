//! The passes of a single full-frame shader, which is what Godot, Unity, ISF and Shadertoy can take.

use std::sync::Arc;

use super::effect::{Effect, Layer, Texture};
use super::size::SizeFormula;
use super::stage::{Alpha, BoundTexture, StageReader};
use crate::assets::model::{shape, unit_square};
use crate::assets::{Image, Placeholder};
use crate::base::error::{Error, Result};
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::syntax::types::SymbolId;
use crate::document::Slider;
use crate::render::{Draw, Pass, RowOrder};

pub struct Chain<'a> {
    pub effect: &'a Effect<'a>,
    pub layer: &'a Layer<'a>,
    /// In draw order. The last is the image.
    pub passes: Vec<ChainPass<'a>>,
}

pub struct ChainPass<'a> {
    pub pass: &'a Pass,
    /// Its name, as an identifier of any language.
    pub name: String,
    pub size: SizeFormula,
    pub is_image: bool,
    /// For an image that only shows a buffer, the name of that pass.
    shows: Option<&'a str>,
}

pub enum ChainTexture {
    /// The index of a pass.
    Buffer(usize),
    Image(Arc<Image>, RowOrder),
}

impl<'a> Chain<'a> {
    pub fn of(effect: &'a Effect<'a>, target: &str) -> Result<Self> {
        let refuse =
            |what: &str| Error::Failed(format!("{what} cannot be converted to {target}; it can to html and three"));
        let [layer] = effect.layers.as_slice() else { return Err(refuse("a stack of layers")) };
        if layer.glsl().is_none() {
            return Err(refuse(&format!("`{}` is written in WGSL, which", effect.loaded.name())));
        }
        effect.check_special_passes(layer)?;

        let all: Vec<&Pass> = layer.passes().collect();
        let mut passes: Vec<ChainPass<'_>> = Vec::new();
        for (index, &pass) in all.iter().enumerate() {
            if !pass.draws.iter().all(|draw| covers_frame(pass, draw)) || pass.draws.len() != 1 {
                return Err(refuse(&format!("`{}` draws a mesh, which", effect.loaded.name())));
            }
            let is_image = index + 1 == all.len();
            let shows = passes.last().filter(|_| pass.is_internal()).map(|last| last.pass.name.as_str());
            let mut name = if is_image { "image".into() } else { identifier(&pass.name) };
            if !is_image && (name == "image" || passes.iter().any(|other| other.name.eq_ignore_ascii_case(&name))) {
                name += &format!("_{index}");
            }
            passes.push(ChainPass {
                pass,
                name,
                size: SizeFormula::of(effect, layer, pass, layer.plans[0].size),
                is_image,
                shows,
            });
        }
        warn_of_motion(effect, layer, target);
        Ok(Self { effect, layer, passes })
    }

    pub fn has_buffers(&self) -> bool {
        self.passes.len() > 1
    }

    pub fn buffers(&self) -> &[ChainPass<'a>] {
        &self.passes[..self.passes.len() - 1]
    }

    /// What a texture of the pass `reader` holds. As on Shadertoy, a buffer is read as it was last drawn.
    pub fn source_of(&self, bound: &BoundTexture, reader: usize) -> Result<ChainTexture> {
        let warn = |message: &str| self.warn(bound, message);
        Ok(match &bound.texture {
            Texture::Pass { name, is_previous } => {
                let writer = self.passes.iter().position(|own| own.pass.name == *name).unwrap_or(0);
                if *is_previous && writer < reader {
                    warn("holds this frame, and no longer the one before");
                }
                ChainTexture::Buffer(writer)
            }
            Texture::Image(image, rows) => ChainTexture::Image(image.clone(), *rows),
            Texture::Keys(_) | Texture::Below => {
                warn("is the keyboard, which is left out, so no key is ever down");
                ChainTexture::Image(Placeholder::Black.image()?, RowOrder::TopFirst)
            }
        })
    }

    /// `message` continues a sentence that starts with the texture's name.
    pub fn warn(&self, BoundTexture { variable, .. }: &BoundTexture, message: &str) {
        self.effect.warn(self.layer, self.layer.first_mention(variable), &format!("`{variable}` {message}"));
    }
}

impl ChainPass<'_> {
    pub fn draw(&self) -> &Draw {
        &self.pass.draws[0]
    }

    /// Adds the pass's code, and returns its function `shade`.
    pub fn add_to(&self, reader: &mut StageReader<'_>) -> Result<SymbolId> {
        let alpha = if self.is_image { Alpha::of_image(reader.effect, self.draw()) } else { Alpha::Kept };
        match self.shows {
            Some(name) => reader.add_display(name, alpha),
            None => reader.add_full_frame(self.draw(), alpha),
        }
    }
}

/// A vertex shader that reads attributes gets a flat square to cover the frame with, and no camera.
pub fn covers_frame(pass: &Pass, draw: &Draw) -> bool {
    let squares = [shape("plane"), unit_square()];
    let mut meshes = draw.meshes.iter().flatten();
    draw.meshes.is_none()
        || (!pass.multisampled
            && meshes.all(|mesh| squares.iter().any(|square| Arc::ptr_eq(&square.parts[0], &mesh.part.0))))
}

pub fn identifier(name: &str) -> String {
    let words: Vec<&str> =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(char::is_alphabetic) { joined } else { format!("n{joined}") }
}

pub fn warn_of_motion(effect: &Effect<'_>, layer: &Layer<'_>, target: &str) {
    let composition = &effect.loaded.document.composition;
    for animated in composition.animated_sliders(layer.index, &layer.shader().params) {
        if let Slider::Param(address) = &animated.slider {
            let message = format!(
                "the animation of `{}` is left out, since {target} has its own ways to move a value",
                address.name
            );
            effect.warn(layer, layer.first_mention(&address.name), &message);
        }
    }
    if composition.looping.is_some() {
        effect.warn(layer, NOWHERE, &format!("the loop is left out, so time runs on in {target}"));
    }
}
