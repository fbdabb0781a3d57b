//! The passes at the boundaries of a layer: reading the image below it, and producing its own.

use glam::UVec2;

use super::Planner;
use crate::assets::{AssetKind, Encoding};
use crate::base::error::Result;
use crate::compiler::shader::Input;
use crate::compiler::wgsl;
use crate::render::plan::TextureSource;
use crate::render::{Blend, Format, Keep, Plan, RowOrder, SceneLayer, StorageOptions, TextureRef};

/// The name of the pass that converts the image below for a layer.
const INPUT_PASS: &str = "input";
const NO_PASS: &str = "there is no @fragment function to draw; \
    a pass is written `@fragment fn draw(pixel: Pixel) -> @location(0) vec4f`";

/// The output of the layers below.
#[derive(Clone, Copy, Debug)]
pub struct ImageBelow {
    is_premultiplied: bool,
    size: UVec2,
    /// A number that changes each time that the image is drawn.
    serial: u64,
}

impl ImageBelow {
    /// The image that `layer` draws with `plan`.
    pub fn of(layer: SceneLayer<'_>, plan: &Plan, serial: u64) -> Option<Self> {
        let is_premultiplied = layer.scene.shader.annotations.is_premultiplied;
        Some(Self { is_premultiplied, size: plan.passes.last()?.size, serial })
    }

    fn image(self) -> TextureRef {
        TextureRef { source: TextureSource::Below(self.serial), size: self.size }
    }
}

impl Planner<'_> {
    /// The image below, if that is what `input` reads.
    pub(super) fn below_for(&self, input: &str) -> Option<ImageBelow> {
        let is_layer_input = self.shader().layer_input().is_some_and(|first| first.name == input);
        self.below.filter(|_| is_layer_input)
    }

    /// The size of the image below, if that is what `input` reads.
    pub(super) fn size_below(&self, input: &str) -> Option<UVec2> {
        Some(self.below_for(input)?.size)
    }

    /// The image below as it was drawn, for a script that decodes it itself and so saves the conversion pass. Returns
    /// `None` unless `input` reads an opaque image of the frame's size. An edited copy of a shader may be from a release
    /// whose functions cannot decode.
    pub fn encoded_below(&self, input: &str) -> Option<TextureRef> {
        let below = self.below_for(input)?;
        let is_usable = below.size == self.size() && !self.is_transparent() && !self.layer.scene.has_user_code();
        is_usable.then(|| below.image())
    }

    /// The image below, converted to the encoding that `input` would have from a file. The conversion takes a pass.
    pub(super) fn read_below(&mut self, below: ImageBelow, input: &Input, rows: RowOrder) -> Result<TextureRef> {
        let storage = StorageOptions { rows, has_mips: input.has_mips, ..StorageOptions::default() };
        let wants_premultiplied = input.kind == AssetKind::Image(Encoding::Display);
        if below.is_premultiplied && wants_premultiplied && storage == StorageOptions::default() {
            return Ok(below.image());
        }
        let name = self.unique_name(INPUT_PASS);
        if let Ok(converted) = self.output_of(&name) {
            return Ok(converted);
        }

        let wants_straight = matches!(input.kind, AssetKind::Image(Encoding::Straight | Encoding::Data));
        let entry = if input.kind == AssetKind::Image(Encoding::Linear) { "copy_below_linear" } else { "copy_below" };
        self.pass(name)
            .program(wgsl::engine_passes()?)
            .size(below.size)
            .storage(storage)
            .read("layer_below", &below.image())
            .set("boundary.is_upside_down", [f32::from(rows == RowOrder::BottomFirst)])
            .set("boundary.below_is_straight", [f32::from(!below.is_premultiplied)])
            .set("boundary.is_straight", [f32::from(wants_straight)])
            .run(entry)
    }

    /// Makes sure that the last pass is an image of `size`, and mixes that with the layer below.
    pub(in crate::render) fn finish_image(mut self, size: UVec2) -> Result<Plan> {
        self.frame_state.size = size;
        let last = self.plan.passes.last();
        if !last.is_some_and(|last| last.size == size && last.storage == StorageOptions::default()) {
            self.add_output_pass()?;
        }
        let amount = self.frame_state.composition.layers[self.layer.index].amount;
        let is_mixed = self.below.is_some() && amount < 1.0;
        if let Some(below) = self.below
            && is_mixed
        {
            self.set_image_format(Format::Rgba16);
            self.mix_with_below(below, amount)?;
        }

        // A later layer needs values above 1. And 8-bit colour that was premultiplied by a small alpha cannot be
        // recovered.
        let is_last_layer = self.job.layers().last().is_some_and(|last| last.id == self.layer.id);
        let needs_floats = !is_last_layer || self.job.document.is_transparent;
        self.set_image_format(if needs_floats { Format::Rgba16 } else { Format::Rgba8 });

        // A pass that is requested by name must stay as the shader wrote it.
        let is_raw = matches!(self.job.keep, Keep::Pass(_));
        if self.shader().annotations.is_shown_over_black && !needs_floats && !is_mixed && !is_raw {
            self.composite_over_black();
        }
        self.apply_region()?;
        Ok(self.finish())
    }

    fn composite_over_black(&mut self) {
        let Some(image) = self.plan.passes.last_mut() else { return };
        image.clear = Some([0.0, 0.0, 0.0, 1.0]);
        for draw in &mut image.draws {
            draw.blend = Blend::Normal;
        }
    }

    fn set_image_format(&mut self, format: Format) {
        if let Some(image) = self.plan.passes.last_mut() {
            image.format = format;
        }
    }

    /// Adds a pass that stretches the last one over the frame, and flips it if necessary.
    fn add_output_pass(&mut self) -> Result<TextureRef> {
        let last_of_step = self.stepped.and_then(|stepped| stepped.passes.last());
        let Some(last) = self.plan.passes.last().or(last_of_step) else {
            return Err(self.shader().error_in_file(NO_PASS.into()));
        };
        let entry = if last.format.is_filterable() { "show_filtered" } else { "show_unfiltered" };
        let is_upside_down = last.storage.rows == RowOrder::BottomFirst;
        let shown = self.output_of(&last.name)?;

        let name = self.unique_name("output");
        self.pass(name)
            .program(wgsl::engine_passes()?)
            .read("shown_pass", &shown)
            .set("boundary.is_upside_down", [f32::from(is_upside_down)])
            .set("boundary.below_is_straight", [0.0])
            .set("boundary.is_straight", [0.0])
            .run(entry)
    }

    fn mix_with_below(&mut self, below: ImageBelow, amount: f32) -> Result<TextureRef> {
        let last_name = self.plan.passes.last().map_or("", |last| &last.name);
        let own_image = self.output_of(last_name)?;
        let is_premultiplied = self.shader().annotations.is_premultiplied;

        let name = self.unique_name("mixed");
        self.pass(name)
            .program(wgsl::engine_passes()?)
            .read("shown_pass", &own_image)
            .read("layer_below", &below.image())
            .set("boundary.is_upside_down", [0.0])
            .set("boundary.below_is_straight", [f32::from(!below.is_premultiplied)])
            .set("boundary.is_straight", [f32::from(!is_premultiplied)])
            .set("mixing.amount", [amount])
            .run("mix_with_below")
    }

    /// A name for an internal pass. It is `preferred`, unless the scene has a pass of that name.
    fn unique_name(&self, preferred: &str) -> String {
        if self.shader().pass_names.iter().any(|own| own == preferred) {
            format!("shown_{preferred}")
        } else {
            preferred.into()
        }
    }
}
