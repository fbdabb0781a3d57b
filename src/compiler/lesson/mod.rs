//! Reads a lesson: the `@step` comments that explain a shader, in either language (docs/lessons.md).
//!
//! Start with [`read`]. `comments` finds the steps in the text, and `names` finds the code that they point at.

mod comments;
mod names;

use std::ops::Range;

use self::comments::StepComment;
use self::names::Declarations;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::unknown;
use crate::base::params::{self, Values};
use crate::compiler::shader::controls::assignments;
use crate::compiler::shader::{Annotation, Doc, Shader, SourceError};
use crate::document::{Loop, MAX_SIMULATED_TIME, TracePoint};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    pub title: String,
    pub text: String,
    /// The comment's indented lines.
    pub formula: Vec<String>,
    /// Something to try with the sliders.
    pub exercise: String,
    /// The changes from the parameters' defaults.
    pub values: Values,
    /// The names of the parameters whose controls are shown.
    pub parameters: Vec<String>,
    /// The pass that is shown instead of the final image, or that `variable` is shown in.
    pub pass: Option<String>,
    /// The variable that is shown as an image, with the statement that last writes it.
    pub variable: Option<(TracePoint, String)>,
    /// Whole lines of the shader's source.
    pub code: Vec<Range<usize>>,
    /// The scene time at which the step starts.
    pub time: f64,
    pub loop_seconds: Option<f64>,
    /// Whether the editor opens at this step's code.
    pub is_effect: bool,
    /// One for each annotation that is malformed, or that points at nothing.
    pub warnings: Vec<Diagnostic>,
}

/// Lists a scene's passes when its parameters have these values.
pub type PassNames<'a> = &'a dyn Fn(&Values) -> Vec<String>;

/// A mistake in a lesson is only a warning, so that the shader still runs.
pub fn read(shader: &Shader, pass_names: PassNames<'_>) -> Vec<Step> {
    let comments = comments::find(&shader.source);
    if comments.is_empty() {
        return Vec::new();
    }
    let reader = StepReader { shader, declarations: Declarations::of(&shader.source), pass_names };
    comments.into_iter().map(|comment| reader.read(comment)).collect()
}

struct StepReader<'a> {
    shader: &'a Shader,
    declarations: Declarations<'a>,
    pass_names: PassNames<'a>,
}

impl StepReader<'_> {
    fn read(&self, StepComment { doc, formula }: StepComment) -> Step {
        let warning = |error: SourceError| self.shader.source.diagnostic(Severity::Warning, &error);
        let mut step = Step { formula, ..Step::default() };
        let Doc { text, mut annotations, .. } = doc.unwrap_or_else(|error| {
            step.warnings.push(warning(error));
            Doc::default()
        });
        step.text = text;

        // Which passes there are depends on the values.
        annotations.sort_by_key(|annotation| annotation.name != "set");
        for annotation in &annotations {
            if let Err(cause) = self.apply(annotation, &mut step) {
                step.warnings.push(warning(annotation.error(cause)));
            }
        }
        step
    }

    fn apply(&self, annotation: &Annotation, step: &mut Step) -> Result<(), String> {
        let arguments = annotation.arguments.as_str();
        let names = arguments.split(',').map(str::trim);
        match annotation.name.as_str() {
            "step" if arguments.is_empty() => return Err("expected a title in brackets".into()),
            "step" if !step.title.is_empty() => return Err("a step must start its line".into()),
            "step" => step.title = arguments.into(),
            "try" if annotation.note.is_empty() || !arguments.is_empty() => {
                return Err("expected a sentence after it, without brackets".into());
            }
            "try" => step.exercise = format!("{} {}", step.exercise, annotation.note).trim().into(),
            "set" => step.values.extend(assignments(arguments, &self.shader.params)?),
            "sliders" => {
                for name in names {
                    step.parameters.push(params::find(&self.shader.params, name)?.name.clone());
                }
            }
            "pass" => {
                let known = (self.pass_names)(&step.values);
                let found = known.iter().find(|name| *name == arguments);
                step.pass = Some(found.ok_or_else(|| unknown("pass", arguments, &known))?.clone());
            }
            "value" => step.variable = Some(self.declarations.variable(arguments)?),
            "code" => {
                for name in names {
                    step.code.push(self.declarations.lines(name)?);
                }
            }
            "time" => step.time = seconds(arguments, 0.0..=MAX_SIMULATED_TIME)?,
            "loop" => step.loop_seconds = Some(seconds(arguments, Loop::LENGTHS)?),
            _ => step.is_effect = true,
        }
        Ok(())
    }
}

fn seconds(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("expected seconds from {} to {}", range.start(), range.end()))
}
