//! The controls of a GLSL shader's own uniforms and constants.

use super::builder::{GlslBuilder, identity};
use super::starting_values::{self, ShaderContext};
use super::{default_sites, guesses};
use crate::base::params::{LegacyDefault, Param, Value};
use crate::compiler::glsl::literal::Type;
use crate::compiler::glsl::{Comment, Constant, ConstantControl, Initializer, Reflection, Uniform, UniformControl};
use crate::compiler::shader::{Doc, DocTarget, UniformSource, controls};

/// The constants after this many get no control.
const MAX_CONSTANTS: usize = 256;

pub struct Controls {
    pub uniforms: Vec<UniformControl>,
    pub constants: Vec<ConstantControl>,
    pub unset_uniforms: Vec<String>,
    /// For each unit, the indices of the constants that it uses.
    pub constants_of_units: Vec<Vec<usize>>,
    /// Each control's comment, by the control's name.
    docs: Vec<(String, Doc)>,
}

/// A `@group`, which also holds the controls that follow it.
struct AnnotatedGroup {
    name: String,
    /// The group that those controls would be in otherwise. Where that changes, the stated group ends.
    replaces: String,
}

impl Controls {
    pub fn new(unit_count: usize) -> Self {
        let constants_of_units = vec![Vec::new(); unit_count];
        Self {
            uniforms: Vec::new(),
            constants: Vec::new(),
            unset_uniforms: Vec::new(),
            constants_of_units,
            docs: Vec::new(),
        }
    }

    /// Adds a control for each leaf of a uniform that the host does not provide.
    pub fn bind_uniform(&mut self, builder: &mut GlslBuilder, unit: usize, uniform: &Uniform, reflection: &Reflection) {
        if builder.units[unit].uniform_sources.contains_key(&uniform.name) {
            return add_override(builder, unit, uniform);
        }
        let group = (!uniform.parts.is_empty()).then_some(uniform.name.as_str());
        for leaf in uniform.leaves().iter().filter(|leaf| !leaf.is_sampler()) {
            if builder.units[unit].uniform_sources.contains_key(&leaf.name) {
                continue;
            }
            let has_control =
                builder.has_param(&leaf.name) || self.add_uniform(builder, leaf, group, reflection).is_some();
            let uniform_source = if has_control {
                UniformSource::Param(leaf.name.clone())
            } else {
                constant_source(builder, leaf, uniform)
            };
            builder.units[unit].uniform_sources.insert(leaf.name.clone(), uniform_source);
        }
    }

    /// Returns `None` if no control suits the uniform's type. A leaf of an array or struct is put in `group`.
    fn add_uniform(
        &mut self,
        builder: &mut GlslBuilder,
        uniform: &Uniform,
        group: Option<&str>,
        reflection: &Reflection,
    ) -> Option<()> {
        let name = uniform.name.as_str();
        let ty = uniform.plain_type()?;
        let mut comment = builder.files.comment(uniform.offset);
        let commented = guesses::take_commented_value(&mut comment);
        let numbers = match &uniform.initializer {
            Initializer::Numbers(numbers) => Some(numbers.clone()),
            Initializer::None => commented,
            Initializer::Unknown => {
                builder.notice(format!(
                    "the initial value of `{name}` could not be evaluated, so its control has a guess"
                ));
                None
            }
        };
        let given = numbers.and_then(|numbers| ty.value(&numbers));
        let by_name = starting_values::for_name(name, ty, &ShaderContext::of(reflection));
        let guessed = by_name.clone().map(|guess| starting_values::for_usage(name, ty, reflection.usage(name), guess));
        let is_given = given.is_some() || comment.text.contains("@default");

        let mut param = self.control(builder, name, ty, given.or(guessed.clone())?, &comment)?;
        if !is_given && Some(&param.default) == guessed.as_ref() {
            let format_2_value = starting_values::format_2_value(name, ty).filter(|_| group.is_none());
            param.legacy_defaults.extend(format_2_value.map(LegacyDefault::with_format_2_default));
            param.legacy_defaults.extend(by_name.map(|value| LegacyDefault { format: 3, value }));
        }
        if !is_given && reflection.reads_position {
            self.unset_uniforms.push(name.into());
        }
        if let Some(group) = group {
            param.label = name.strip_prefix(group).map(|rest| rest.trim_start_matches('.').to_owned());
            param.group = group.into();
        }
        if group.is_none() {
            param.sites.extend(default_sites::of_uniform(&builder.files, uniform.offset, ty));
        }
        builder.params.push(param.clone());
        self.uniforms.push(UniformControl { ty, param });
        Some(())
    }

    /// Constants with the same name and value share a control, whichever units they are in.
    pub fn add_constant(&mut self, builder: &mut GlslBuilder, unit: usize, found: Constant) {
        let is_same = |known: &Constant| {
            known.source_name == found.source_name && known.ty == found.ty && known.value == found.value
        };
        let index = match self.constants.iter().position(|known| is_same(&known.constant)) {
            Some(index) => {
                let known = &mut self.constants[index].constant;
                known.is_in_condition |= found.is_in_condition;
                known.definitions.extend(found.definitions);
                index
            }
            None if self.constants.len() >= MAX_CONSTANTS => return,
            None => {
                let Some(control) = self.constant_control(builder, unit, found) else { return };
                builder.params.push(control.param.clone());
                self.constants.push(control);
                self.constants.len() - 1
            }
        };
        add_default_sites(builder, &self.constants[index].constant);
        if !self.constants_of_units[unit].contains(&index) {
            self.constants_of_units[unit].push(index);
        }
    }

    fn constant_control(&mut self, builder: &mut GlslBuilder, unit: usize, found: Constant) -> Option<ConstantControl> {
        let pass = builder.descs.iter().find(|desc| desc.runs(unit))?;
        let name = unique_name(builder, &found.source_name, &pass.name);
        let comment = builder.files.comment(found.definitions[0]);
        let mut param = self.control(builder, &name, found.ty, found.value.clone(), &comment)?;

        // An untouched constant is compiled as it is written, whatever `@default` says.
        if !matches!(param.default, Value::Choice(_)) {
            param.default = found.value.clone();
        }
        let tab = builder.files.source.file_at(found.definitions[0]).and_then(|(_, file)| file.tab.clone());
        param.group = match tab {
            Some(tab) if builder.units.len() > 1 => tab,
            _ => "Constants".into(),
        };
        Some(ConstantControl { constant: Constant { name, ..found }, param })
    }

    /// An invalid annotation is only a warning, since the shader is still valid GLSL.
    fn control(
        &mut self,
        builder: &mut GlslBuilder,
        name: &str,
        ty: Type,
        value: Value,
        comment: &Comment,
    ) -> Option<Param> {
        let annotated = guesses::doc(comment, &DocTarget::Param(name.into())).and_then(|doc| {
            let param = guesses::param(name, ty, value.clone(), &doc)?;
            self.docs.push((name.into(), doc));
            Ok(param)
        });
        match annotated {
            Ok(param) => Some(param),
            Err(error) => {
                builder.warn(&error);
                guesses::param(name, ty, value, &guesses::plain_doc(comment)).ok()
            }
        }
    }

    /// Applies `@when` and `@group`. This comes last, since a condition may name a control further down.
    pub fn apply_annotations(&self, builder: &mut GlslBuilder) {
        let mut annotated_group: Option<AnnotatedGroup> = None;
        for (name, doc) in &self.docs {
            let conditions = controls::conditions(doc, &builder.params, &builder.inputs).unwrap_or_else(|error| {
                builder.warn(&error);
                Vec::new()
            });
            let Some(param) = builder.params.iter_mut().find(|param| param.name == *name) else { continue };
            param.conditions = conditions;

            if let Some(group) = doc.get("group") {
                annotated_group = Some(AnnotatedGroup { name: group.arguments.clone(), replaces: param.group.clone() });
            }
            match &annotated_group {
                Some(group) if group.replaces == param.group => param.group.clone_from(&group.name),
                _ => annotated_group = None,
            }
        }
    }
}

fn add_default_sites(builder: &mut GlslBuilder, constant: &Constant) {
    let Some(param) = builder.params.iter_mut().find(|param| param.name == constant.name) else { return };
    let find = if constant.is_macro { default_sites::of_macro } else { default_sites::of_initialiser };
    for site in constant.definitions.iter().filter_map(|&offset| find(&builder.files, offset, constant.ty)) {
        if !param.sites.contains(&site) {
            param.sites.push(site);
        }
    }
}

/// Lets the user override one of the author's uniforms that the host provides.
fn add_override(builder: &mut GlslBuilder, unit: usize, uniform: &Uniform) {
    let name = &uniform.name;
    let Some(uniform_source) = builder.units[unit].uniform_sources.get(name).cloned() else { return };
    let Some(ty) = uniform
        .plain_type()
        .filter(|_| uniform.is_user_declared() && uniform_source != UniformSource::Param(name.clone()))
    else {
        return;
    };
    let doc = guesses::plain_doc(&builder.files.comment(uniform.offset));
    let Some(param) = ty.value(&[1.0]).and_then(|one| guesses::param(name, ty, one, &doc).ok()) else { return };

    builder.add_param(Param { default: Value::FromHost, group: "Instead of the host's".into(), ..param });
    builder.units[unit]
        .uniform_sources
        .insert(name.clone(), UniformSource::Overridable(name.clone(), Box::new(uniform_source)));
}

/// The constant source of a value that can have no control, such as a matrix. `leaf` is `whole`, or a part of it.
fn constant_source(builder: &mut GlslBuilder, leaf: &Uniform, whole: &Uniform) -> UniformSource {
    if let Initializer::Numbers(numbers) = &leaf.initializer {
        return UniformSource::Constant(numbers.iter().map(|&number| number as f32).collect());
    }
    let numbers = identity(leaf);
    let value = if numbers.is_empty() { "zero" } else { "the identity" };
    let name = if whole.is_array { &whole.name } else { &leaf.name };
    builder.notice(match leaf.initializer {
        Initializer::Unknown => format!("the initial value of `{name}` could not be evaluated, so it is {value}"),
        _ => format!("nothing sets the uniform `{name}`, so it is {value}"),
    });
    UniformSource::Constant(numbers)
}

/// The first of `NAME`, `pass.NAME`, `NAME.2`, `NAME.3`… that no parameter has.
fn unique_name(builder: &GlslBuilder, source_name: &str, pass: &str) -> String {
    let mut name = source_name.to_owned();
    if builder.has_param(&name) {
        name = format!("{pass}.{source_name}");
    }
    let mut number = 2;
    while builder.has_param(&name) {
        name = format!("{source_name}.{number}");
        number += 1;
    }
    name
}
