//! Explains why a user's shader draws nothing, whichever host it was written for.
//!
//! [`Symptom::of`] looks at a finished frame, which is cheap. Only if that is blank does [`diagnose`] draw small frames
//! with other settings, to find one that shows something.

use std::fmt;

use glam::{UVec2, Vec2};

use crate::assets::Asset;
use crate::base::error::Result;
use crate::base::params::{self, Value};
use crate::base::system::progress::Progress;
use crate::compiler::trace::faults::FaultKind;
use crate::document::{Address, PointerSample, TextLine, qualified, time_of_step};
use crate::render::{PassChoice, Pixels, PointerMode, RenderJob, Renderer, SceneLayer, TraceRenderer};
use crate::scene::loaded::LoadedDocument;

/// The trial frames have at most this many pixels on a side.
const TRIAL_SIDE: u32 = 128;
/// A simulation is replayed for each trial, so it runs only this many steps.
const TRIAL_STEPS: u32 = 6;
/// Uniforms are tried one at a time, and then all together, at each of these values.
const TRIAL_VALUES: [f32; 3] = [1.0, 0.5, 8.0];
const MAX_SINGLE_TRIALS: usize = 12;
/// An off-centre position, since the centre is often a shader's origin.
pub const TRIAL_POINTER: Vec2 = Vec2::new(0.6, 0.4);

/// Values that differ by less than this are the same in an 8-bit image.
const SAME_VALUE: f32 = 1.5 / 255.0;
/// A NaN is displayed as black, so a frame with at least this fraction of black is searched for it.
const MOSTLY_BLACK: f64 = 0.95;
const NEARLY_FLAT: f64 = 0.995;
const MIN_NAN_FRACTION: f64 = 0.02;
const MAX_TRACED_PASSES: usize = 8;
const MAX_NAMED_UNIFORMS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symptom {
    /// Nearly every pixel has the same colour.
    Flat,
    /// The colour is flat, and the alpha is not, or makes a black frame translucent.
    OnlyAlpha,
    MostlyBlack,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Diagnosis {
    Nan {
        /// The final pass of the layer that draws it.
        pass: String,
        /// Where it arises, if that was asked for and could be traced.
        line: Option<TextLine>,
    },
    OnlyAlpha,
    NeedsPointer,
    UnsetUniforms {
        /// Their qualified names.
        names: Vec<String>,
        /// Values that show something, if any were found.
        suggestion: Vec<Suggestion>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    pub address: Address,
    pub qualified_name: String,
    pub value: Value,
}

impl Symptom {
    /// Returns `None` for a frame that shows something.
    pub fn of(pixels: &Pixels) -> Option<Self> {
        let displayed = |texel: [f32; 4]| texel.map(|value| if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) });
        let count = pixels.floats().len();
        // A corner is the pixel most likely to be the odd one out.
        let reference =
            displayed(pixels.floats().nth((count / 2 + pixels.size.x as usize / 3).min(count.checked_sub(1)?))?);
        let is_black = |texel: [f32; 4]| texel[..3].iter().all(|value| *value < SAME_VALUE);
        let allowed_lit = ((1.0 - MOSTLY_BLACK) * count as f64) as usize;
        // A few stars on black are an image, but a few stray pixels on any other colour are not.
        let allowed_different = if is_black(reference) { 0 } else { ((1.0 - NEARLY_FLAT) * count as f64) as usize };

        let mut lit = 0;
        let mut different = 0;
        let mut alpha_varies = false;
        for texel in pixels.floats().map(displayed) {
            let differs = |channel: usize| (texel[channel] - reference[channel]).abs() > SAME_VALUE;
            lit += usize::from(!is_black(texel));
            different += usize::from((0..3).any(differs));
            alpha_varies |= differs(3);
            if lit > allowed_lit && different > allowed_different {
                return None;
            }
        }
        let is_translucent_black = is_black(reference) && (SAME_VALUE..1.0 - SAME_VALUE).contains(&reference[3]);
        Some(if different > allowed_different {
            Self::MostlyBlack
        } else if different == 0 && (alpha_varies || is_translucent_black) {
            Self::OnlyAlpha
        } else {
            Self::Flat
        })
    }
}

/// Whether the document's image is drawn by any of the user's own code. A few pixels are flat by chance.
pub fn applies_to(loaded: &LoadedDocument) -> bool {
    const MIN_SIDE: u32 = 16;
    let document = &loaded.document;
    document.is_final_image() && document.size.min_element() >= MIN_SIDE && !user_layers(loaded).is_empty()
}

/// The symptom of the frame that `renderer` has just drawn for the document, and its likely cause with the line.
pub fn check(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Option<Diagnosis>> {
    if !applies_to(loaded) {
        return Ok(None);
    }
    let pixels = renderer.render(&RenderJob { progress, ..loaded.job() })?.wait()?;
    let Some(symptom) = Symptom::of(&pixels) else { return Ok(None) };
    let mut diagnosis = diagnose(renderer, loaded, symptom, progress)?;
    if let Some(Diagnosis::Nan { pass, line }) = &mut diagnosis {
        // An adapter that cannot trace still gets the warning.
        *line = origin_of_nan(renderer, &trial_job(loaded, progress), pass).ok().flatten();
    }
    Ok(diagnosis)
}

/// Returns `None` if the shader seems to mean what it draws. `renderer` must have run the document's simulations.
pub fn diagnose(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    symptom: Symptom,
    progress: &Progress,
) -> Result<Option<Diagnosis>> {
    let nan_pass = pass_with_nan(renderer, loaded, progress)?;
    if nan_pass.is_none() {
        match symptom {
            Symptom::MostlyBlack => return Ok(None),
            Symptom::OnlyAlpha => return Ok((!loaded.document.is_transparent).then_some(Diagnosis::OnlyAlpha)),
            Symptom::Flat if loaded.assets.values().any(is_flat_image) => return Ok(None),
            Symptom::Flat => {}
        }
    }

    let mut trials = Trials::new(renderer, loaded, progress);
    let is_reproduced = !trials.shows_something(|_| {})?;
    if is_reproduced && waits_for_pointer(loaded)? && trials.shows_something(press_pointer)? {
        return Ok(Some(Diagnosis::NeedsPointer));
    }
    if let Some(pass) = nan_pass {
        return Ok(Some(Diagnosis::Nan { pass, line: None }));
    }
    let unset = unset_uniforms(loaded);
    if unset.is_empty() {
        return Ok(None);
    }
    let suggestion = if is_reproduced { trials.find_values(&unset)? } else { Vec::new() };
    let names = unset.into_iter().map(|uniform| uniform.qualified_name).collect();
    Ok(Some(Diagnosis::UnsetUniforms { names, suggestion }))
}

fn user_layers(loaded: &LoadedDocument) -> Vec<SceneLayer<'_>> {
    let mut layers = loaded.job().layers();
    layers.retain(|layer| layer.scene.has_user_code());
    layers
}

/// A job that draws the document small. Its simulations keep their size, and so their state.
fn trial_job<'a>(loaded: &'a LoadedDocument, progress: &'a Progress) -> RenderJob<'a> {
    let size = loaded.document.size;
    let divisor = size.max_element().div_ceil(TRIAL_SIDE);
    RenderJob { size: (size / divisor).max(UVec2::ONE), progress, ..loaded.job() }
}

/// The final pass of the lowest user's layer whose image has NaN in it.
fn pass_with_nan(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Option<String>> {
    for layer in user_layers(loaded) {
        // A transparent image is stored in floats. The layers above would replace a NaN with black.
        let mut alone = loaded.clone();
        alone.document.is_transparent = true;
        alone.document.composition.layers.truncate(layer.index + 1);
        let job = trial_job(&alone, progress);
        let pixels = renderer.render(&job)?.wait()?;
        let count = pixels.floats().filter(|texel| texel[..3].iter().any(|value| value.is_nan())).count();
        if count as f64 >= MIN_NAN_FRACTION * pixels.floats().len() as f64 {
            return Ok(job.passes()?.into_iter().rfind(|pass| !pass.is_internal()).map(|pass| pass.name));
        }
    }
    Ok(None)
}

/// The line of the most NaN pixels in `last_pass`. If that line only reads them, the earlier passes are searched.
fn origin_of_nan(renderer: &mut Renderer, job: &RenderJob<'_>, last_pass: &str) -> Result<Option<TextLine>> {
    let passes = job.passes()?;
    let backwards = passes.iter().rev().skip_while(|pass| pass.name != last_pass).filter(|pass| !pass.is_internal());
    let mut tracer = TraceRenderer::default();
    let mut reading_line = None;
    for pass in backwards.take(MAX_TRACED_PASSES) {
        let faults = tracer.faults(renderer, job, PassChoice::Exactly(&pass.name), None, "diagnosis")?.lines;
        let worst = faults.into_iter().filter(|fault| fault.kind == FaultKind::Nan).max_by_key(|fault| fault.pixels);
        match worst {
            Some(fault) if fault.is_from_texture => reading_line = Some(fault.line),
            Some(fault) => return Ok(Some(fault.line)),
            None => {}
        }
    }
    Ok(reading_line)
}

/// A filter that is given a flat image is right to draw one.
fn is_flat_image(asset: &Asset) -> bool {
    let Asset::Image(image) = asset else { return false };
    let bytes = image.texels.bytes();
    let mut texels = bytes.chunks(bytes.len() / image.size.element_product() as usize);
    let first = texels.next();
    texels.all(|texel| Some(texel) == first)
}

fn waits_for_pointer(loaded: &LoadedDocument) -> Result<bool> {
    let plans = loaded.job().plans()?;
    let mut all = plans.iter().flat_map(|layer| layer.step.iter().chain([&layer.image]));
    Ok(loaded.document.pointer.strokes.is_empty() && all.any(|plan| plan.info.pointer_mode != PointerMode::Unused))
}

/// Drags the pointer for the whole of the document's time.
fn press_pointer(loaded: &mut LoadedDocument) {
    let start = PointerSample { time: 0.0, position: Vec2::ONE - TRIAL_POINTER };
    let end = PointerSample { time: loaded.document.time, position: TRIAL_POINTER };
    loaded.document.pointer.strokes.push(vec![start, end]);
}

/// The uniforms that still have their guessed values.
fn unset_uniforms(loaded: &LoadedDocument) -> Vec<Suggestion> {
    let mut unset = Vec::new();
    for SceneLayer { index, id, scene } in user_layers(loaded) {
        let layer = &loaded.document.composition.layers[index];
        for name in &scene.shader.unset_uniforms {
            let Ok(param) = params::find(&scene.shader.params, name) else { continue };
            if layer.value(param) == param.default && !layer.animations.contains_key(name) {
                let value = param.default.clone();
                unset.push(Suggestion {
                    address: Address::new(id, name),
                    qualified_name: qualified(index, name),
                    value,
                });
            }
        }
    }
    unset
}

/// Draws variations of a document, on a renderer of its own.
struct Trials<'a> {
    renderer: Renderer,
    base: LoadedDocument,
    progress: &'a Progress,
}

impl<'a> Trials<'a> {
    fn new(renderer: &Renderer, loaded: &LoadedDocument, progress: &'a Progress) -> Self {
        let mut base = loaded.clone();
        base.document.size = trial_job(loaded, progress).size;
        base.document.supersample = 1;
        base.document.history = Default::default();
        if loaded.is_simulation() {
            base.document.time = time_of_step(TRIAL_STEPS);
        }
        Self { renderer: renderer.sibling(), base, progress }
    }

    fn shows_something(&mut self, change: impl FnOnce(&mut LoadedDocument)) -> Result<bool> {
        let mut changed = self.base.clone();
        change(&mut changed);
        self.renderer.restart(changed.document.composition.scene());
        changed.catch_up(&mut self.renderer, self.progress)?;
        let pixels = self.renderer.render(&RenderJob { progress: self.progress, ..changed.job() })?.wait()?;
        Ok(matches!(Symptom::of(&pixels), None | Some(Symptom::MostlyBlack)))
    }

    /// The first values for `unset` with which the frame is not flat. The list is empty if none of the trials works.
    fn find_values(&mut self, unset: &[Suggestion]) -> Result<Vec<Suggestion>> {
        let singles = unset.chunks(1).take(MAX_SINGLE_TRIALS).filter(|_| unset.len() > 1);
        for uniforms in singles.chain([unset]) {
            for number in TRIAL_VALUES {
                let candidate: Vec<Suggestion> =
                    uniforms.iter().filter_map(|uniform| uniform.changed_to(number)).collect();
                if !candidate.is_empty() && self.shows_something(|loaded| apply(&candidate, loaded))? {
                    return Ok(candidate);
                }
            }
        }
        Ok(Vec::new())
    }
}

impl Suggestion {
    /// Sets each component to `number`, or flips a boolean. Returns `None` if that is no change.
    fn changed_to(&self, number: f32) -> Option<Self> {
        let value = match &self.value {
            Value::Number(_) => Value::Number(number),
            Value::Vector(numbers) => Value::Vector(vec![number; numbers.len()]),
            Value::Bool(is_on) => Value::Bool(!is_on),
            _ => return None,
        };
        (value != self.value).then(|| Self { value, ..self.clone() })
    }
}

fn apply(suggestion: &[Suggestion], loaded: &mut LoadedDocument) {
    for Suggestion { address, value, .. } in suggestion {
        if let Some(index) = loaded.document.composition.index_of(address.layer) {
            loaded.tune(index, &address.name, value.clone());
        }
    }
}

impl Diagnosis {
    /// The diagnosis, and the option that is the next step on the command line.
    pub fn with_option(&self) -> String {
        let advice = match self {
            Self::Nan { .. } => "`shaderscope inspect` lists the faults".into(),
            Self::OnlyAlpha => "--transparent keeps it".into(),
            Self::NeedsPointer => format!("try --pointer 0,{},{}", TRIAL_POINTER.x, TRIAL_POINTER.y),
            Self::UnsetUniforms { suggestion, .. } if suggestion.is_empty() => "--set gives them values".into(),
            Self::UnsetUniforms { suggestion, .. } => {
                let options =
                    suggestion.iter().map(|uniform| format!(" --set {}={}", uniform.qualified_name, uniform.value));
                format!("try{}", options.collect::<String>())
            }
        };
        format!("{self}; {advice}")
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nan { line: Some(line), .. } => {
                write!(out, "the image is NaN, which shows as black, and arises at {line}")
            }
            Self::Nan { line: None, .. } => write!(out, "the image is NaN, which shows as black"),
            Self::OnlyAlpha => write!(out, "the image is all in alpha, and its colour is flat"),
            Self::NeedsPointer => write!(out, "the image is blank until the mouse is used"),
            Self::UnsetUniforms { names, .. } => {
                let listed = names
                    .iter()
                    .take(MAX_NAMED_UNIFORMS)
                    .map(|name| format!("`{name}`"))
                    .collect::<Vec<_>>()
                    .join(", ");
                let more = if names.len() > MAX_NAMED_UNIFORMS { " and others" } else { "" };
                write!(out, "the image is one flat colour, perhaps because nothing sets {listed}{more}")
            }
        }
    }
}
