//! The menu that chooses what a channel holds, and how it is sampled.

use egui::{Role, Sense, Ui, WidgetInfo};

use super::thumbnail;
use crate::compiler::shader::Wrap;
use crate::scene::authoring::{
    Channel, ChannelFilter, ChannelSource, Notation, PassOutline, Sampling, ShaderEdit, stock,
};
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::editor::ShaderOutline;
use crate::viewer::theme::widgets;

const WIDTH: f32 = 350.0;
const LABEL_WIDTH: f32 = 44.0;
const FILTERS: [(ChannelFilter, &str); 3] =
    [(ChannelFilter::Nearest, "Nearest"), (ChannelFilter::Linear, "Linear"), (ChannelFilter::Mipmap, "Mipmap")];
const WRAPS: [(Wrap, &str); 3] = [(Wrap::Clamp, "Clamp"), (Wrap::Repeat, "Repeat"), (Wrap::Mirror, "Mirror")];

pub struct ChannelPicker<'a> {
    pub outline: &'a ShaderOutline,
    pub pass: &'a PassOutline,
    pub channel: &'a Channel,
    pub actions: &'a mut Actions,
}

impl ChannelPicker<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.set_width(WIDTH);
        ui.spacing_mut().item_spacing = egui::Vec2::splat(5.0);
        let passes = self.pass_choices();
        if !passes.is_empty() {
            ui.weak("Passes");
            ui.horizontal_wrapped(|ui| self.choices(ui, passes));
        }
        ui.weak("Textures");
        ui.horizontal_wrapped(|ui| self.stock_textures(ui));
        ui.horizontal(|ui| {
            if widgets::chip(ui, "File…", false).clicked() {
                let channel = self.holding(ChannelSource::File(String::new()));
                self.actions.push(Action::AskForFile(FilePurpose::Channel(self.pass.name.clone(), channel)));
                ui.close();
            }
            let others = [
                ("Keyboard", ChannelSource::Keyboard),
                ("Sound", ChannelSource::Sound),
                ("Nothing", ChannelSource::None),
            ];
            self.choices(ui, others.map(|(label, source)| (label.into(), source)).into());
        });
        if matches!(self.channel.source, ChannelSource::File(_) | ChannelSource::Pass { .. }) {
            ui.separator();
            self.sampling(ui);
        }
    }

    /// A pass that is not drawn before the reader can only be read a frame late. WGSL can read any pass that way.
    fn pass_choices(&self) -> Vec<(String, ChannelSource)> {
        let mut choices = Vec::new();
        let mut is_drawn_before = true;
        for pass in &self.outline.passes {
            is_drawn_before &= pass.name != self.pass.name;
            let source = |is_previous| ChannelSource::Pass { name: pass.name.clone(), is_previous };
            if pass.is_readable && is_drawn_before {
                choices.push((pass.title.clone(), source(false)));
            }
            if pass.is_readable && (!is_drawn_before || self.outline.shader.notation == Notation::Annotated) {
                choices.push((format!("{}, previous frame", pass.title), source(true)));
            }
        }
        choices
            .extend(self.outline.unused_buffers.iter().map(|name| (name.clone(), ChannelSource::File(name.clone()))));
        choices
    }

    fn choices(&mut self, ui: &mut Ui, choices: Vec<(String, ChannelSource)>) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (label, source) in choices {
            if widgets::chip(ui, &label, source == self.channel.source).clicked() {
                self.set(self.holding(source));
                ui.close();
            }
        }
    }

    fn stock_textures(&mut self, ui: &mut Ui) {
        let is_json = self.outline.shader.notation == Notation::Json;
        for stock in stock::ALL.iter().filter(|stock| is_json || stock.file_name.is_some()) {
            let (rect, response) = ui.allocate_exact_size(thumbnail::SIZE, Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, stock.title));
            thumbnail::paint(ui, self.outline, stock.title, rect);
            thumbnail::outline(ui, rect, response.hovered());
            if response.on_hover_text(stock.title).clicked() {
                self.set(self.holding(ChannelSource::Stock(stock.title)));
                ui.close();
            }
        }
    }

    fn sampling(&mut self, ui: &mut Ui) {
        let mut sampling = self.channel.sampling;
        widgets::row(ui, "Filter", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut sampling.filter, &FILTERS));
        widgets::row(ui, "Wrap", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut sampling.wrap, &WRAPS));
        if matches!(self.channel.source, ChannelSource::File(_)) {
            widgets::row(ui, "Flip", LABEL_WIDTH, |ui, _| widgets::checkbox(ui, &mut sampling.is_flipped, "Flip"));
        }
        if sampling != self.channel.sampling {
            self.set(Channel { sampling, ..self.channel.clone() });
        }
    }

    fn holding(&self, source: ChannelSource) -> Channel {
        let sampling = Sampling::default_for(&source, self.outline.shader.notation);
        Channel { variable: self.channel.variable.clone(), source, sampling }
    }

    fn set(&mut self, channel: Channel) {
        self.actions.push(Action::EditShader(ShaderEdit::SetChannel { pass: self.pass.name.clone(), channel }));
    }
}
