//! The channels of the pass at the caret, as thumbnails under the code.

use egui::{Align2, FontId, Popup, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::channel_picker::ChannelPicker;
use super::{header, thumbnail};
use crate::base::system::files;
use crate::document::{TextPosition, unqualified};
use crate::render::visualization::BlitStyle;
use crate::scene::authoring::{Channel, ChannelSource, Notation, Part, PassOutline, stock};
use crate::viewer::preview::Preview;
use crate::viewer::preview::screen::TargetPainter;
use crate::viewer::state::State;
use crate::viewer::state::editor::ShaderOutline;
use crate::viewer::theme::{self, widgets};

const CAPTION_HEIGHT: f32 = 14.0;
pub const HEIGHT: f32 = thumbnail::SIZE.y + CAPTION_HEIGHT + 10.0;

pub struct ChannelBar<'a> {
    pub outline: &'a ShaderOutline,
    pub pass: &'a PassOutline,
    pub preview: &'a Preview,
    pub screen: &'a mut TargetPainter,
}

impl ChannelBar<'_> {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        ui.style_mut().always_scroll_the_only_direction = true;
        ScrollArea::horizontal().id_salt("channels").auto_shrink(false).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                // The passes of a WGSL file share one tab, so they have a menu here.
                if self.outline.shader.notation == Notation::Annotated {
                    self.pass_menu(ui, state);
                }
                for channel in &self.pass.channels {
                    self.tile(ui, channel, state);
                }
            });
        });
    }

    fn pass_menu(&self, ui: &mut Ui, state: &mut State) {
        let button = ui.button(&self.pass.title).on_hover_text("The pass that reads these channels");
        Popup::menu(&button).show(|ui| {
            for pass in &self.outline.passes {
                if ui.selectable_label(pass.name == self.pass.name, &pass.title).clicked() {
                    state.editor.go_to(&TextPosition { text: pass.text.clone(), offset: pass.span.start });
                }
            }
            ui.separator();
            header::part_items(
                ui,
                Part::Pass(self.pass.name.clone()),
                &self.pass.title,
                &mut state.editor,
                &mut state.actions,
            );
        });
    }

    fn tile(&mut self, ui: &mut Ui, channel: &Channel, state: &mut State) {
        let color = if channel.source == ChannelSource::None { theme::MUTED } else { theme::TEXT };
        let caption = ui.painter().layout_no_wrap(channel.variable.clone(), FontId::monospace(10.0), color);
        let size = vec2(thumbnail::SIZE.x.max(caption.size().x), thumbnail::SIZE.y + CAPTION_HEIGHT);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &channel.variable));
        let image = Rect::from_min_size(rect.min, thumbnail::SIZE);
        ui.painter().rect_filled(image, 2, theme::BACKDROP);
        ui.painter().galley(pos2(rect.left(), image.bottom() + 2.0), caption, color);

        let title = self.title_of(&channel.source);
        let has_image = match &channel.source {
            ChannelSource::File(name) => thumbnail::paint(ui, self.outline, name, image),
            ChannelSource::Pass { name, .. } => self.paint_pass(ui, name, image, state),
            _ => false,
        };
        let painter = ui.painter().with_clip_rect(image.intersect(ui.clip_rect()));
        if !has_image {
            painter.text(image.center(), Align2::CENTER_CENTER, &title, FontId::proportional(11.0), color);
        } else if matches!(channel.source, ChannelSource::Pass { .. }) {
            let band = image.with_min_y(image.bottom() - 12.0);
            painter.rect_filled(band, 0, egui::Color32::from_black_alpha(170));
            painter.text(band.center(), Align2::CENTER_CENTER, &title, FontId::proportional(10.0), theme::STRONG);
        }
        thumbnail::outline(ui, image, response.hovered());

        let description = match channel.source {
            ChannelSource::None => "Choose what this channel holds".into(),
            ChannelSource::Pass { is_previous: true, .. } => format!("{title}, in the previous frame"),
            _ => title,
        };
        widgets::settings_menu(&response.on_hover_text(description)).show(|ui| {
            ChannelPicker { outline: self.outline, pass: self.pass, channel, actions: &mut state.actions }.show(ui);
        });
    }

    fn title_of(&self, source: &ChannelSource) -> String {
        match source {
            ChannelSource::None => "+".into(),
            ChannelSource::Pass { name, .. } => {
                self.outline.passes.iter().find(|pass| pass.name == *name).map_or(name, |pass| &pass.title).clone()
            }
            ChannelSource::File(name) => {
                let known = stock::ALL.iter().find(|stock| stock.on_site.path == name);
                known.map_or(files::last_component(name), |stock| stock.title).into()
            }
            ChannelSource::Stock(title) => (*title).into(),
            ChannelSource::Keyboard => "Keyboard".into(),
            ChannelSource::Sound => "Sound".into(),
        }
    }

    /// Paints a pass as it is in the current frame. Returns whether the frame has it.
    fn paint_pass(&mut self, ui: &mut Ui, name: &str, rect: Rect, state: &State) -> bool {
        let (Some(frame), Some(layer)) =
            (&self.preview.main.frame, state.workspace.tab.composition().index_of(self.outline.layer))
        else {
            return false;
        };
        let Some(drawn) = frame.passes.iter().find(|drawn| unqualified(&drawn.pass.name) == (layer, name)) else {
            return false;
        };
        let style = BlitStyle::Thumbnail(self.preview.visualization(drawn, &state.inspector));
        self.screen.show(ui, &drawn.target, widgets::fit(drawn.pass.size, rect), rect, style);
        true
    }
}
