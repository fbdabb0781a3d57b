//! The controls of a GLSL shader's own uniforms and constants.

use super::builder::{GlslBuilder, identity};
use super::starting_values::{self, Surroundings};
use super::{guesses, sites};
use crate::glsl::literal::Type;
use crate::glsl::{Comment, Constant, ConstantControl, Initial, Survey, Uniform, UniformControl};
use crate::params::{Earlier, Param, Value};
use crate::shader::{Doc, Documented, Feed, controls};

/// The constants after this many get no control.
const MAX_CONSTANTS: usize = 256;

pub struct Controls {
    pub uniforms: Vec<UniformControl>,
    pub constants: Vec<ConstantControl>,
    /// For each unit, the indices of the constants that it uses.
    pub constants_of_units: Vec<Vec<usize>>,
    /// Each control's comment, by the control's name.
    docs: Vec<(String, Doc)>,
}

/// A `@group`, which also holds the controls that follow it.
struct StatedGroup {
    name: String,
    /// The group that those controls would be in otherwise. Where that changes, the stated group ends.
    replaces: String,
}

impl Controls {
    pub fn new(unit_count: usize) -> Self {
        let constants_of_units = vec![Vec::new(); unit_count];
        Self { uniforms: Vec::new(), constants: Vec::new(), constants_of_units, docs: Vec::new() }
    }

    /// Gives a control to each value of a uniform that the host does not feed.
    pub fn bind_uniform(&mut self, builder: &mut GlslBuilder, unit: usize, uniform: &Uniform, survey: &Survey) {
        if builder.units[unit].feeds.contains_key(&uniform.name) {
            return add_override(builder, unit, uniform);
        }
        let group = (!uniform.parts.is_empty()).then_some(uniform.name.as_str());
        for leaf in uniform.leaves().iter().filter(|leaf| !leaf.is_sampler()) {
            if builder.units[unit].feeds.contains_key(&leaf.name) {
                continue;
            }
            let has_control = builder.has_param(&leaf.name) || self.add_uniform(builder, leaf, group, survey).is_some();
            let feed = if has_control { Feed::Param(leaf.name.clone()) } else { fixed_feed(builder, leaf, uniform) };
            builder.units[unit].feeds.insert(leaf.name.clone(), feed);
        }
    }

    /// Returns `None` if no control suits the uniform's type. A part of an array or struct has that one's `group`.
    fn add_uniform(
        &mut self,
        builder: &mut GlslBuilder,
        uniform: &Uniform,
        group: Option<&str>,
        survey: &Survey,
    ) -> Option<()> {
        let name = uniform.name.as_str();
        let ty = uniform.plain_type()?;
        let mut comment = builder.files.comment(uniform.offset);
        let commented = guesses::take_commented_value(&mut comment);
        let numbers = match &uniform.initial {
            Initial::Numbers(numbers) => Some(numbers.clone()),
            Initial::None => commented,
            Initial::Unknown => {
                builder.notice(format!(
                    "the initial value of `{name}` could not be worked out, so its control has a guess"
                ));
                None
            }
        };
        let given = numbers.and_then(|numbers| ty.value(&numbers));
        let guessed = starting_values::of(name, ty, &Surroundings::of(survey));

        let mut param = self.control(builder, name, ty, given.or(guessed.clone())?, &comment)?;
        if let Some(group) = group {
            param.label = name.strip_prefix(group).map(|rest| rest.trim_start_matches('.').to_owned());
            param.group = group.into();
        } else if Some(&param.default) == guessed.as_ref() {
            param.earlier = starting_values::plainest(name, ty).map(Earlier::in_format_2);
        }
        if group.is_none() {
            param.sites.extend(sites::of_uniform(&builder.files, uniform.offset, ty));
        }
        builder.params.push(param.clone());
        self.uniforms.push(UniformControl { ty, param });
        Some(())
    }

    /// Constants with the same name and value share a control, whichever units they are in.
    pub fn add_constant(&mut self, builder: &mut GlslBuilder, unit: usize, found: Constant) {
        let is_same =
            |known: &Constant| known.spelling == found.spelling && known.ty == found.ty && known.value == found.value;
        let index = match self.constants.iter().position(|known| is_same(&known.constant)) {
            Some(index) => {
                let known = &mut self.constants[index].constant;
                known.is_in_condition |= found.is_in_condition;
                known.sites.extend(found.sites);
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
        note_sites(builder, &self.constants[index].constant);
        if !self.constants_of_units[unit].contains(&index) {
            self.constants_of_units[unit].push(index);
        }
    }

    fn constant_control(&mut self, builder: &mut GlslBuilder, unit: usize, found: Constant) -> Option<ConstantControl> {
        let pass = builder.recipes.iter().find(|recipe| recipe.runs(unit))?;
        let name = free_name(builder, &found.spelling, &pass.name);
        let comment = builder.files.comment(found.sites[0]);
        let mut param = self.control(builder, &name, found.ty, found.value.clone(), &comment)?;

        // An untouched constant is compiled as it is written, whatever `@default` says.
        if !matches!(param.default, Value::Choice(_)) {
            param.default = found.value.clone();
        }
        let tab = builder.files.source.file_at(found.sites[0]).and_then(|(_, file)| file.tab.clone());
        param.group = match tab {
            Some(tab) if builder.units.len() > 1 => tab,
            _ => "Constants".into(),
        };
        Some(ConstantControl { constant: Constant { name, ..found }, param })
    }

    /// A wrong annotation costs only a notice, since the shader is good GLSL all the same.
    fn control(
        &mut self,
        builder: &mut GlslBuilder,
        name: &str,
        ty: Type,
        value: Value,
        comment: &Comment,
    ) -> Option<Param> {
        let annotated = guesses::doc(comment, &Documented::Param(name.into())).and_then(|doc| {
            let param = guesses::param(name, ty, value.clone(), &doc)?;
            self.docs.push((name.into(), doc));
            Ok(param)
        });
        match annotated {
            Ok(param) => Some(param),
            Err(fault) => {
                builder.warn(&fault);
                guesses::param(name, ty, value, &guesses::plain_doc(comment)).ok()
            }
        }
    }

    /// Applies `@when` and `@group`. This comes last, since a condition may name a control further down.
    pub fn apply_annotations(&self, builder: &mut GlslBuilder) {
        let mut stated: Option<StatedGroup> = None;
        for (name, doc) in &self.docs {
            let conditions = controls::conditions(doc, &builder.params, &builder.inputs).unwrap_or_else(|fault| {
                builder.warn(&fault);
                Vec::new()
            });
            let Some(param) = builder.params.iter_mut().find(|param| param.name == *name) else { continue };
            param.conditions = conditions;

            if let Some(group) = doc.get("group") {
                stated = Some(StatedGroup { name: group.arguments.clone(), replaces: param.group.clone() });
            }
            match &stated {
                Some(group) if group.replaces == param.group => param.group.clone_from(&group.name),
                _ => stated = None,
            }
        }
    }
}

fn note_sites(builder: &mut GlslBuilder, constant: &Constant) {
    let Some(param) = builder.params.iter_mut().find(|param| param.name == constant.name) else { return };
    let find = if constant.is_macro { sites::of_macro } else { sites::of_initialiser };
    for site in constant.sites.iter().filter_map(|&offset| find(&builder.files, offset, constant.ty)) {
        if !param.sites.contains(&site) {
            param.sites.push(site);
        }
    }
}

/// Lets the user set one of the author's uniforms in place of what the host feeds it.
fn add_override(builder: &mut GlslBuilder, unit: usize, uniform: &Uniform) {
    let name = &uniform.name;
    let Some(feed) = builder.units[unit].feeds.get(name).cloned() else { return };
    let Some(ty) = uniform.plain_type().filter(|_| uniform.is_authors() && feed != Feed::Param(name.clone())) else {
        return;
    };
    let doc = guesses::plain_doc(&builder.files.comment(uniform.offset));
    let Some(param) = ty.value(&[1.0]).and_then(|one| guesses::param(name, ty, one, &doc).ok()) else { return };

    builder.add_param(Param { default: Param::unset(), group: "In place of the host's".into(), ..param });
    builder.units[unit].feeds.insert(name.clone(), Feed::UnlessSet(name.clone(), Box::new(feed)));
}

/// The feed of a value that can have no control, such as a matrix. `leaf` is `whole`, or a part of it.
fn fixed_feed(builder: &mut GlslBuilder, leaf: &Uniform, whole: &Uniform) -> Feed {
    if let Initial::Numbers(numbers) = &leaf.initial {
        return Feed::Fixed(numbers.iter().map(|&number| number as f32).collect());
    }
    let numbers = identity(leaf);
    let value = if numbers.is_empty() { "zero" } else { "the identity" };
    let name = if whole.is_array { &whole.name } else { &leaf.name };
    builder.notice(match leaf.initial {
        Initial::Unknown => format!("the initial value of `{name}` could not be worked out, so it is {value}"),
        _ => format!("nothing sets the uniform `{name}`, so it is {value}"),
    });
    Feed::Fixed(numbers)
}

/// The first of `NAME`, `pass.NAME`, `NAME.2`, `NAME.3`… that no parameter has.
fn free_name(builder: &GlslBuilder, spelling: &str, pass: &str) -> String {
    let mut name = spelling.to_owned();
    if builder.has_param(&name) {
        name = format!("{pass}.{spelling}");
    }
    let mut number = 2;
    while builder.has_param(&name) {
        name = format!("{spelling}.{number}");
        number += 1;
    }
    name
}
