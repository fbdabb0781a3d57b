//! The menu of starters for a new shader.

use egui::{Align, Button, ColorImage, Id, Image, Layout, RichText, TextureHandle, TextureOptions, Ui, Vec2, vec2};

use crate::assets::{Encoding, embedded};
use crate::compiler::shader::Language;
use crate::scene::authoring::starters::{STARTERS, Starter};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::{self, widgets};

const THUMBNAIL_SIZE: Vec2 = vec2(80.0, 45.0);
const WIDTH: f32 = 450.0;

pub fn show(ui: &mut Ui, actions: &mut Actions) {
    ui.set_width(WIDTH);
    ui.spacing_mut().button_padding = vec2(8.0, 4.0);
    for starter in STARTERS {
        ui.horizontal(|ui| {
            if let Some(texture) = thumbnail(ui, starter) {
                ui.add(Image::new(&texture).fit_to_exact_size(THUMBNAIL_SIZE).corner_radius(4));
            }
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                ui.add_space(4.0);
                ui.label(RichText::new(starter.title).color(theme::STRONG));
                ui.label(RichText::new(starter.description).small().color(theme::MUTED));
            });
            widgets::from_right(ui, |ui| {
                for language in [Language::Wgsl, Language::Glsl] {
                    let button = ui.add(Button::new(language.name()).fill(theme::CONTROL));
                    let label = format!("New {} {}", language.name(), starter.name);
                    button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &label));
                    if button.clicked() {
                        actions.push(Action::NewShader(starter, language));
                    }
                }
            });
        });
    }
    let paste = ui.format_shortcut(&egui::KeyboardShortcut::new(egui::Modifiers::COMMAND, egui::Key::V));
    ui.weak(format!("Or copy a shader, and press {paste}"));
}

/// The texture is kept in egui's memory, so that each small image is decoded once.
fn thumbnail(ui: &Ui, starter: Starter) -> Option<TextureHandle> {
    let id = Id::unique(starter.thumbnail());
    if let Some(texture) = ui.data(|data| data.get_temp(id)) {
        return Some(texture);
    }
    let image = embedded::image(&starter.thumbnail(), Encoding::Data).ok()?;
    let size = [image.size.x as usize, image.size.y as usize];
    let pixels = ColorImage::from_rgba_unmultiplied(size, image.texels.bytes());
    let texture = ui.load_texture(starter.name, pixels, TextureOptions::LINEAR);
    ui.data_mut(|data| data.insert_temp(id, texture.clone()));
    Some(texture)
}
