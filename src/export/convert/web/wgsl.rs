//! A WGSL draw as a WebGL 2 program, through naga. Its uniform blocks become plain uniforms, as a GLSL draw has.

use naga::back::glsl::{Options, PipelineOptions, ReflectionInfo, Version, Writer, WriterFlags};
use naga::proc::BoundsCheckPolicies;
use naga::{GlobalVariable, Handle, Module, ShaderStage};

use super::program::{ATTRIBUTES, WebProgram, WebTexture, WebUniform};
use crate::assets::Image;
use crate::base::error::Result;
use crate::base::params::widen;
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap, is_identifier, validate};
use crate::compiler::text::annotations::with_spans_replaced;
use crate::export::convert::effect::{Effect, Layer, Texture, Uniform};
use crate::render::{Binding, Draw, Mesh, RowOrder};

/// The location of the first of the attributes that are the same for a whole mesh.
const FIRST_INSTANCE_LOCATION: usize = 4;

struct Translator<'a> {
    effect: &'a Effect<'a>,
    layer: &'a Layer<'a>,
    draw: &'a Draw,
    mesh: Option<&'a Mesh>,
    program: WebProgram,
}

pub fn program(effect: &Effect<'_>, layer: &Layer<'_>, draw: &Draw, mesh: Option<&Mesh>) -> Result<WebProgram> {
    let attributes = ATTRIBUTES.map(String::from);
    let program =
        WebProgram { vertex: None, fragment: String::new(), uniforms: Vec::new(), textures: Vec::new(), attributes };
    let mut translator = Translator { effect, layer, draw, mesh, program };
    let vertex = translator.stage(draw.vertex, ShaderStage::Vertex)?;
    translator.program.vertex = Some(translator.with_attributes(vertex));
    translator.program.fragment = translator.stage(draw.fragment, ShaderStage::Fragment)?;
    Ok(translator.program)
}

impl Translator<'_> {
    fn stage(&mut self, entry: usize, stage: ShaderStage) -> Result<String> {
        let program = &self.draw.program;
        let entry = &program.entries[entry];
        let mut module = program.modules[entry.module].clone();
        module.entry_points.retain(|own| own.name == entry.name);
        naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
        let failure = |cause: String| {
            self.layer
                .error(entry.offset.unwrap_or(0), &format!("`{}` cannot be written for WebGL 2: {cause}", entry.name))
        };
        let info = validate(&module).map_err(|invalid| failure(invalid.cause))?;

        let options = Options {
            version: Version::Embedded { version: 300, is_webgl: true },
            writer_flags: WriterFlags::ADJUST_COORDINATE_SPACE,
            ..Options::default()
        };
        let pipeline = PipelineOptions { shader_stage: stage, entry_point: entry.name.clone(), multiview: None };
        let mut text = String::new();
        let written = Writer::new(&mut text, &module, &info, &options, &pipeline, BoundsCheckPolicies::default())
            .and_then(|mut writer| writer.write());
        let reflection = written.map_err(|cause| failure(cause.to_string()))?;

        // The player writes the version and the precisions.
        let lines = text.lines().filter(|line| !line.starts_with("#version") && !line.starts_with("precision "));
        let text = format!("{}\n", lines.collect::<Vec<_>>().join("\n").trim());
        let text = self.with_plain_uniforms(text, &module, &reflection);
        self.with_named_textures(text, &module, &reflection)
    }

    fn with_plain_uniforms(&mut self, mut text: String, module: &Module, reflection: &ReflectionInfo) -> String {
        let uniforms = self.effect.uniforms(self.layer, self.draw);
        let mut blocks: Vec<_> = reflection.uniforms.iter().collect();
        blocks.sort();
        for (&handle, block) in blocks {
            let number = binding_of(module, handle);
            // The line is `layout(std140) uniform BLOCK { TYPE INSTANCE; };`.
            let Some(line) = text.lines().find(|line| line.contains(&format!(" {block} {{"))).map(String::from) else {
                continue;
            };
            let words: Vec<&str> = line.split(['{', ' ', ';', '}']).filter(|word| !word.is_empty()).collect();
            let [.., ty, instance] = words[..] else { continue };
            let prefix = self.draw.program.resources[number].name.trim_end_matches('_');

            let mut declarations = Vec::new();
            let mut names = Vec::new();
            text = text.replace(&line, "$BLOCK");
            let own = uniforms.iter().filter(|uniform| uniform.block == number);
            for (member, uniform) in members_of(&text, ty).into_iter().zip(own) {
                let name = format!("u_{prefix}_{}", member.name.trim_matches('_'));
                text = replace_word(&text, &format!("{instance}.{}", member.name), &name);
                declarations.push(format!("uniform {} {name}{};", member.ty, member.array));
                names.push((name, uniform));
            }
            let whole = format!("{ty}({})", names.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", "));
            text = replace_word(&text, instance, &whole);
            let mut used = Vec::new();
            for ((name, uniform), declaration) in names.into_iter().zip(declarations) {
                if replace_word(&text, &name, "") != text {
                    used.push(declaration);
                    self.add_uniform(name, uniform.clone());
                }
            }
            text = text.replace("$BLOCK", &used.join("\n"));
        }
        text
    }

    fn add_uniform(&mut self, name: String, uniform: Uniform) {
        if self.program.uniforms.iter().all(|known| known.name != name) {
            self.program.uniforms.push(WebUniform { name, count: uniform.numbers.len(), uniform, was_constant: false });
        }
    }

    fn with_named_textures(
        &mut self,
        mut text: String,
        module: &Module,
        reflection: &ReflectionInfo,
    ) -> Result<String> {
        let binding = |handle: Handle<GlobalVariable>| {
            self.draw
                .bindings
                .iter()
                .find(|(number, _)| *number == binding_of(module, handle))
                .map(|(_, binding)| binding)
        };
        let mut mappings: Vec<_> = reflection.texture_mapping.iter().collect();
        mappings.sort_by_key(|(generated, _)| *generated);
        for (generated, mapping) in mappings {
            let variable = self.draw.program.resources[binding_of(module, mapping.texture)].name.clone();
            let name = format!("t_{}", variable.trim_matches('_'));
            text = replace_word(&text, generated, &name);
            let sampler = match mapping.sampler.and_then(binding) {
                Some(Binding::Sampler(sampler)) => *sampler,
                _ => SamplerDesc { filter: Filter::Nearest, wrap: Wrap::Clamp },
            };
            let texture = match (binding(mapping.texture), self.mesh.map(|mesh| &mesh.part.material)) {
                (Some(Binding::MaterialTexture { is_emission }), Some(material)) => {
                    let image = if *is_emission { &material.emission } else { &material.texture };
                    Texture::Image(
                        image.clone().unwrap_or_else(|| Image::solid([u8::MAX; 4]).into()),
                        RowOrder::TopFirst,
                    )
                }
                _ => self.effect.texture(self.layer, self.draw, &variable)?,
            };
            if self.program.textures.iter().all(|known| known.name != name) {
                self.program.textures.push(WebTexture { name, variable, texture, sampler });
            }
        }
        Ok(text)
    }

    /// A mesh has one instance, so the attributes of that become uniforms.
    fn with_attributes(&mut self, mut text: String) -> String {
        let Some(instance) = self.mesh.and_then(|mesh| mesh.instances.first()) else { return text };
        let constant = |numbers: &[f32]| numbers.iter().copied().map(widen).collect::<Vec<f64>>();
        let mut values: Vec<(UniformSource, Vec<f64>)> = Vec::new();
        for (column, numbers) in instance.transform.chunks(4).enumerate() {
            values.push((UniformSource::Script(format!("mesh.model.{column}")), constant(numbers)));
        }
        for numbers in [&instance.diffuse.to_array()[..], &[instance.object as f32], &instance.emissive.to_array()] {
            values.push((UniformSource::Constant(Vec::new()), constant(numbers)));
        }
        for (location, (source, numbers)) in (FIRST_INSTANCE_LOCATION..).zip(values) {
            let name = format!("_p2vs_location{location}");
            text = text.replace(&format!("layout(location = {location}) in "), "uniform ");
            self.add_uniform(name.clone(), Uniform { block: 0, name, source, numbers });
        }
        for (location, name) in self.program.attributes.iter_mut().enumerate() {
            text = text.replace(&format!("layout(location = {location}) in "), "in ");
            *name = format!("_p2vs_location{location}");
        }
        text
    }
}

fn binding_of(module: &Module, variable: Handle<GlobalVariable>) -> usize {
    module.global_variables[variable].binding.as_ref().map_or(0, |binding| binding.binding as usize)
}

struct Member {
    ty: String,
    name: String,
    /// The brackets of an array.
    array: String,
}

/// naga writes each member of a struct on a line of its own.
fn members_of(text: &str, ty: &str) -> Vec<Member> {
    let lines =
        text.lines().skip_while(|line| *line != format!("struct {ty} {{")).skip(1).take_while(|line| *line != "};");
    let member = |line: &str| {
        let (ty, declarator) = line.trim().trim_end_matches(';').rsplit_once(' ')?;
        let (name, array) = declarator.split_at(declarator.find('[').unwrap_or(declarator.len()));
        Some(Member { ty: ty.into(), name: name.into(), array: array.into() })
    };
    lines.filter_map(member).collect()
}

fn replace_word(text: &str, word: &str, replacement: &str) -> String {
    let is_whole = |(offset, _): &(usize, &str)| {
        !text[..*offset].ends_with(is_identifier) && !text[offset + word.len()..].starts_with(is_identifier)
    };
    let spans = text.match_indices(word).filter(is_whole).map(|(offset, _)| offset..offset + word.len()).collect();
    with_spans_replaced(text, spans, replacement)
}
