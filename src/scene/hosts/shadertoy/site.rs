//! What Shadertoy declares and provides, for a shader from its JSON or from a file with `mainImage`.

use crate::assets::AssetKind;
use crate::base::error::{Error, Result};
use crate::compiler::glsl::tokens::{Token, bracket_length, defines, mentions};
use crate::compiler::glsl::{SourceFiles, Unit};
use crate::compiler::shader::Notice;
use crate::compiler::shader::{ReadText, TextProvider, UniformSource, VideoProperty};
use crate::scene::hosts::common::{self, GlslBuilder, sampler_type};
use crate::scene::passes::{ParsedScene, PassDesc};

const DECLARATIONS: &str = include_str!("../../../../shaders/hosts/shadertoy.glsl");
const FUNCTION_OF_MACRO: &str = "
    void expanded_shaderscope(out vec4 color_shaderscope, vec2 at_shaderscope) { mainImage(color_shaderscope, at_shaderscope); }
    #undef mainImage
    void mainImage(out vec4 color_shaderscope, vec2 at_shaderscope) { expanded_shaderscope(color_shaderscope, at_shaderscope); }
";
pub const CUBE_SIDE: u32 = 1024;
pub const CHANNEL_COUNT: usize = 4;

/// In the order in which the site draws them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PassKind {
    Sound,
    Buffer,
    Cube,
    Image,
}

pub fn channel_name(number: usize) -> String {
    format!("iChannel{number}")
}

/// Gives `unit` the host's declarations and uniform sources. `channels` says what each `iChannel` holds.
pub fn declare(unit: &mut Unit, kind: PassKind, channels: &[AssetKind]) {
    unit.host += match kind {
        PassKind::Sound | PassKind::Buffer => "",
        PassKind::Cube => "#define CUBE_PASS_shaderscope\n",
        PassKind::Image => "#define IMAGE_PASS_shaderscope\n",
    };
    for (number, &channel) in channels.iter().enumerate() {
        unit.host += &format!("uniform {} {};\n", sampler_type(channel), channel_name(number));
    }
    unit.host += &format!("uniform vec3 iChannelResolution[{}];\n", channels.len());
    unit.host += &format!("uniform float iChannelTime[{}];\n", channels.len());
    unit.host += DECLARATIONS;

    let names: Vec<String> = (0..channels.len()).map(channel_name).collect();
    let side = CUBE_SIDE as f32;
    let resolution =
        if kind == PassKind::Cube { UniformSource::Constant(vec![side, side, 1.0]) } else { UniformSource::PassSize };
    unit.set_uniform_sources([
        ("iResolution", resolution),
        ("iTime", UniformSource::Time),
        ("iGlobalTime", UniformSource::Time),
        ("iTimeDelta", UniformSource::StepLength),
        ("iFrameRate", UniformSource::Constant(vec![60.0])),
        ("iFrame", UniformSource::Step),
        ("iMouse", UniformSource::ShadertoyMouse),
        ("iDate", UniformSource::Date { january: 0 }),
        ("iChannelResolution", UniformSource::TextureSizes(names.clone())),
        ("iChannelTime", UniformSource::Video(VideoProperty::Time, names)),
        ("iSampleRate", UniformSource::Constant(vec![44_100.0])),
    ]);
}

/// The site declares `mainImage` before the author's code, and calls it after the author's macros are defined. We do
/// the same only for the few shaders that depend on it, because a prototype may clash with a looser definition.
pub fn wrap(unit: &mut Unit, files: &SourceFiles) {
    let code = code_of(unit, files);
    let Some(first) = code.windows(3).find(|words| words[1].is("mainImage")) else { return };

    if !first[0].is_name() {
        unit.wrapper[0] = "void mainImage(out vec4 color, in vec2 coord);".into();
    } else if defines(&code, "define", "mainImage") && !defines(&code, "void", "mainImage") {
        unit.wrapper[1] = FUNCTION_OF_MACRO.into();
    }
}

/// Makes the unit draw `mainSound` instead of an image. Its channels may be declared before or after.
pub fn make_sound_pass(unit: &mut Unit) {
    unit.host.insert_str(0, "#define SOUND_PASS_shaderscope\n");
    unit.wrapper = Default::default();
}

/// Tells the host's code which signature of `mainSound` the unit has. The older one takes only the time.
pub fn define_sound_signature(unit: &mut Unit, files: &SourceFiles) {
    let code = code_of(unit, files);
    let Some(name) = code.windows(2).position(|pair| pair[0].is("mainSound") && pair[1].is("(")) else { return };
    if !mentions(&code[name + 1..][..bracket_length(&code[name + 1..])], &[","]) {
        unit.host.insert_str(0, "#define SOUND_OF_TIME_shaderscope\n");
    }
}

/// If the sound does not compile, the scene opens without it. While the user is editing, the error is reported instead.
pub fn with_or_without_sound(
    has_sound: bool,
    texts: &TextProvider,
    open: impl Fn(bool) -> Result<ParsedScene>,
) -> Result<ParsedScene> {
    let is_being_edited = || texts.reads().texts.iter().any(ReadText::is_unsaved);
    match open(has_sound) {
        Err(error) if has_sound && error != Error::Cancelled && !is_being_edited() => {
            let mut opened = open(false)?;
            opened.shader.notices.push(Notice::new(format!("its sound is left out, because of {error}")));
            Ok(opened)
        }
        outcome => outcome,
    }
}

pub fn sound_pass_desc(unit: usize) -> PassDesc {
    PassDesc { is_sound: true, ..common::image("sound", unit, "The shader's sound.") }
}

fn code_of(unit: &Unit, files: &SourceFiles) -> Vec<Token> {
    let all_files = unit.fragment.iter().flat_map(|&file| files.with_includes(file));
    all_files.flat_map(|file| files.tokens(file).to_vec()).collect()
}

/// The names given to a shader's inputs. One file is one input, whichever passes read it.
#[derive(Default)]
pub struct InputNames(Vec<NamedFile>);

struct NamedFile {
    file: String,
    input: String,
}

impl InputNames {
    /// The input for `file`, which the pass `reader` has in the channel `variable`.
    ///
    /// An input is named after its channel. If that name is taken, the pass's name goes before it.
    pub fn name(&mut self, builder: &GlslBuilder, reader: usize, variable: &str, file: &str) -> String {
        // Each channel of the image has an input of its own, so that the user can fill them separately.
        let is_image = reader + 1 == builder.descs.len();
        let can_share = |named: &&NamedFile| named.file == file && (!is_image || named.input.ends_with(variable));
        if let Some(named) = self.0.iter().find(can_share) {
            return named.input.clone();
        }

        let is_taken = self.0.iter().any(|named| named.input == variable);
        let input = if is_taken { format!("{}.{variable}", builder.descs[reader].name) } else { variable.into() };
        self.0.push(NamedFile { file: file.into(), input: input.clone() });
        input
    }
}
