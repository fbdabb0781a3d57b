//! One pass of libretro's GLSL shaders: both stages in one file, which filter a console's small image.

use glam::Mat4;
use glam::camera::rh::proj::opengl;

use super::any;
use crate::assets::Placeholder;
use crate::base::params::{DefaultSite, Kind, Notation, Param, Range, Value};
use crate::compiler::glsl::tokens::{Token, defines, mentions};
use crate::compiler::glsl::{FileId, Unit, VertexCode};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::render::RowOrder;
use crate::scene::hosts::common::{GlslBuilder, guesses};
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, HostTexture, ImageConventions, PLAIN};
use crate::scene::hosts::plain::scene;
use crate::scene::passes::mesh_pass::MeshSource;

/// The sampler of the game's image, and the name of its input.
const GAME: &str = "Texture";

pub const HOST: Host = Host {
    name: "libretro",
    title: "libretro",
    extension: "glsl",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/libretro.glsl"),
    prepare,
    uniform_source,
    texture,
    images: ImageConventions {
        rows: RowOrder::TopFirst,
        sampling: SamplerDesc { filter: Filter::Nearest, wrap: Wrap::Clamp },
        ..PLAIN.images
    },
    mesh_source: |_| MeshSource::UnitSquare,
    ..PLAIN
};

fn recognises(&Evidence { tokens: own, .. }: &Evidence<'_>) -> bool {
    let has_both_stages = mentions(own, &["VERTEX"]) && mentions(own, &["FRAGMENT"]);
    let has_its_names = mentions(own, &["MVPMatrix", "VertexCoord", "TextureSize", "OutputSize"]);
    has_both_stages && has_its_names && defines(own, "void", "main") && mentions(own, &["gl_Position"])
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    // The square's first row, like the image's, is at the top.
    let clip_from_square: Mat4 = opengl::orthographic(0.0, 1.0, 1.0, 0.0, -1.0, 1.0);
    Some(match uniform {
        "MVPMatrix" => UniformSource::Constant(clip_from_square.to_cols_array().into()),
        "TextureSize" | "InputSize" | "OrigTextureSize" | "OrigInputSize" => {
            UniformSource::TextureSizes(vec![GAME.into()])
        }
        "OutputSize" | "FinalViewportSize" => UniformSource::PassSize,
        "FrameCount" => UniformSource::Step,
        "FrameDirection" => UniformSource::Constant(vec![1.0]),
        _ => return None,
    })
}

/// The game's image is static, so its earlier frames are the same image. Any other sampler is a lookup table or a
/// border that a preset would name.
fn texture(sampler: &str) -> Option<HostTexture> {
    let is_earlier_frame = sampler.starts_with("Prev") && sampler.ends_with(GAME);
    let is_game =
        is_earlier_frame || [GAME, "OrigTexture", "s_p", "s0", "decal", "source", "Source"].contains(&sampler);
    is_game.then_some(HostTexture::Input(GAME, Placeholder::SmallSample))
}

fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    unit.vertex = VertexCode::File(file);
    let mut params = Vec::new();
    for file in builder.files.with_includes(file) {
        params.extend(builder.files.directives(file).filter_map(read_parameter));
    }
    for param in params {
        builder.add_param(param);
    }
}

/// Reads `pragma parameter GAIN "Gain" 0.6 0.0 1.0 0.1`, whose numbers are the default, the ends and the step.
fn read_parameter(line: &[Token]) -> Option<Param> {
    let [pragma, parameter, name, label, rest @ ..] = line else { return None };
    if !pragma.is("pragma") || !parameter.is("parameter") {
        return None;
    }
    let mut numbers: Vec<f32> = Vec::new();
    let mut sign = 1.0;
    for token in rest {
        if let Ok(number) = token.text.trim_end_matches('f').parse::<f32>() {
            numbers.push(sign * number);
        }
        sign = if token.is("-") { -1.0 } else { 1.0 };
    }

    let default = numbers.first().copied().filter(|number| number.is_finite())?;
    let declared = numbers.get(..3).and_then(Range::around);
    let range = declared.unwrap_or_else(|| guesses::range(&[default], false));
    let label = label.unquoted().trim().to_owned();
    let mut param = Param::new(name.text.as_str(), Kind::Float(range), Value::Number(default));
    let digits = rest.iter().find(|token| !token.is_any(&["-", "+"]))?;
    let span = rest[0].offset..digits.offset + digits.text.len();
    param.sites.push(DefaultSite { span, template: "{}".into(), notation: Notation::Float });
    Some(Param { doc: label.clone(), label: Some(label).filter(|label| !label.is_empty()), ..param })
}
