//! The passes that glslViewer makes from one file, by compiling it with macros such as `BUFFER_0`.

use std::collections::BTreeSet;

use glam::UVec2;

use crate::compiler::glsl::tokens::declares;
use crate::compiler::glsl::{FileId, Reflection, SourceFiles};
use crate::render::{Format, MAX_PASSES, PassSize};
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::passes::PassDesc;

/// The macro prefixes of glslViewer passes that we do not support.
const UNSUPPORTED_MACROS: [(&str, &str); 5] = [
    ("PYRAMID_", "pyramid passes"),
    ("CONVOLUTION_PYRAMID", "pyramid passes"),
    ("FLOOD_", "flood passes"),
    ("FLOOR", "floor"),
    ("LIGHT_SHADOWMAP", "shadows"),
];
/// The samplers that hold something other than the scene's colour: their names, passes and flags.
const SCENE_DATA: [[&str; 3]; 3] = [
    ["u_sceneDepth", "scene_depth", "SCENE_DEPTH_shaderscope"],
    ["u_sceneNormal", "scene_normal", "SCENE_NORMAL_shaderscope"],
    ["u_scenePosition", "scene_position", "SCENE_POSITION_shaderscope"],
];

pub struct MacroPass {
    pub name: String,
    pub role: PassRole,
    /// The macro that is defined while the pass is compiled.
    pub flag: Option<String>,
    /// The sampler through which the other passes read it. The final image has none.
    pub sampler: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum PassRole {
    Buffer,
    /// A buffer that may read its own previous frame.
    DoubleBuffer,
    /// The model or the frame in the shader's colours, over the code under `BACKGROUND` if it has any.
    Scene {
        has_background: bool,
    },
    /// The model, with additional outputs that the shader computes.
    SceneBuffer,
    /// The model's depth, normal or position, drawn by the host's own fragment stage.
    SceneData,
    PostProcessing,
}

impl MacroPass {
    /// The only pass of most shaders.
    pub fn image() -> Self {
        Self { name: "image".into(), role: PassRole::Scene { has_background: false }, flag: None, sampler: None }
    }

    fn of_macro(role: PassRole, flag: String, sampler: String) -> Self {
        Self { name: flag.to_lowercase(), role, flag: Some(flag), sampler: Some(sampler) }
    }

    pub fn draws_scene(&self) -> bool {
        matches!(self.role, PassRole::Scene { .. } | PassRole::SceneBuffer | PassRole::SceneData)
    }

    pub fn desc(&self, unit: usize, files: &SourceFiles, reflection: &Reflection) -> PassDesc {
        let description = match (&self.flag, &self.sampler) {
            (_, Some(sampler)) if self.role == PassRole::SceneData => format!("What {sampler} holds."),
            (Some(flag), _) => format!("The code under {flag}."),
            (None, Some(_)) => "The scene, before it is post-processed.".into(),
            (None, None) => "The image.".into(),
        };
        let Some(sampler) = &self.sampler else { return common::image(&self.name, unit, &description) };

        let format = if matches!(self.role, PassRole::Scene { .. }) { Format::Rgba8 } else { Format::Rgba32 };
        let mut desc = common::buffer(&self.name, unit, format, &description);
        if let Some(declared) = reflection.declared(sampler).filter(|_| !self.draws_scene())
            && let Some(size) = size_in_comment(&files.comment(declared.offset).text)
        {
            desc.size = size;
        }
        desc
    }
}

/// The passes of a file, in glslViewer's draw order. Adds a warning for those that we do not support.
pub fn all_in(builder: &mut GlslBuilder, file: FileId) -> Vec<MacroPass> {
    let tested = tested_macros(&builder.files, &builder.files.with_includes(file));
    let tested_here = tested_macros(&builder.files, &[file]);
    report_unsupported(builder, &tested_here);

    let mut passes = numbered(&tested, PassRole::Buffer, "BUFFER_", "u_buffer");
    passes.extend(numbered(&tested, PassRole::DoubleBuffer, "DOUBLE_BUFFER_", "u_doubleBuffer"));
    for [sampler, name, flag] in SCENE_DATA {
        if declares(builder.files.tokens(file), &["uniform"], sampler) {
            passes.push(MacroPass {
                name: name.into(),
                ..MacroPass::of_macro(PassRole::SceneData, flag.into(), sampler.into())
            });
        }
    }
    passes.extend(numbered(&tested, PassRole::SceneBuffer, "SCENE_BUFFER_", "u_sceneBuffer"));

    let role = PassRole::Scene { has_background: tested_here.contains("BACKGROUND") };
    if tested_here.contains("POSTPROCESSING") {
        passes.push(MacroPass { name: "scene".into(), role, flag: None, sampler: Some("u_scene".into()) });
        passes.push(MacroPass {
            role: PassRole::PostProcessing,
            flag: Some("POSTPROCESSING".into()),
            ..MacroPass::image()
        });
    } else {
        passes.push(MacroPass { role, ..MacroPass::image() });
    }
    passes
}

/// The names in the `#if`, `#ifdef`, `#ifndef` and `#elif` lines of some files.
fn tested_macros(files: &SourceFiles, among: &[FileId]) -> BTreeSet<String> {
    let mut tested = BTreeSet::new();
    for line in among.iter().flat_map(|&file| files.directives(file)) {
        if line[0].is_any(&["if", "ifdef", "ifndef", "elif"]) {
            tested.extend(line[1..].iter().map(|token| token.text.to_string()));
        }
    }
    tested
}

/// A pass for each macro that is `flag_prefix` and a number, sorted by number.
fn numbered(tested: &BTreeSet<String>, role: PassRole, flag_prefix: &str, sampler_prefix: &str) -> Vec<MacroPass> {
    let numbers: BTreeSet<u32> =
        tested.iter().filter_map(|name| name.strip_prefix(flag_prefix)?.parse().ok()).collect();
    let pass =
        |number| MacroPass::of_macro(role, format!("{flag_prefix}{number}"), format!("{sampler_prefix}{number}"));
    numbers.into_iter().take(MAX_PASSES).map(pass).collect()
}

fn report_unsupported(builder: &mut GlslBuilder, tested: &BTreeSet<String>) {
    for (start, what) in UNSUPPORTED_MACROS {
        if let Some(name) = tested.iter().find(|name| name.starts_with(start)) {
            builder.notice(format!("glslViewer's {what} cannot be drawn here, so {name} is never defined"));
        }
    }
}

/// Reads a buffer's size from its sampler's comment: `512x512`, or a factor such as `0.5`.
fn size_in_comment(comment: &str) -> Option<PassSize> {
    let word = comment.split_whitespace().next()?;
    match word.split_once('x') {
        Some((width, height)) => Some(PassSize::Fixed(UVec2::new(width.parse().ok()?, height.parse().ok()?))),
        None => word.parse().ok().filter(|scale| (0.001..=4.0).contains(scale)).map(PassSize::Scale),
    }
}
