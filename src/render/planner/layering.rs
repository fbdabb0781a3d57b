//! A layer's two edges: reading the picture below it, and finishing its own.

use glam::UVec2;

use super::Planner;
use crate::assets::{AssetKind, Encoding};
use crate::error::Result;
use crate::render::plan::Origin;
use crate::render::{Format, Image, Plan, Rows, SceneLayer, Storage};
use crate::shader::Input;
use crate::wgsl;

/// The pass that hands a layer the picture below it.
const INPUT_PASS: &str = "input";

/// What the layers before one drew.
#[derive(Clone, Copy, Debug)]
pub struct Below {
    is_tidy: bool,
    size: UVec2,
    /// Tells one drawing of it from the next.
    serial: u64,
}

impl Below {
    pub fn of(layer: SceneLayer<'_>, plan: &Plan, serial: u64) -> Option<Self> {
        plan.passes.last().map(|picture| Self { is_tidy: layer.scene.is_tidy(), size: picture.size, serial })
    }

    fn image(self) -> Image {
        Image { origin: Origin::Below(self.serial), size: self.size }
    }
}

impl Planner<'_> {
    /// The size of the picture below, if that is what `input` reads.
    pub(super) fn size_below(&self, input: &str) -> Option<UVec2> {
        self.below
            .filter(|_| self.shader().layer_input().is_some_and(|first| first.name == input))
            .map(|below| below.size)
    }

    /// The picture below, as `input` would read it from a file. That takes a pass, unless it is so already.
    pub(super) fn read_below(&mut self, below: Below, input: &Input, rows: Rows) -> Result<Image> {
        let storage = Storage { rows, has_mips: input.has_mips, ..Storage::default() };
        let (is_tidy, encoding) = (below.is_tidy, input.kind);
        if is_tidy && storage == Storage::default() && encoding == AssetKind::Picture(Encoding::Display) {
            return Ok(below.image());
        }
        let name = self.free_name(INPUT_PASS);
        if let Ok(handed_on) = self.output_of(&name) {
            return Ok(handed_on);
        }
        let is_straight = matches!(encoding, AssetKind::Picture(Encoding::Straight | Encoding::Data));
        let entry = if encoding == AssetKind::Picture(Encoding::Linear) { "hand_on_as_light" } else { "hand_on" };
        (self
            .pass(name)
            .program(wgsl::plumbing()?)
            .size(below.size)
            .storage(storage)
            .read("layer_below", &below.image()))
        .set("edge.is_upside_down", [f32::from(rows == Rows::BottomFirst)])
        .set("edge.below_is_straight", [f32::from(!is_tidy)])
        .set("edge.is_straight", [f32::from(is_straight)])
        .run(entry)
    }

    /// Makes sure that the last pass is a picture of `size`: bytes, unless a later pass needs more.
    pub(in crate::render) fn finish_picture(mut self, size: UVec2) -> Result<Plan> {
        self.moment.size = size;
        if self.plan.passes.last().is_none_or(|last| last.size != size || last.storage != Storage::default()) {
            self.show_last()?;
        }
        let amount = self.moment.look.layers[self.layer.index].amount;
        if let Some(below) = self.below.filter(|_| amount < 1.0) {
            self.set_picture_format(Format::Rgba16);
            self.mix(below, amount)?;
        }
        let is_last = self.job.layers().last().is_some_and(|last| last.id == self.layer.id);
        // Bytes that have been multiplied by a small alpha cannot be divided by it again.
        let needs_floats = !is_last || self.job.document.is_transparent;
        self.set_picture_format(if needs_floats { Format::Rgba16 } else { Format::Rgba8 });
        Ok(self.finish())
    }

    fn set_picture_format(&mut self, format: Format) {
        if let Some(picture) = self.plan.passes.last_mut() {
            picture.format = format;
        }
    }

    fn show_last(&mut self) -> Result<Image> {
        let last = self.plan.passes.last().or(self.stepped.and_then(|stepped| stepped.passes.last()));
        let last = last.ok_or_else(|| self.shader().error_in_file("there is no @fragment function to draw; a pass is written `@fragment fn picture(pixel: Pixel) -> @location(0) vec4f`".into()))?;
        let entry = if last.format.is_filterable() { "show_filtered" } else { "show_unfiltered" };
        let (is_upside_down, shown, name) =
            (last.storage.rows == Rows::BottomFirst, self.output_of(&last.name)?, self.free_name("output"));
        (self.pass(name).program(wgsl::plumbing()?).read("shown_pass", &shown))
            .set("edge.is_upside_down", [f32::from(is_upside_down)])
            .set("edge.below_is_straight", [0.0])
            .set("edge.is_straight", [0.0])
            .run(entry)
    }

    fn mix(&mut self, below: Below, amount: f32) -> Result<Image> {
        let own = self.output_of(&self.plan.passes.last().map(|last| last.name.clone()).unwrap_or_default())?;
        let [below_is_straight, is_straight] =
            [below.is_tidy, self.layer.scene.is_tidy()].map(|is_tidy| f32::from(!is_tidy));
        let name = self.free_name("mixed");
        (self.pass(name).program(wgsl::plumbing()?).read("shown_pass", &own).read("layer_below", &below.image()))
            .set("edge.is_upside_down", [0.0])
            .set("edge.below_is_straight", [below_is_straight])
            .set("edge.is_straight", [is_straight])
            .set("mixing.amount", [amount])
            .run("mix_with_below")
    }

    /// `usual`, unless the scene has a pass of that name itself.
    fn free_name(&self, usual: &str) -> String {
        if self.shader().pass_names.iter().any(|own| own == usual) { format!("shown_{usual}") } else { usual.into() }
    }
}
