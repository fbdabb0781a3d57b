//! The passes that a glslViewer shader makes of its one file, by testing macros such as `BUFFER_0`.

use std::collections::BTreeSet;

use glam::UVec2;

use crate::glsl::tokens::declares;
use crate::glsl::{FileId, Files, Survey};
use crate::glsl_scene::{self, GlslBuilder};
use crate::recipes::{Recipe, Size};
use crate::render::{Format, MAX_PASSES};

/// The starts of the macros of what glslViewer draws and we do not.
const NOT_RUN: [(&str, &str); 5] = [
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

pub struct Pass {
    pub name: String,
    pub role: Role,
    /// The macro that is defined while the pass is compiled.
    pub flag: Option<String>,
    /// The sampler through which the other passes read it. The picture has none.
    pub sampler: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Buffer,
    /// A buffer that may read what it drew a frame ago.
    DoubleBuffer,
    /// The model or the frame in the shader's colours, over the code under `BACKGROUND` if it has any.
    Scene {
        has_background: bool,
    },
    /// The model, with whatever else the shader works out for it.
    SceneBuffer,
    /// The model's depth, normal or position, drawn by the host's own fragment stage.
    SceneData,
    PostProcessing,
}

impl Pass {
    /// The only pass of most shaders.
    pub fn image() -> Self {
        Self { name: "image".into(), role: Role::Scene { has_background: false }, flag: None, sampler: None }
    }

    fn of_macro(role: Role, flag: String, sampler: String) -> Self {
        Self { name: flag.to_lowercase(), role, flag: Some(flag), sampler: Some(sampler) }
    }

    pub fn draws_scene(&self) -> bool {
        matches!(self.role, Role::Scene { .. } | Role::SceneBuffer | Role::SceneData)
    }

    pub fn recipe(&self, unit: usize, files: &Files, survey: &Survey) -> Recipe {
        let purpose = match (&self.flag, &self.sampler) {
            (_, Some(sampler)) if self.role == Role::SceneData => format!("What {sampler} holds."),
            (Some(flag), _) => format!("The code under {flag}."),
            (None, Some(_)) => "The scene, before it is post-processed.".into(),
            (None, None) => "The picture.".into(),
        };
        let Some(sampler) = &self.sampler else { return glsl_scene::picture(&self.name, unit, &purpose) };

        let format = if matches!(self.role, Role::Scene { .. }) { Format::Rgba16 } else { Format::Rgba32 };
        let mut recipe = glsl_scene::buffer(&self.name, unit, format, &purpose);
        if let Some(declared) = survey.declared(sampler).filter(|_| !self.draws_scene())
            && let Some(size) = stated_size(&files.comment(declared.offset).text)
        {
            recipe.size = size;
        }
        recipe
    }
}

/// The passes of a file, in the order in which glslViewer draws them. Adds a notice of those that we leave out.
pub fn all_in(builder: &mut GlslBuilder, file: FileId) -> Vec<Pass> {
    let tested = tested_macros(&builder.files, &builder.files.with_includes(file));
    let tested_here = tested_macros(&builder.files, &[file]);
    report_not_run(builder, &tested_here);

    let mut passes = numbered(&tested, Role::Buffer, "BUFFER_", "u_buffer");
    passes.extend(numbered(&tested, Role::DoubleBuffer, "DOUBLE_BUFFER_", "u_doubleBuffer"));
    for [sampler, name, flag] in SCENE_DATA {
        if declares(builder.files.tokens(file), &["uniform"], sampler) {
            passes.push(Pass { name: name.into(), ..Pass::of_macro(Role::SceneData, flag.into(), sampler.into()) });
        }
    }
    passes.extend(numbered(&tested, Role::SceneBuffer, "SCENE_BUFFER_", "u_sceneBuffer"));

    let role = Role::Scene { has_background: tested_here.contains("BACKGROUND") };
    if tested_here.contains("POSTPROCESSING") {
        passes.push(Pass { name: "scene".into(), role, flag: None, sampler: Some("u_scene".into()) });
        passes.push(Pass { role: Role::PostProcessing, flag: Some("POSTPROCESSING".into()), ..Pass::image() });
    } else {
        passes.push(Pass { role, ..Pass::image() });
    }
    passes
}

/// The names in the `#if`, `#ifdef`, `#ifndef` and `#elif` lines of some files.
fn tested_macros(files: &Files, among: &[FileId]) -> BTreeSet<String> {
    let mut tested = BTreeSet::new();
    for line in among.iter().flat_map(|&file| files.directives(file)) {
        if line[0].is_any(&["if", "ifdef", "ifndef", "elif"]) {
            tested.extend(line[1..].iter().map(|token| token.text.to_string()));
        }
    }
    tested
}

/// A pass for each macro that is `flag_start` and a number, in the order of the numbers.
fn numbered(tested: &BTreeSet<String>, role: Role, flag_start: &str, sampler_start: &str) -> Vec<Pass> {
    let numbers: BTreeSet<u32> = tested.iter().filter_map(|name| name.strip_prefix(flag_start)?.parse().ok()).collect();
    let pass = |number| Pass::of_macro(role, format!("{flag_start}{number}"), format!("{sampler_start}{number}"));
    numbers.into_iter().take(MAX_PASSES).map(pass).collect()
}

fn report_not_run(builder: &mut GlslBuilder, tested: &BTreeSet<String>) {
    for (start, what) in NOT_RUN {
        if let Some(name) = tested.iter().find(|name| name.starts_with(start)) {
            builder.notice(format!("glslViewer's {what} cannot be drawn here, so {name} is never defined"));
        }
    }
}

/// Reads a buffer's size from its sampler's comment: `512x512`, or a factor such as `0.5`.
fn stated_size(comment: &str) -> Option<Size> {
    let word = comment.split_whitespace().next()?;
    match word.split_once('x') {
        Some((width, height)) => Some(Size::Fixed(UVec2::new(width.parse().ok()?, height.parse().ok()?))),
        None => word.parse().ok().filter(|scale| (0.001..=4.0).contains(scale)).map(Size::Scale),
    }
}
