//! Common uniform names, whose meaning is the same whichever host the shader was written for.

use crate::compiler::glsl::{Initializer, Reflection, Uniform, Unit};
use crate::compiler::shader::UniformSource;
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::common::guesses::has_word;

/// With one of these in its name, a divisor of the position is the size of a pattern, and not of the frame.
const CELL_WORDS: &str = "cell tile grid block pixel dot scale step spacing noise pattern mosaic char";

const LAST_FRAME_NAMES: [&str; 8] =
    ["backbuffer", "prevframe", "previousframe", "lastframe", "prev", "previous", "feedback", "old"];

/// `u_time`, `uTime`, `iTime` and `time` are all "time".
fn stem(name: &str) -> String {
    let bare = match name.strip_prefix(['u', 'i', 't', 'f']) {
        Some(rest) if rest.starts_with(|next: char| next == '_' || next.is_uppercase()) => rest,
        _ => name,
    };
    bare.to_lowercase().replace('_', "")
}

fn source_for_common_name(uniform: &Uniform, reflection: &Reflection) -> Option<UniformSource> {
    let name = uniform.name.as_str();
    let length = uniform.plain_type()?.length;
    if let Some(image) = name.strip_suffix("Resolution").or(name.strip_suffix("Size"))
        && reflection.declared(image).is_some_and(Uniform::is_sampler)
    {
        return Some(UniformSource::TextureSizes(vec![image.into()]));
    }
    if length == 2
        && reflection.usage(name).divides_position
        && !has_word(name, CELL_WORDS)
        && uniform.initializer == Initializer::None
    {
        return Some(UniformSource::PassSize);
    }
    Some(match (stem(name).as_str(), length) {
        ("time" | "globaltime" | "elapsedtime" | "elapsed" | "seconds", 1) => UniformSource::Time,
        // A bare `delta` is more often a step in space than in time.
        ("delta" | "deltatime" | "timedelta" | "dt", 1) if name != "delta" => UniformSource::StepLength,
        ("frame" | "framecount" | "frameindex" | "framenumber", 1) => UniformSource::Step,
        (
            "resolution" | "res" | "screensize" | "screenresolution" | "viewportsize" | "viewport" | "canvassize"
            | "windowsize" | "sketchsize" | "framesize" | "rendersize" | "texsize" | "texturesize",
            2 | 3,
        ) => UniformSource::PassSize,
        ("texelsize" | "texel" | "stepsize" | "invresolution", 2) => UniformSource::PixelSize,
        ("texelwidth", 1) => UniformSource::PixelSize,
        ("texelheight", 1) => UniformSource::PixelHeight,
        ("aspect" | "aspectratio", 1) => UniformSource::Aspect,
        ("mouse" | "mousepos" | "mouseposition" | "pointer" | "cursor", 2) => UniformSource::LastPointer,
        ("mouse", 3 | 4) => UniformSource::ShadertoyMouse,
        ("date", 4) => UniformSource::Date { january: 0 },
        _ => return None,
    })
}

/// Binds the author's uniforms that have common names.
pub fn bind_common_names(unit: &mut Unit, reflection: &Reflection) {
    for uniform in &reflection.uniforms {
        if uniform.is_user_declared()
            && let Some(uniform_source) = source_for_common_name(uniform, reflection)
        {
            unit.uniform_sources.entry(uniform.name.clone()).or_insert(uniform_source);
        }
    }
}

/// Whether the sampler `name` reads the previous frame, as shown by a common name or by `@previous` in its comment.
pub fn reads_previous_frame(builder: &GlslBuilder, reflection: &Reflection, name: &str) -> bool {
    let is_marked =
        |sampler: &Uniform| sampler.name == name && builder.files.comment(sampler.offset).text.contains("@previous");
    LAST_FRAME_NAMES.contains(&stem(name).as_str()) || reflection.uniforms.iter().any(is_marked)
}

/// The field of the camera or the mesh that a uniform's name and type ask for.
pub fn camera_field(uniform: &Uniform) -> Option<&'static str> {
    if uniform.is_array {
        return None;
    }
    Some(match (stem(&uniform.name).as_str(), uniform.ty.as_str()) {
        ("modelmatrix" | "model" | "worldmatrix" | "matmodel", "mat4") => "mesh.model",
        ("viewmatrix" | "view" | "matview", "mat4") => "camera.view",
        ("inverseviewmatrix", "mat4") => "camera.to_world",
        ("modelviewmatrix" | "modelview" | "mvmatrix", "mat4") => "mesh.model_view",
        ("projectionmatrix" | "projection" | "proj" | "projmatrix" | "pmatrix" | "matprojection", "mat4") => {
            "mesh.projection"
        }
        ("inverseprojectionmatrix", "mat4") => "mesh.inverse_projection",
        ("viewprojectionmatrix" | "viewprojection" | "viewproj", "mat4") => "mesh.view_projection",
        ("modelviewprojectionmatrix" | "modelviewprojection" | "mvp" | "mvpmatrix", "mat4") => {
            "mesh.model_view_projection"
        }
        ("normalmatrix", "mat3") => "mesh.normal",
        ("normalmatrix", "mat4") => "mesh.wide_normal",
        ("cameraposition" | "camerapos" | "camera" | "campos", "vec3" | "vec4") => "camera.eye",
        ("viewpos" | "viewposition" | "eyepos" | "eyeposition", "vec3" | "vec4") => "camera.eye",
        _ => return None,
    })
}
