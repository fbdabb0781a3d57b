//! A layer's two edges: reading the picture below it, and finishing its own.

use glam::UVec2;

use super::Planner;
use crate::assets::{AssetKind, Encoding};
use crate::error::Result;
use crate::render::plan::Origin;
use crate::render::{Blend, Format, Image, Keep, Plan, Rows, SceneLayer, Storage};
use crate::shader::Input;
use crate::wgsl;

/// The name of the pass that hands a layer the picture below it.
const INPUT_PASS: &str = "input";
const NO_PASS: &str = "there is no @fragment function to draw; \
    a pass is written `@fragment fn picture(pixel: Pixel) -> @location(0) vec4f`";

/// What the layers before one drew.
#[derive(Clone, Copy, Debug)]
pub struct Below {
    is_premultiplied: bool,
    size: UVec2,
    /// This number tells one drawing from the next.
    serial: u64,
}

impl Below {
    /// The picture that `layer` draws with `plan`.
    pub fn of(layer: SceneLayer<'_>, plan: &Plan, serial: u64) -> Option<Self> {
        let is_premultiplied = layer.scene.shader.declared.is_premultiplied;
        Some(Self { is_premultiplied, size: plan.passes.last()?.size, serial })
    }

    fn image(self) -> Image {
        Image { origin: Origin::Below(self.serial), size: self.size }
    }
}

impl Planner<'_> {
    /// The picture below, if that is what `input` reads.
    pub(super) fn below_for(&self, input: &str) -> Option<Below> {
        let is_layer_input = self.shader().layer_input().is_some_and(|first| first.name == input);
        self.below.filter(|_| is_layer_input)
    }

    /// The size of the picture below, if that is what `input` reads.
    pub(super) fn size_below(&self, input: &str) -> Option<UVec2> {
        Some(self.below_for(input)?.size)
    }

    /// The picture below, in the form that `input` would have from a file. Converting it takes a pass.
    pub(super) fn read_below(&mut self, below: Below, input: &Input, rows: Rows) -> Result<Image> {
        let storage = Storage { rows, has_mips: input.has_mips, ..Storage::default() };
        let wants_premultiplied = input.kind == AssetKind::Picture(Encoding::Display);
        if below.is_premultiplied && wants_premultiplied && storage == Storage::default() {
            return Ok(below.image());
        }
        let name = self.free_name(INPUT_PASS);
        if let Ok(converted) = self.output_of(&name) {
            return Ok(converted);
        }

        let wants_straight = matches!(input.kind, AssetKind::Picture(Encoding::Straight | Encoding::Data));
        let entry = if input.kind == AssetKind::Picture(Encoding::Linear) { "hand_on_as_light" } else { "hand_on" };
        self.pass(name)
            .program(wgsl::plumbing()?)
            .size(below.size)
            .storage(storage)
            .read("layer_below", &below.image())
            .set("edge.is_upside_down", [f32::from(rows == Rows::BottomFirst)])
            .set("edge.below_is_straight", [f32::from(!below.is_premultiplied)])
            .set("edge.is_straight", [f32::from(wants_straight)])
            .run(entry)
    }

    /// Makes sure that the last pass is a picture of `size`, and mixes that with the layer below.
    pub(in crate::render) fn finish_picture(mut self, size: UVec2) -> Result<Plan> {
        self.moment.size = size;
        let last = self.plan.passes.last();
        if !last.is_some_and(|last| last.size == size && last.storage == Storage::default()) {
            self.show_last_pass()?;
        }
        let amount = self.moment.look.layers[self.layer.index].amount;
        let is_mixed = self.below.is_some() && amount < 1.0;
        if let Some(below) = self.below
            && is_mixed
        {
            self.set_picture_format(Format::Rgba16);
            self.mix_with_below(below, amount)?;
        }

        // A later layer needs light above white. And bytes that were multiplied by a small alpha cannot be divided by it again.
        let is_last_layer = self.job.layers().last().is_some_and(|last| last.id == self.layer.id);
        let needs_floats = !is_last_layer || self.job.document.is_transparent;
        self.set_picture_format(if needs_floats { Format::Rgba16 } else { Format::Rgba8 });

        // A pass that is asked for by name is wanted as the shader wrote it.
        let is_raw = matches!(self.job.keep, Keep::Pass(_));
        if self.shader().declared.is_shown_over_black && !needs_floats && !is_mixed && !is_raw {
            self.lay_picture_over_black();
        }
        Ok(self.finish())
    }

    fn lay_picture_over_black(&mut self) {
        let Some(picture) = self.plan.passes.last_mut() else { return };
        picture.clear = Some([0.0, 0.0, 0.0, 1.0]);
        for draw in &mut picture.draws {
            draw.blend = Blend::Normal;
        }
    }

    fn set_picture_format(&mut self, format: Format) {
        if let Some(picture) = self.plan.passes.last_mut() {
            picture.format = format;
        }
    }

    /// Adds a pass that stretches the last one over the frame, the right way up.
    fn show_last_pass(&mut self) -> Result<Image> {
        let last_of_step = self.stepped.and_then(|stepped| stepped.passes.last());
        let Some(last) = self.plan.passes.last().or(last_of_step) else {
            return Err(self.shader().error_in_file(NO_PASS.into()));
        };
        let entry = if last.format.is_filterable() { "show_filtered" } else { "show_unfiltered" };
        let is_upside_down = last.storage.rows == Rows::BottomFirst;
        let shown = self.output_of(&last.name)?;

        let name = self.free_name("output");
        self.pass(name)
            .program(wgsl::plumbing()?)
            .read("shown_pass", &shown)
            .set("edge.is_upside_down", [f32::from(is_upside_down)])
            .set("edge.below_is_straight", [0.0])
            .set("edge.is_straight", [0.0])
            .run(entry)
    }

    fn mix_with_below(&mut self, below: Below, amount: f32) -> Result<Image> {
        let last_name = self.plan.passes.last().map_or("", |last| &last.name);
        let own_picture = self.output_of(last_name)?;
        let is_premultiplied = self.shader().declared.is_premultiplied;

        let name = self.free_name("mixed");
        self.pass(name)
            .program(wgsl::plumbing()?)
            .read("shown_pass", &own_picture)
            .read("layer_below", &below.image())
            .set("edge.is_upside_down", [0.0])
            .set("edge.below_is_straight", [f32::from(!below.is_premultiplied)])
            .set("edge.is_straight", [f32::from(!is_premultiplied)])
            .set("mixing.amount", [amount])
            .run("mix_with_below")
    }

    /// A name for a pass of the engine's own. It is `usual`, unless the scene itself has a pass of that name.
    fn free_name(&self, usual: &str) -> String {
        if self.shader().pass_names.iter().any(|own| own == usual) { format!("shown_{usual}") } else { usual.into() }
    }
}
