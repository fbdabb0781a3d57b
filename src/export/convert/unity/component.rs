//! The `MonoBehaviour` that draws the buffers before each frame.

use crate::compiler::syntax::types::SymbolId;
use crate::export::convert::chain::{Chain, identifier};
use crate::export::convert::effect::Effect;
use crate::export::convert::engine::EnginePass;
use crate::export::convert::inputs::Quantity;
use crate::export::convert::output::{self, OutputFile};
use crate::render::Format;

const COMPONENT: &str = include_str!("../../../../shaders/convert/Effect.cs");

pub struct ScriptedPass<'a> {
    /// The name that ShaderLab gives it.
    pub shader: String,
    pub pass: EnginePass<'a>,
    /// Each texture that is a buffer, with the index of that pass.
    pub buffers: Vec<(SymbolId, usize)>,
}

pub fn file(chain: &Chain<'_>, passes: &[ScriptedPass<'_>]) -> OutputFile {
    let mut shaders = String::new();
    let mut buffers = String::new();
    for (index, (own, scripted)) in chain.buffers().iter().zip(passes).enumerate() {
        shaders += &format!("Shader.Find(\"{}\"),\n", scripted.shader);
        let translate = |word: &str| match word {
            "WIDTH" => "(double)size.x".into(),
            "HEIGHT" => "(double)size.y".into(),
            "ceil" => "System.Math.Ceiling".into(),
            function => format!("System.Math.{}{}", function[..1].to_uppercase(), &function[1..]),
        };
        let [width, height] = own.size.written(translate);
        let format = if own.pass.format == Format::Rgba8 { "ARGB32" } else { "ARGBFloat" };
        let has_mips = own.pass.storage.has_mips;
        buffers += &format!(
            "new Buffer(bufferShaders[{index}], {width}, {height}, RenderTextureFormat.{format}, {has_mips}),\n"
        );
    }
    let class = class_name(chain.effect);
    let fields = [
        ("$CLASS", class.as_str()),
        ("$SHADERS", &shaders),
        ("$BUFFERS", &buffers),
        ("$UPDATE", &update(chain, passes)),
    ];
    let usage = "Add this to the object that has the effect's material. For a RawImage, assign the material by hand.";
    OutputFile::text(
        format!("{class}.cs"),
        &format!("{}\n{}", chain.effect.heading.comment("//", usage), output::filled(COMPONENT, &fields)),
    )
}

fn update(chain: &Chain<'_>, passes: &[ScriptedPass<'_>]) -> String {
    let mut text = String::new();
    for (index, (own, ScriptedPass { pass, buffers, .. })) in chain.passes.iter().zip(passes).enumerate() {
        let target = if own.is_image { "material".into() } else { format!("buffers[{index}].material") };
        let size =
            if own.is_image { "new Vector3(size.x, size.y, 1)".into() } else { format!("buffers[{index}].Resolution") };
        text += &format!("// {}\n", own.name);
        let mut set = |kind: &str, symbol: SymbolId, value: &str| {
            text += &format!("{target}.Set{kind}(\"{}\", {value});\n", pass.name(symbol));
        };
        for &(quantity, symbol) in &pass.inputs.quantities {
            match quantity {
                Quantity::Time => set("Float", symbol, "frame / 60f"),
                Quantity::Resolution => set("Vector", symbol, &size),
                Quantity::Frame => set("Float", symbol, "frame"),
                Quantity::Mouse => set("Vector", symbol, "mouse"),
                Quantity::Date => set("Vector", symbol, "Date()"),
            }
        }
        for &(symbol, writer) in buffers {
            set("Texture", symbol, &format!("buffers[{writer}].latest"));
        }
        for slider in pass.inputs.sliders.iter().filter(|_| !own.is_image) {
            let kind = if slider.numbers.len() > 1 { "Vector" } else { "Float" };
            if let Some(name) = passes.last().and_then(|image| image.pass.slider_name(&slider.param.name)) {
                set(kind, slider.symbol, &format!("material.Get{kind}(\"{name}\")"));
            }
        }
        if !own.is_image {
            text += &format!("buffers[{index}].Draw();\n\n");
        }
    }
    text
}

pub fn class_name(effect: &Effect<'_>) -> String {
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    format!("{}Effect", identifier(&effect.name).split('_').map(capitalized).collect::<String>())
}
