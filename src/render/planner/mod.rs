//! What a scene's script sees: its settings, and a way to add passes.

mod builder;
mod inputs;
mod layering;
mod sliders;
mod uniforms;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use glam::UVec2;

pub use builder::PassBuilder;
pub use layering::Below;

use super::compiled_layer::CompiledLayer;
use super::plan::Origin;
use super::{CameraFreedom, Image, Job, Pass, Plan, PointerUse, SceneLayer, Traits};
use crate::assets::{Asset, Model};
use crate::document::{Address, Moment, Orbit, Slider, qualified};
use crate::error::{Error, Result};
use crate::params::{self, Condition, Value, Values};
use crate::shader::{Program, Shader};

/// Lengths on screen are measured in this fraction of the frame's height.
const UNITS_PER_HEIGHT: f32 = 512.0;

pub struct Planner<'a> {
    job: &'a Job<'a>,
    layer: SceneLayer<'a>,
    /// The value of each of the shader's parameters, at this moment.
    values: Values,
    moment: Moment,
    programs: Vec<Result<Arc<Program>>>,
    fixed_sliders: BTreeMap<Slider, String>,
    /// The plan of the simulation step that this picture follows.
    stepped: Option<&'a Plan>,
    below: Option<Below>,
    plan: Plan,
    has_asked_time: Cell<bool>,
    has_asked_sound: Cell<bool>,
    pointer_use: Cell<PointerUse>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        job: &'a Job<'a>,
        CompiledLayer { layer, moment, programs, fixed_sliders }: CompiledLayer<'a>,
        stepped: Option<&'a Plan>,
        below: Option<Below>,
    ) -> Result<Self> {
        let traits = match stepped {
            Some(stepped) => Traits { moves: true, ..stepped.traits },
            None => Traits::default(),
        };
        let plan = Plan { traits, ..Plan::default() };
        let mut planner = Self {
            job,
            layer,
            values: Values::new(),
            moment,
            programs,
            fixed_sliders,
            stepped,
            below,
            plan,
            has_asked_time: Cell::new(false),
            has_asked_sound: Cell::new(false),
            pointer_use: Cell::default(),
        };
        planner.move_sliders()?;
        Ok(planner)
    }

    fn asset(&self, input: &str) -> Option<&'a Asset> {
        self.job.assets.get(&Address::new(self.layer.id, input))
    }

    pub fn is_transparent(&self) -> bool {
        self.job.document.is_transparent
    }

    pub fn holds(&self, condition: &Condition) -> bool {
        condition.holds(&self.values, |input| self.has_input(input))
    }

    pub fn size(&self) -> UVec2 {
        self.moment.size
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

    /// Scene time in seconds. Asking marks the scene as one that moves.
    pub fn time(&self) -> f32 {
        self.has_asked_time.set(true);
        self.moment.time as f32
    }

    /// Makes what follows a part of the latest simulation step: at its time, and at its size.
    pub fn join_step(&mut self) -> Result<()> {
        let Moment { time, press, keys, .. } = self.job.document.at_step(self.moment.step);
        self.moment.time = time;
        self.moment.press = press;
        self.moment.keys = keys;
        self.moment.size = self.job.document.size;
        self.move_sliders()
    }

    pub fn orbit(&self) -> Orbit {
        self.moment.look.orbit
    }

    /// Marks the scene as one whose camera the user can move.
    pub fn set_camera(&mut self, freedom: CameraFreedom) {
        self.plan.traits.camera = Some(freedom);
    }

    pub fn number(&self, name: &str) -> Result<f32> {
        self.vector(name).map(|[number]| number)
    }

    pub fn vector<const N: usize>(&self, name: &str) -> Result<[f32; N]> {
        self.numbers_of(name).try_into().map_err(|_| self.lacks("numeric parameter", name))
    }

    /// A parameter as one number. A switch is 0 or 1, and a choice is its code.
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
            _ => Err(self.lacks("true-or-false parameter", name)),
        }
    }

    pub fn choice(&self, name: &str) -> Result<&str> {
        match self.values.get(name) {
            Some(Value::Choice(choice)) => Ok(choice),
            _ => Err(self.lacks("choice", name)),
        }
    }

    pub fn has_input(&self, name: &str) -> bool {
        self.asset(name).is_some() || self.size_below(name).is_some()
    }

    /// The size of the user's picture for an input, if one is loaded.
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
    pub fn output_of(&self, name: &str) -> Result<Image> {
        let pass = self.earlier_pass(name).ok_or_else(|| self.lacks("earlier pass", name))?;
        Ok(Image { origin: Origin::Pass(name.into()), size: pass.size })
    }

    /// What a simulation pass wrote one step ago: zeros at step 0, and the old size after a resize.
    pub fn previous(&self, name: &str) -> Image {
        Image { origin: Origin::Previous(name.into()), size: self.size() }
    }

    pub(super) fn finish(mut self) -> Plan {
        let traits = &mut self.plan.traits;
        // A sound needs time to pass, even if the picture does not.
        traits.moves |= self.has_asked_time.get() || self.job.has_soundtrack();
        traits.hears_sound |= self.has_asked_sound.get();
        traits.pointer_use = traits.pointer_use.max(self.pointer_use.get());
        self.plan
    }

    /// One of the scene's programs, for the values in force.
    pub fn program(&self, index: usize) -> Result<Arc<Program>> {
        self.programs[index].clone()
    }

    /// The traced programs that take the place of a pass's own, one for each of its draws.
    fn stand_ins_for(&self, pass: &str) -> &'a [Arc<Program>] {
        match self.job.stand_ins {
            Some(stand_ins) if stand_ins.pass == qualified(self.layer.index, pass) => &stand_ins.programs,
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

    /// The error for an edited built-in shader that has lost something which its script relies on.
    fn lacks(&self, what: &str, name: &str) -> Error {
        self.shader().error_in_file(format!("the scene needs the {what} `{name}`"))
    }
}
