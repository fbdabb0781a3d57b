//! The project file, the scene, and the script that gives the shaders what they cannot find by themselves.
//!
//! Each buffer is a `SubViewport`, and Godot draws siblings in order. A viewport cannot read itself, so a buffer with
//! feedback comes after a second viewport that copies it.

use crate::compiler::syntax::tree::Storage;
use crate::compiler::syntax::types::SymbolId;
use crate::export::convert::chain::Chain;
use crate::export::convert::engine::EnginePass;
use crate::export::convert::inputs::Quantity;
use crate::export::convert::output::OutputFile;
use crate::render::{Format, Pass};

const SCRIPT: &str = include_str!("../../../../shaders/convert/effect.gd");
const FULL_RECT: &str =
    "anchors_preset = 15\nanchor_right = 1.0\nanchor_bottom = 1.0\ngrow_horizontal = 2\ngrow_vertical = 2\n";
const COPY_SHADER: &str = "[sub_resource type=\"Shader\" id=\"copy\"]
code = \"shader_type canvas_item;
render_mode unshaded, blend_disabled;

uniform sampler2D source : filter_nearest;

void fragment() {
\tCOLOR = texture(source, UV);
}
\"

";

pub struct Material<'a> {
    pub file: String,
    pub pass: EnginePass<'a>,
    pub textures: Vec<MaterialTexture>,
}

pub enum MaterialTexture {
    /// The index of the pass that draws it.
    Buffer(SymbolId, usize),
    /// The name of the resource's file, and its type.
    File(SymbolId, String, &'static str),
}

impl Material<'_> {
    fn reads_itself(&self, own_index: usize) -> bool {
        self.textures
            .iter()
            .any(|texture| matches!(texture, MaterialTexture::Buffer(_, writer) if *writer == own_index))
    }

    /// The quantities that are uniforms, and so need the script.
    fn scripted(&self) -> impl Iterator<Item = &(Quantity, SymbolId)> {
        let symbols = &self.pass.reader.parser.module.symbols;
        self.pass.inputs.quantities.iter().filter(|(_, symbol)| symbols[*symbol].storage == Storage::Uniform)
    }
}

pub fn files(chain: &Chain<'_>, materials: &[Material<'_>]) -> Vec<OutputFile> {
    let (name, heading) = (&chain.effect.name, &chain.effect.heading);
    let has_script = materials.iter().any(|material| material.scripted().next().is_some());
    let size = chain.effect.loaded.document.size;
    let project = format!(
        "{}\nconfig_version=5\n\n[application]\n\nconfig/name={}\nrun/main_scene=\"res://{name}.tscn\"\n\n\
        [display]\n\nwindow/size/viewport_width={}\nwindow/size/viewport_height={}\n",
        heading.comment(";", "Open this folder in Godot 4.4 or later, or copy the other files into your own project."),
        quoted(&heading.title),
        size.x,
        size.y
    );
    let mut files = vec![
        OutputFile::text("project.godot".into(), &project),
        OutputFile::text(
            format!("{name}.tscn"),
            &format!("{}\n{}", heading.comment(";", ""), scene(chain, materials, has_script)),
        ),
    ];
    if has_script {
        let script = SCRIPT.replace("\t# UPDATE\n", &update(chain, materials));
        files.push(OutputFile::text(format!("{name}.gd"), &format!("{}\n{script}", heading.comment("#", ""))));
    }
    files
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn scene(chain: &Chain<'_>, materials: &[Material<'_>], has_script: bool) -> String {
    let mut external = String::new();
    let mut internal = String::new();
    let mut nodes = String::new();
    if has_script {
        external += &format!("[ext_resource type=\"Script\" path=\"{}.gd\" id=\"script\"]\n", chain.effect.name);
    }
    if materials.iter().enumerate().any(|(index, material)| material.reads_itself(index)) {
        internal += COPY_SHADER;
    }
    for (index, (own, material)) in chain.passes.iter().zip(materials).enumerate() {
        let name = &own.name;
        external += &format!("[ext_resource type=\"Shader\" path=\"{}\" id=\"shader_{name}\"]\n", material.file);
        let mut parameters = String::new();
        for (number, texture) in material.textures.iter().enumerate() {
            let id = format!("{name}_{number}");
            let (symbol, reference) = match texture {
                MaterialTexture::File(symbol, file, kind) => {
                    external += &format!("[ext_resource type=\"{kind}\" path=\"{file}\" id=\"{id}\"]\n");
                    (symbol, "ExtResource")
                }
                MaterialTexture::Buffer(symbol, writer) => {
                    let suffix = if *writer == index { "_previous" } else { "" };
                    internal += &viewport_texture(&id, &format!("{}{suffix}", chain.passes[*writer].name));
                    (symbol, "SubResource")
                }
            };
            parameters += &format!("shader_parameter/{} = {reference}(\"{id}\")\n", material.pass.name(*symbol));
        }
        internal += &shader_material(name, &format!("ExtResource(\"shader_{name}\")"), &parameters);
        if material.reads_itself(index) {
            let copy = format!("{name}_previous");
            internal += &viewport_texture(&copy, name);
            internal += &shader_material(
                &copy,
                "SubResource(\"copy\")",
                &format!("shader_parameter/source = SubResource(\"{copy}\")\n"),
            );
            nodes += &viewport(&copy, own.pass);
        }
        if !own.is_image {
            nodes += &viewport(name, own.pass);
        }
    }
    let script = if has_script { "script = ExtResource(\"script\")\n" } else { "" };
    let root = format!(
        "[node name=\"Effect\" type=\"ColorRect\"]\nmaterial = SubResource(\"material_image\")\n{FULL_RECT}{script}"
    );
    format!("[gd_scene format=3]\n\n{external}\n{internal}{root}{nodes}")
}

fn viewport_texture(id: &str, node: &str) -> String {
    format!("[sub_resource type=\"ViewportTexture\" id=\"{id}\"]\nviewport_path = NodePath(\"{node}\")\n\n")
}

fn shader_material(name: &str, shader: &str, parameters: &str) -> String {
    format!(
        "[sub_resource type=\"ShaderMaterial\" id=\"material_{name}\"]\nresource_local_to_scene = true\nshader = {shader}\n{parameters}\n"
    )
}

fn viewport(name: &str, pass: &Pass) -> String {
    let never_cleared = if pass.clear.is_none() { "render_target_clear_mode = 1\n" } else { "" };
    format!(
        "\n[node name=\"{name}\" type=\"SubViewport\" parent=\".\"]\ndisable_3d = true\nuse_hdr_2d = {}\ntransparent_bg = true\n\
        size = Vector2i({}, {})\n{never_cleared}render_target_update_mode = 4\n\n\
        [node name=\"Rect\" type=\"ColorRect\" parent=\"{name}\"]\nmaterial = SubResource(\"material_{name}\")\n{FULL_RECT}",
        pass.format != Format::Rgba8,
        pass.size.x,
        pass.size.y
    )
}

/// The statements that the script runs before each frame.
fn update(chain: &Chain<'_>, materials: &[Material<'_>]) -> String {
    let mut lines = Vec::new();
    for (index, (own, material)) in chain.passes.iter().zip(materials).enumerate() {
        let name = &own.name;
        let mut size = "Vector2i(_pixels)".into();
        let mut target = "material".into();
        lines.push(String::new());
        if !own.is_image {
            let translate = |word: &str| match word {
                "WIDTH" => "_pixels.x".into(),
                "HEIGHT" => "_pixels.y".into(),
                function => format!("{function}f"),
            };
            let [width, height] = own.size.written(translate);
            lines.push(format!("$\"{name}\".size = Vector2i(int({width}), int({height})).maxi(2)"));
            size = format!("$\"{name}\".size");
            target = format!("$\"{name}/Rect\".material");
        }
        if material.reads_itself(index) {
            lines.push(format!("$\"{name}_previous\".size = {size}"));
        }
        let mut set = |symbol: SymbolId, value: &str| {
            lines.push(format!("{target}.set_shader_parameter(\"{}\", {value})", material.pass.name(symbol)));
        };
        for &(quantity, symbol) in material.scripted() {
            match quantity {
                Quantity::Resolution if material.pass.reader.parser.module.symbols[symbol].ty.components() == 2 => {
                    set(symbol, &format!("Vector2({size})"));
                }
                Quantity::Resolution => set(symbol, &format!("_resolution({size})")),
                Quantity::Frame => set(symbol, "_frame"),
                Quantity::Mouse => set(symbol, "_mouse"),
                Quantity::Date | Quantity::Time => set(symbol, "_date()"),
            }
        }
        for slider in material.pass.inputs.sliders.iter().filter(|_| !own.is_image) {
            if let Some(name) = materials.last().and_then(|image| image.pass.slider_name(&slider.param.name)) {
                set(slider.symbol, &format!("material.get_shader_parameter(\"{name}\")"));
            }
        }
    }
    lines.iter().map(|line| if line.is_empty() { "\n".into() } else { format!("\t{line}\n") }).collect()
}
