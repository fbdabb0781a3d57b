//! Converts a document to code for another engine.
//!
//! Start with [`convert`]. `effect` describes the document's passes and uniforms, and `stage` reads a pass's GLSL into a
//! syntax tree. `web`, `godot`, `unity`, `isf` and `shadertoy` each write one kind of target. `chain`, `inputs` and `engine` have
//! what the last four share, and `verbatim` keeps the author's own text where a target can take it.

mod chain;
mod effect;
mod engine;
mod godot;
mod heading;
mod inputs;
mod isf;
mod output;
mod shadertoy;
mod size;
mod stage;
mod unity;
mod verbatim;
mod web;

pub use output::Conversion;

use self::effect::Effect;
use self::output::Contents;
use crate::base::error::{Error, Result, unknown};
use crate::base::system::panics;
use crate::scene::loaded::LoadedDocument;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Html,
    Three,
    Godot,
    Unity,
    Isf,
    Shadertoy,
}

impl Target {
    pub const ALL: [Self; 6] = [Self::Html, Self::Three, Self::Godot, Self::Unity, Self::Isf, Self::Shadertoy];

    pub fn name(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Three => "three",
            Self::Godot => "godot",
            Self::Unity => "unity",
            Self::Isf => "isf",
            Self::Shadertoy => "shadertoy",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Html => "Web page",
            Self::Three => "three.js",
            Self::Godot => "Godot",
            Self::Unity => "Unity",
            Self::Isf => "ISF",
            Self::Shadertoy => "Shadertoy",
        }
    }

    /// The extension of the output. A target without one is a folder.
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Html => Some("html"),
            Self::Isf => Some("fs"),
            Self::Shadertoy => Some("json"),
            Self::Three | Self::Godot | Self::Unity => None,
        }
    }

    pub fn named(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|target| target.name() == name);
        found.ok_or_else(|| unknown("target", name, Self::ALL.map(Self::name)))
    }
}

pub fn convert(loaded: &LoadedDocument, target: Target) -> Result<Conversion> {
    let work = || {
        let effect = Effect::of(loaded)?;
        let contents = match target {
            Target::Html => Contents::File(web::page(&effect)?),
            Target::Three => Contents::Folder(web::three(&effect)?),
            Target::Godot => Contents::Folder(godot::project(&effect)?),
            Target::Unity => Contents::Folder(unity::assets(&effect)?),
            Target::Isf => Contents::File(isf::file(&effect)?),
            Target::Shadertoy => Contents::File(shadertoy::export(&effect)?),
        };
        Ok(Conversion { contents, warnings: effect.into_warnings() })
    };
    panics::on_large_stack(work, |cause| Error::Failed(format!("the converter failed: {cause}")))
}
