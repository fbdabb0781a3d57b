//! An effect, with the GLSL that an ISF host has declared for it so far.

use crate::assets::AssetKind;
use crate::dialects::vertex_shader;
use crate::error::Result;
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::{GlslBuilder, sampler_type};
use crate::recipes::Read;
use crate::shader::Feed;

const DECLARATIONS: &str = include_str!("../../../shaders/hosts/isf.glsl");
pub const PASS_INDEX: &str = "PASSINDEX";

pub struct Effect {
    pub builder: GlslBuilder,
    /// Every pass runs the same code, and tells which pass it is by `PASSINDEX`.
    pub unit: Unit,
    /// The inputs, which every pass reads.
    pub reads: Vec<(String, Read)>,
}

impl Effect {
    pub fn new(mut builder: GlslBuilder, file: FileId) -> Result<Self> {
        let mut unit =
            Unit { fragment: vec![file], vertex: vertex_shader::open_own(&mut builder, file)?, ..Unit::default() };
        unit.feed_all([
            (PASS_INDEX, Feed::Script(PASS_INDEX.into())),
            ("FRAMEINDEX", Feed::Step),
            ("RENDERSIZE", Feed::PassSize),
            ("TIME", Feed::Time),
            ("TIMEDELTA", Feed::SinceLastStep),
            ("DATE", Feed::Date { january: 1 }),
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
            ("vec4", "imgRect", Feed::TextureRect(name.into())),
            ("vec2", "imgSize", Feed::TextureSizes(vec![name.into()])),
            ("bool", "flip", Feed::Fixed(Vec::new())),
        ];
        for (ty, suffix, feed) in companions {
            let companion = format!("_{name}_{suffix}");
            self.declare_uniform(ty, &companion)?;
            self.unit.feeds.insert(companion, feed);
        }
        Ok(())
    }

    /// Declares a sampler that reads the same thing in every pass.
    pub fn bind(&mut self, name: &str, kind: AssetKind, read: Read) -> Result<(), String> {
        self.reads.push((name.into(), read));
        self.declare_sampler(name, kind)
    }
}
