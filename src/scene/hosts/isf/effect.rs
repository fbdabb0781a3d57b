//! An ISF effect under construction, with the host declarations generated so far.

use crate::assets::AssetKind;
use crate::base::error::Result;
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::UniformSource;
use crate::scene::hosts::common::{GlslBuilder, sampler_type};
use crate::scene::hosts::vertex_shader;
use crate::scene::passes::TextureInput;

const DECLARATIONS: &str = include_str!("../../../../shaders/hosts/isf.glsl");
pub const PASS_INDEX: &str = "PASSINDEX";

pub struct Effect {
    pub builder: GlslBuilder,
    /// Every pass runs the same code, and tells which pass it is by `PASSINDEX`.
    pub unit: Unit,
    /// The inputs, which every pass reads.
    pub reads: Vec<(String, TextureInput)>,
}

impl Effect {
    pub fn new(mut builder: GlslBuilder, file: FileId) -> Result<Self> {
        let mut unit =
            Unit { fragment: vec![file], vertex: vertex_shader::open_own(&mut builder, file)?, ..Unit::default() };
        unit.set_uniform_sources([
            (PASS_INDEX, UniformSource::Script(PASS_INDEX.into())),
            ("FRAMEINDEX", UniformSource::Step),
            ("RENDERSIZE", UniformSource::PassSize),
            ("TIME", UniformSource::Time),
            ("TIMEDELTA", UniformSource::SinceLastStep),
            ("DATE", UniformSource::Date { january: 1 }),
        ]);
        Ok(Self { builder, unit, reads: Vec::new() })
    }

    pub fn into_builder(mut self) -> GlslBuilder {
        self.unit.host += DECLARATIONS;
        self.builder.units.push(self.unit);
        self.builder
    }

    pub fn declare_uniform(&mut self, ty: &str, name: &str) -> Result<(), String> {
        let starts_well = name.starts_with(|first: char| !first.is_numeric());
        if !starts_well || !name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') {
            return Err(format!("`{name}` cannot be a NAME or TARGET, since it is no GLSL name"));
        }
        let declaration = format!("uniform {ty} {name};\n");
        if !self.unit.host.contains(&declaration) {
            self.unit.host += &declaration;
        }
        Ok(())
    }

    /// Declares a sampler, and the uniforms that the reference host declares beside each one.
    pub fn declare_sampler(&mut self, name: &str, kind: AssetKind) -> Result<(), String> {
        self.declare_uniform(sampler_type(kind), name)?;
        let companions = [
            ("vec4", "imgRect", UniformSource::TextureRect(name.into())),
            ("vec2", "imgSize", UniformSource::TextureSizes(vec![name.into()])),
            ("bool", "flip", UniformSource::Constant(Vec::new())),
        ];
        for (ty, suffix, uniform_source) in companions {
            let companion = format!("_{name}_{suffix}");
            self.declare_uniform(ty, &companion)?;
            self.unit.uniform_sources.insert(companion, uniform_source);
        }
        Ok(())
    }

    /// Declares a sampler that reads the same thing in every pass.
    pub fn bind(&mut self, name: &str, kind: AssetKind, read: TextureInput) -> Result<(), String> {
        self.reads.push((name.into(), read));
        self.declare_sampler(name, kind)
    }
}
