//! glslViewer and glslCanvas, whose uniforms start with `u_`. The Book of Shaders and LYGIA's examples are for these.

use super::any;
use crate::assets::model::SHAPES;
use crate::compiler::glsl::tokens::{Token, declares, mentions};
use crate::compiler::glsl::{FileId, Unit, VertexCode};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, VideoProperty, Wrap};
use crate::render::Blend;
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, ImageConventions, PLAIN, StageTokens, VertexFallback};
use crate::scene::hosts::plain::scene;
use crate::scene::passes::mesh_pass::{MeshDefaults, MeshSource, RIG};

/// A shader that names one of these is meant for a model, and so gets a shape until it is given one.
const MODEL_NAMES: [&str; 6] =
    ["MODEL_VERTEX_NORMAL", "MODEL_VERTEX_COLOR", "v_normal", "u_sceneDepth", "u_sceneNormal", "u_scenePosition"];
/// The first two spherical harmonics of a sky like our placeholder cubemap: grey, and bluer from above.
const SKY_HARMONICS: [f32; 6] = [1.6, 1.7, 1.9, 0.0, -0.25, -0.6];
/// glslViewer's 30,000 lux, at the exposure that its camera starts with.
const SKY_LUMINANCE: f32 = 0.78;

/// The uniforms of a video are named after its sampler, as `u_tex0Time` is.
const VIDEO_SUFFIXES: [(&str, VideoProperty); 5] = [
    ("Time", VideoProperty::Time),
    ("Duration", VideoProperty::Duration),
    ("Fps", VideoProperty::Rate),
    ("CurrentFrame", VideoProperty::FrameIndex),
    ("TotalFrames", VideoProperty::FrameCount),
];

pub const HOST: Host = Host {
    name: "glslviewer",
    title: "glslViewer",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/glslviewer.glsl"),
    vertex_fallback: VertexFallback::Host,
    prepare,
    has_macro_passes: true,
    uniform_source,
    has_camera: true,
    images: ImageConventions {
        sampling: SamplerDesc { filter: Filter::ImageWithoutMips, wrap: Wrap::Repeat },
        ..PLAIN.images
    },
    mesh_source,
    default_mesh: |_| MeshDefaults { shape: SHAPES[0], blend: Blend::Normal },
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let tokens = evidence.tokens;
    let has_host_uniform =
        |words: &[Token]| words[0].is("uniform") && words[1..].iter().any(|name| name.text.starts_with("u_"));
    let is_host_macro = |name: &Token| {
        let is_buffer = name.is_any(&["BUFFER_0", "DOUBLE_BUFFER_0"]);
        is_buffer || name.is_any(&["GLSLVIEWER", "POSTPROCESSING"]) || name.text.starts_with("MODEL_VERTEX_")
    };
    any::is_fragment_shader(evidence) && (tokens.windows(4).any(has_host_uniform) || tokens.iter().any(is_host_macro))
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    for (suffix, property) in VIDEO_SUFFIXES {
        if let Some(sampler) = uniform.strip_suffix(suffix).filter(|name| is_numbered_texture(name)) {
            return Some(UniformSource::Video(property, vec![sampler.into()]));
        }
    }
    Some(match uniform {
        "u_cameraFov" => UniformSource::Constant(vec![RIG.fov]),
        "u_cameraTarget" => UniformSource::Constant(Vec::new()),
        "mesh_to_clip" => UniformSource::Script("mesh.to_clip".into()),
        "mesh_to_world" => UniformSource::Script("mesh.model".into()),
        "u_cameraDistance" => UniformSource::Script("camera.distance".into()),
        "u_cameraNearClip" => UniformSource::Constant(vec![RIG.near]),
        "u_cameraFarClip" => UniformSource::Constant(vec![RIG.far]),
        "u_pixel" => UniformSource::PixelSize,
        // The last of these is the model's radius.
        "u_pixelDensity" | "u_play" | "u_area" => UniformSource::Constant(vec![1.0]),
        "u_iblLuminance" => UniformSource::Constant(vec![SKY_LUMINANCE]),
        "u_SH" => UniformSource::Constant(SKY_HARMONICS.into()),
        _ => return None,
    })
}

fn is_numbered_texture(name: &str) -> bool {
    name.strip_prefix("u_tex").is_some_and(|number| number.parse::<u32>().is_ok())
}

fn mesh_source(code: &StageTokens<'_>) -> MeshSource {
    if code.uses_projection || (code.vertex.is_empty() && mentions(code.fragment, &MODEL_NAMES)) {
        MeshSource::ModelOrShape
    } else if code.vertex.is_empty() {
        MeshSource::ModelOrFrame
    } else {
        MeshSource::Frame
    }
}

/// glslViewer defines these macros once it has loaded a model or a cubemap. We define those that the shader tests.
fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let code = builder.files.tokens(file);
    let vertex = unit.vertex.file().map_or(&[][..], |vertex| builder.files.tokens(vertex));
    let mut defines = String::new();
    if mentions(code, &MODEL_NAMES) || mentions(vertex, &MODEL_NAMES) {
        for (name, varying) in [("MODEL_VERTEX_NORMAL", "v_normal"), ("MODEL_VERTEX_COLOR", "v_color")] {
            if mentions(code, &[name, varying]) {
                defines += &format!("#define {name} {varying}\n");
            }
        }
    }
    for (name, uniform) in [("SCENE_CUBEMAP", "u_cubeMap"), ("SCENE_SH_ARRAY", "u_SH")] {
        if declares(code, &["uniform"], uniform) {
            defines += &format!("#define {name} {uniform}\n");
        }
    }
    if code.windows(3).any(scales_camera_down) {
        unit.uniform_sources.insert("u_camera".into(), UniformSource::Script("camera.far_eye".into()));
    }
    // A scene that is post-processed or has a background can be a model, even if it reads nothing of one.
    if unit.vertex.file().is_none() && mentions(code, &["POSTPROCESSING", "BACKGROUND"]) {
        unit.vertex = VertexCode::FromHost;
    }
    unit.host.insert_str(0, &defines);
}

fn scales_camera_down(code: &[Token]) -> bool {
    code[0].is("u_camera") && code[1].is("*") && code[2].text.parse().is_ok_and(|factor: f32| factor < 0.25)
}
