//! Choosing the size and format of a still or an animation.

use egui::{DragValue, Id, Modal, Ui};
use glam::UVec2;

use crate::document::{Loop, MAX_SIMULATED_TIME, MAX_SUPERSAMPLE};
use crate::export::motion::Container;
use crate::export::sound::SHADER_SECONDS;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::forms::{ExportForm, ExportKind};
use crate::viewer::theme::widgets::DialogAnswer;
use crate::viewer::theme::{self, widgets};

const LABEL_WIDTH: f32 = 86.0;
const OUTPUTS: [(ExportKind, &str); 5] = [
    (ExportKind::Still, "Still"),
    (ExportKind::Motion(Container::Gif), "GIF"),
    (ExportKind::Motion(Container::Apng), "APNG"),
    (ExportKind::Motion(Container::Mp4), "MP4"),
    (ExportKind::Motion(Container::NumberedPngs), "Numbered PNGs"),
];
const STILLS: [(&str, &str); 4] = [("png", "PNG"), ("jpg", "JPEG"), ("webp", "WebP"), ("exr", "EXR")];
const SIZES: [(Option<UVec2>, &str); 4] = [
    (None, "As shown"),
    (Some(UVec2::new(1280, 720)), "720p"),
    (Some(UVec2::new(1920, 1080)), "1080p"),
    (Some(UVec2::new(3840, 2160)), "4K"),
];

const FACTORS: [(u32, &str); MAX_SUPERSAMPLE as usize] = [(1, "Off"), (2, "2×"), (3, "3×"), (4, "4×")];

/// `max_side` is the adapter's limit.
pub fn show(
    context: &egui::Context,
    form: &mut ExportForm,
    loaded: &LoadedDocument,
    max_side: u32,
    actions: &mut Actions,
) {
    if !form.is_open {
        return;
    }
    let shown_size = loaded.document.size;
    let modal = Modal::new(Id::unique("export")).show(context, |ui| {
        widgets::dialog_heading(ui, "Export", 460.0);
        ui.spacing_mut().item_spacing.y = 8.0;
        output_field(ui, form, loaded.job().layer_with_main_sound().is_some());
        if form.output == ExportKind::Sound {
            ui.weak(format!("The {SHADER_SECONDS} seconds that mainSound plays"));
            return widgets::dialog_buttons(ui, "Export", true);
        }
        image_fields(ui, form, shown_size, max_side);
        let composition = &loaded.document.composition;
        if matches!(form.output, ExportKind::Motion(_)) {
            time_fields(ui, form, composition.looping);
        }
        let drawn = form.size.unwrap_or(shown_size) * form.effective_supersample();
        let fits = drawn.max_element() <= max_side;
        if !fits {
            let UVec2 { x, y } = drawn;
            ui.colored_label(
                theme::BAD,
                format!("That is drawn at {x} × {y}; this adapter's limit is {max_side} a side."),
            );
        } else if let Some(motion) = form.motion(composition) {
            let frames = widgets::pluralize(motion.frames, "frame", "frames");
            match motion.warning() {
                Some(caveat) => ui.weak(format!("{frames}; {caveat}")),
                None => ui.weak(frames),
            };
        }
        widgets::dialog_buttons(ui, "Export", fits)
    });
    form.is_open = modal.inner == DialogAnswer::Undecided && !modal.should_close();
    if modal.inner == DialogAnswer::Confirmed {
        actions.push(Action::Export);
    }
}

fn side_field(ui: &mut Ui, side: &mut u32, max_side: u32) -> egui::Response {
    ui.add_sized([64.0, theme::ROW_HEIGHT], DragValue::new(side).range(1..=max_side))
}

fn output_field(ui: &mut Ui, form: &mut ExportForm, has_main_sound: bool) {
    let mut outputs = OUTPUTS.to_vec();
    if has_main_sound {
        outputs.push((ExportKind::Sound, "WAV"));
    } else if form.output == ExportKind::Sound {
        form.output = ExportKind::Still;
    }
    widgets::row(ui, "Format", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.output, &outputs));
    if form.output == ExportKind::Still {
        widgets::row(ui, "File", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.still_extension, &STILLS));
    }
}

fn image_fields(ui: &mut Ui, form: &mut ExportForm, shown_size: UVec2, max_side: u32) {
    widgets::row(ui, "Size", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.size, &SIZES));
    widgets::row(ui, "Pixels", LABEL_WIDTH, |ui, label| {
        let mut size = form.size.unwrap_or(shown_size);
        let width = side_field(ui, &mut size.x, max_side).labelled_by(label.id);
        ui.add_sized([8.0, theme::ROW_HEIGHT], egui::Label::new("×"));
        let height = side_field(ui, &mut size.y, max_side).labelled_by(label.id);
        if width.changed() || height.changed() {
            form.size = Some(size);
        }
    });
    ui.add_enabled_ui(form.can_supersample(), |ui| {
        widgets::row(ui, "Supersample", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.supersample, &FACTORS));
    });
    ui.add_enabled_ui(form.has_alpha(), |ui| {
        widgets::row(ui, "Transparent", LABEL_WIDTH, |ui, _| {
            widgets::checkbox(ui, &mut form.is_transparent, "Transparent")
        })
    });
    ui.add_enabled_ui(form.holds_settings(), |ui| {
        widgets::row(ui, "With source", LABEL_WIDTH, |ui, _| {
            widgets::checkbox(ui, &mut form.with_source, "With source");
            ui.weak("Include the shader's text. Save PNG does so too")
                .on_hover_text("The image then reopens on any machine, and anyone who has it can read the shader");
        });
    });
}

fn time_fields(ui: &mut Ui, form: &mut ExportForm, looping: Option<Loop>) {
    widgets::row(ui, "Rate", LABEL_WIDTH, |ui, label| {
        ui.add(DragValue::new(&mut form.fps).range(1..=240).suffix(" frames a second")).labelled_by(label.id);
    });
    let is_one_loop = looping.is_some() && form.is_one_loop;
    widgets::row(ui, "Length", LABEL_WIDTH, |ui, _| {
        if let Some(looping) = looping {
            let one_loop = format!("One loop of {} s", widgets::format_short(looping.seconds as f32));
            widgets::chips(ui, &mut form.is_one_loop, &[(true, &one_loop), (false, "Other")]);
        }
        if !is_one_loop {
            widgets::seconds(ui, &mut form.seconds, 0.1..=MAX_SIMULATED_TIME, "Length");
        }
    });
    if !is_one_loop {
        widgets::row(ui, "Start", LABEL_WIDTH, |ui, _| {
            widgets::chips(ui, &mut form.starts_at_zero, &[(false, "Now"), (true, "Time 0, with what you drew")]);
        });
    }
}
