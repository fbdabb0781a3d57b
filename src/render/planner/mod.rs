//! The API that a scene's script uses to read its settings and add passes to a plan.
//!
//! Start with [`Planner::pass`], which returns the builder in `builder`. `uniforms` packs uniform values, `inputs`
//! resolves textures, `layering` connects a layer to the one below, and `views` applies the region and the free camera.

mod builder;
mod inputs;
mod layering;
mod sliders;
mod uniforms;
mod views;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use glam::UVec2;

pub use builder::PassBuilder;
pub use layering::ImageBelow;

use super::compiled_layer::CompiledLayer;
use super::plan::TextureSource;
use super::{CameraControls, Pass, Plan, PointerMode, RenderJob, SceneInfo, SceneLayer, TextureRef};
use crate::assets::{Asset, Model};
use crate::base::error::{Error, Result};
use crate::base::params::{self, Condition, Value, Values};
use crate::compiler::shader::{Program, Shader};
use crate::document::{FrameState, InputId, Orbit, Slider, qualified};

/// Lengths on screen are measured in this fraction of the frame's height.
const UNITS_PER_HEIGHT: f32 = 512.0;

pub struct Planner<'a> {
    job: &'a RenderJob<'a>,
    layer: SceneLayer<'a>,
    /// The value of each of the shader's parameters in this frame.
    values: Values,
    frame_state: FrameState,
    programs: Vec<Result<Arc<Program>>>,
    unanimatable_sliders: BTreeMap<Slider, String>,
    /// The plan of the latest simulation step, whose passes this frame may read.
    stepped: Option<&'a Plan>,
    below: Option<ImageBelow>,
    plan: Plan,
    has_read_time: Cell<bool>,
    has_read_sound: Cell<bool>,
    pointer_mode: Cell<PointerMode>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        job: &'a RenderJob<'a>,
        CompiledLayer { layer, frame_state, programs, unanimatable_sliders }: CompiledLayer<'a>,
        stepped: Option<&'a Plan>,
        below: Option<ImageBelow>,
    ) -> Result<Self> {
        let info = match stepped {
            Some(stepped) => SceneInfo { is_time_dependent: true, ..stepped.info },
            None => SceneInfo::default(),
        };
        let plan = Plan { info, ..Plan::default() };
        let mut planner = Self {
            job,
            layer,
            values: Values::new(),
            frame_state,
            programs,
            unanimatable_sliders,
            stepped,
            below,
            plan,
            has_read_time: Cell::new(false),
            has_read_sound: Cell::new(false),
            pointer_mode: Cell::default(),
        };
        planner.evaluate_animations()?;
        Ok(planner)
    }

    fn asset(&self, input: &str) -> Option<&'a Asset> {
        self.job.assets.get(&InputId::of_layer(self.layer.id, input))
    }

    pub fn is_transparent(&self) -> bool {
        self.job.document.is_transparent
    }

    pub fn is_met(&self, condition: &Condition) -> bool {
        condition.is_met(&self.values, |input| self.has_input(input))
    }

    pub fn size(&self) -> UVec2 {
        self.frame_state.size
    }

    pub fn aspect(&self) -> f32 {
        self.size().x as f32 / self.size().y as f32
    }

    /// The number of pixels in one unit of length.
    pub fn unit(&self) -> f32 {
        self.size().y as f32 / UNITS_PER_HEIGHT
    }

    /// A grid of square cells, `rows` high, with the frame's shape as far as any adapter allows.
    pub fn grid(&self, rows: u32) -> UVec2 {
        const MAX_COLUMNS: u32 = 8192;
        let columns = (rows as f32 * self.aspect()).round() as u32;
        UVec2::new(columns.clamp(1, MAX_COLUMNS), rows.max(1))
    }

    /// Scene time in seconds. Calling this marks the scene as time-dependent.
    pub fn time(&self) -> f32 {
        self.has_read_time.set(true);
        self.frame_state.time as f32
    }

    /// Makes the passes that follow use the time and size of the latest simulation step.
    pub fn use_step_state(&mut self) -> Result<()> {
        let FrameState { time, press, keys, .. } = self.job.document.at_step(self.frame_state.step);
        self.frame_state.time = time;
        self.frame_state.press = press;
        self.frame_state.keys = keys;
        self.frame_state.size = self.job.document.size;
        self.evaluate_animations()
    }

    pub fn orbit(&self) -> Orbit {
        self.frame_state.composition.orbit
    }

    /// Marks the scene as one whose camera the user can move.
    pub fn set_camera(&mut self, controls: CameraControls) {
        self.plan.info.camera = Some(controls);
    }

    pub fn number(&self, name: &str) -> Result<f32> {
        self.vector(name).map(|[number]| number)
    }

    pub fn vector<const N: usize>(&self, name: &str) -> Result<[f32; N]> {
        self.numbers_of(name).try_into().map_err(|_| self.missing_item_error("numeric parameter", name))
    }

    /// A parameter as one number. A boolean is 0 or 1, and a choice is its code.
    pub fn as_number(&self, name: &str) -> Option<f32> {
        if let Some(first) = self.numbers_of(name).first() {
            return Some(*first);
        }
        let param = params::find(&self.shader().params, name).ok()?;
        let code = param.kind.code(self.values.get(name)?)?;
        Some(code.cast_signed() as f32)
    }

    fn numbers_of(&self, name: &str) -> &[f32] {
        self.values.get(name).map_or(&[], Value::numbers)
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        match self.values.get(name) {
            Some(Value::Bool(on)) => Ok(*on),
            _ => Err(self.missing_item_error("true-or-false parameter", name)),
        }
    }

    pub fn choice(&self, name: &str) -> Result<&str> {
        match self.values.get(name) {
            Some(Value::Choice(choice)) => Ok(choice),
            _ => Err(self.missing_item_error("choice", name)),
        }
    }

    pub fn has_input(&self, name: &str) -> bool {
        self.asset(name).is_some() || self.size_below(name).is_some()
    }

    /// The size of the user's image for an input, if one is loaded.
    pub fn input_size(&self, name: &str) -> Option<UVec2> {
        self.size_below(name).or(self.asset(name).and_then(Asset::size))
    }

    /// The user's model, if one is loaded.
    pub fn model(&self) -> Option<Arc<Model>> {
        match self.asset("model") {
            Some(Asset::Model(model)) => Some(model.clone()),
            _ => None,
        }
    }

    /// Starts a pass of the frame's size, in 16-bit floats.
    pub fn pass(&mut self, name: impl Into<String>) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self, name.into())
    }

    /// What an earlier pass wrote, in this frame or in the latest simulation step.
    pub fn output_of(&self, name: &str) -> Result<TextureRef> {
        let pass = self.earlier_pass(name).ok_or_else(|| self.missing_item_error("earlier pass", name))?;
        Ok(TextureRef { source: TextureSource::Pass(name.into()), size: pass.size })
    }

    /// What a simulation pass wrote one step ago: zeros at step 0, and the old size after a resize.
    pub fn previous(&self, name: &str) -> TextureRef {
        TextureRef { source: TextureSource::Previous(name.into()), size: self.size() }
    }

    pub(super) fn finish(mut self) -> Plan {
        let info = &mut self.plan.info;
        // A soundtrack needs the clock to run, even if the image does not.
        info.is_time_dependent |= self.has_read_time.get() || self.job.has_soundtrack();
        info.reads_sound |= self.has_read_sound.get();
        info.pointer_mode = info.pointer_mode.max(self.pointer_mode.get());
        self.plan
    }

    /// One of the scene's programs, in the variant for the current values.
    pub fn program(&self, index: usize) -> Result<Arc<Program>> {
        self.programs[index].clone()
    }

    /// The traced programs that replace a pass's own, one for each of its draws.
    fn overrides_for(&self, pass: &str) -> &'a [Arc<Program>] {
        match self.job.program_overrides {
            Some(placeholders) if placeholders.pass == qualified(self.layer.index, pass) => &placeholders.programs,
            _ => &[],
        }
    }

    pub fn shader(&self) -> &'a Shader {
        &self.layer.scene.shader
    }

    fn earlier_pass(&self, name: &str) -> Option<&Pass> {
        let of_step = self.stepped.iter().flat_map(|plan| &plan.passes);
        self.plan.passes.iter().chain(of_step).find(|pass| pass.name == name)
    }

    /// The error for an edited built-in shader that no longer has something which its script needs.
    fn missing_item_error(&self, what: &str, name: &str) -> Error {
        self.shader().error_in_file(format!("the scene needs the {what} `{name}`"))
    }
}
