//! The choice of sound for the shaders, and the playback volume.

use egui::{Align2, Button, Id, LayerId, Order, Rect, RichText, Sense, Ui, vec2};

use crate::assets::AssetKind;
use crate::base::system::files;
use crate::document::{InputId, SoundChoice};
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::forms::SoundOutline;
use crate::viewer::state::tab::{Edit, Tab};
use crate::viewer::state::volume::Volume;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const WAVEFORM_HEIGHT: f32 = 26.0;
const CHOICES: [(SoundChoice, &str, &str); 3] = [
    (SoundChoice::Beat, "Beat", "A beat that moves the shader, and is not heard"),
    (SoundChoice::None, "None", "Silence"),
    (SoundChoice::Microphone, "Microphone", "Nothing is recorded or played back"),
];

pub fn choice(ui: &mut Ui, tab: &Tab, actions: &mut Actions) {
    widgets::section(ui, "Sound");
    let sound_file = tab.loaded().job().sound().path().map(files::name);
    let chosen = match tab.composition().sound.clone() {
        SoundChoice::Default if sound_file.is_none() => SoundChoice::Beat,
        other => other,
    };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (choice, label, description) in CHOICES {
            if widgets::chip(ui, label, choice == chosen).on_hover_text(description).clicked() {
                actions.push(Action::Apply(Edit::SetSound(choice)));
            }
        }

        let name = if let SoundChoice::File(path) = &chosen { Some(files::name(path)) } else { sound_file };
        let mut text = RichText::new(name.as_deref().unwrap_or("File…"));
        if tab.inputs().has_failed(&InputId::Sound) {
            text = text.color(theme::BAD);
        }
        let button = Button::new(text).selected(name.is_some()).truncate();
        let button = ui.add_sized([ui.available_width(), ROW_HEIGHT], button);
        if button.on_hover_text("Choose a sound file, or drop one on the window").clicked() {
            actions.push(Action::AskForFile(FilePurpose::Input(InputId::Sound, AssetKind::Sound)));
        }
    });
}

/// The waveform of the sound file. A click or a drag on it chooses where the scene starts.
pub fn start(ui: &mut Ui, tab: &Tab, sound: &SoundOutline, actions: &mut Actions) {
    let Some(waveform) = sound.outline.as_ref().filter(|waveform| waveform.seconds > 0.0) else { return };
    let old_start = tab.composition().sound_start;
    let mut start = old_start;
    ui.horizontal(|ui| {
        ui.label("Start");
        widgets::seconds(ui, &mut start, 0.0..=waveform.seconds.max(old_start), "Sound start");
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), WAVEFORM_HEIGHT), Sense::click_and_drag());
        if let Some(pointer) = response.on_hover_text("Where in the sound the scene starts").interact_pointer_pos() {
            let fraction = egui::remap_clamp(pointer.x, rect.x_range(), 0.0..=1.0);
            start = (f64::from(fraction) * waveform.seconds * 100.0).round() / 100.0;
        }
        let x_of = |fraction: f32| egui::lerp(rect.x_range(), fraction.min(1.0));
        let marker = x_of((start / waveform.seconds) as f32);
        for (index, loudness) in waveform.bars.iter().enumerate() {
            let x = x_of((index as f32 + 0.5) / waveform.bars.len() as f32);
            let half_height = (0.5 * loudness * rect.height()).max(0.5);
            let color = if x < marker { theme::HOVERED } else { theme::MUTED };
            ui.painter().vline(x, rect.center().y - half_height..=rect.center().y + half_height, (1.5, color));
        }
        ui.painter().vline(marker, rect.y_range(), (2.0, theme::ACCENT));
    });
    if start != old_start {
        actions.push(Action::Apply(Edit::SetSoundStart(start)));
    }
}

/// The mute button, and the slider if there is room.
pub fn volume(ui: &mut Ui, volume: &mut Volume, has_room: bool) {
    let icon = if volume.is_muted { Icon::Muted } else { Icon::Speaker };
    let label = if volume.is_muted { "Unmute" } else { "Mute" };
    let button = widgets::icon_button(ui, icon, label, 28.0);
    volume.is_muted ^= button.clicked();

    let mut slider = |ui: &mut Ui| {
        let rail = widgets::bare_slider(ui, &mut volume.level, 60.0, "Volume");
        volume.is_muted &= !rail.changed();
    };
    if has_room {
        button.on_hover_text(label);
        slider(ui);
    } else {
        button.on_hover_text(format!("{label}. Right-click for the volume")).context_menu(slider);
    }
}

/// This is shown whenever the microphone is open, even while the panels are hidden.
pub fn microphone_indicator(context: &egui::Context, viewport: Rect) {
    let painter = context.layer_painter(LayerId::new(Order::Foreground, Id::unique("microphone")));
    widgets::tag(
        &painter,
        viewport.left_top() + vec2(10.0, 10.0),
        Align2::LEFT_TOP,
        "The microphone is on",
        theme::BAD,
    );
}
