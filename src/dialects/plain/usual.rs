//! The names that say what a uniform is for, whichever host the shader was written for.

use crate::glsl::{Survey, Uniform, Unit};
use crate::glsl_scene::GlslBuilder;
use crate::shader::Feed;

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

fn usual_feed(uniform: &Uniform, survey: &Survey) -> Option<Feed> {
    let name = uniform.name.as_str();
    let length = uniform.plain_type()?.length;
    if let Some(picture) = name.strip_suffix("Resolution").or(name.strip_suffix("Size"))
        && survey.declared(picture).is_some_and(Uniform::is_sampler)
    {
        return Some(Feed::TextureSizes(vec![picture.into()]));
    }
    Some(match (stem(name).as_str(), length) {
        ("time" | "globaltime" | "elapsedtime" | "elapsed" | "seconds", 1) => Feed::Time,
        // A bare `delta` is more often a step in space than in time.
        ("delta" | "deltatime" | "timedelta" | "dt", 1) if name != "delta" => Feed::StepLength,
        ("frame" | "framecount" | "frameindex" | "framenumber", 1) => Feed::Step,
        (
            "resolution" | "res" | "screensize" | "screenresolution" | "viewportsize" | "viewport" | "canvassize"
            | "windowsize" | "texsize" | "texturesize",
            2 | 3,
        ) => Feed::PassSize,
        ("texelsize" | "texel" | "stepsize" | "invresolution", 2) => Feed::PixelSize,
        ("aspect" | "aspectratio", 1) => Feed::Aspect,
        ("mouse" | "mousepos" | "mouseposition" | "pointer" | "cursor", 2) => Feed::LastPointer,
        ("mouse", 3 | 4) => Feed::Press,
        ("date", 4) => Feed::Date { january: 0 },
        _ => return None,
    })
}

/// Feeds the author's uniforms whose names say what they are for.
pub fn feed_usual_names(unit: &mut Unit, survey: &Survey) {
    for uniform in &survey.uniforms {
        if uniform.is_authors()
            && let Some(feed) = usual_feed(uniform, survey)
        {
            unit.feeds.entry(uniform.name.clone()).or_insert(feed);
        }
    }
}

/// Whether the sampler `name` reads the last frame. It says so by a usual name, or by `@previous` in its comment.
pub fn is_fed_back(builder: &GlslBuilder, survey: &Survey, name: &str) -> bool {
    let is_marked =
        |sampler: &Uniform| sampler.name == name && builder.files.comment(sampler.offset).text.contains("@previous");
    LAST_FRAME_NAMES.contains(&stem(name).as_str()) || survey.uniforms.iter().any(is_marked)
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
