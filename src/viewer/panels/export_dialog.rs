//! Choosing the size and format of a still, an animation or converted code.

use egui::{Button, DragValue, Id, Modal, TextEdit, Ui};
use glam::UVec2;

use crate::base::system::files;
use crate::document::{Document, FrameShape, Loop, MAX_SIMULATED_TIME, MAX_SUPERSAMPLE};
use crate::export::convert::Target;
use crate::export::motion::Container;
use crate::export::sound::SHADER_SECONDS;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::forms::{ExportForm, ExportKind};
use crate::viewer::theme::widgets::DialogAnswer;
use crate::viewer::theme::{self, widgets};

const LABEL_WIDTH: f32 = 86.0;
const OUTPUTS: [(ExportKind, &str); 7] = [
    (ExportKind::Still, "Still"),
    (ExportKind::Motion(Container::Gif), "GIF"),
    (ExportKind::Motion(Container::Apng), "APNG"),
    (ExportKind::Motion(Container::Mp4), "MP4"),
    (ExportKind::Motion(Container::Webm), "WebM"),
    (ExportKind::Motion(Container::NumberedPngs), "Numbered PNGs"),
    (ExportKind::Code, "Code"),
];
const STILLS: [(&str, &str); 4] = [("png", "PNG"), ("jpg", "JPEG"), ("webp", "WebP"), ("exr", "EXR")];
/// The usual sizes, by the length of their short side.
const SIZES: [(u32, &str); 3] = [(720, "720p"), (1080, "1080p"), (2160, "4K")];
const FACTORS: [(u32, &str); MAX_SUPERSAMPLE as usize] = [(1, "Off"), (2, "2×"), (3, "3×"), (4, "4×")];

/// `max_side` is the limit for the chosen output.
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
        widgets::dialog_heading(ui, "Export", 540.0);
        ui.spacing_mut().item_spacing.y = 6.0;
        output_field(ui, form, loaded.job().layer_with_main_sound().is_some());
        if form.output == ExportKind::Sound {
            ui.weak(format!("The {SHADER_SECONDS} seconds that mainSound plays"));
            destination_fields(ui, form, loaded, actions);
            return widgets::dialog_buttons(ui, "Export", true);
        }
        if form.output == ExportKind::Code {
            code_fields(ui, form);
            destination_fields(ui, form, loaded, actions);
            return widgets::dialog_buttons(ui, "Export", true);
        }
        size_fields(ui, form, &loaded.document, max_side);
        image_fields(ui, form);
        let composition = &loaded.document.composition;
        if matches!(form.output, ExportKind::Motion(_)) {
            time_fields(ui, form, composition.looping);
        }
        destination_fields(ui, form, loaded, actions);
        let drawn = form.size.unwrap_or(shown_size) * form.effective_supersample();
        let fits = drawn.max_element() <= max_side;
        if !fits {
            let UVec2 { x, y } = drawn;
            ui.colored_label(theme::BAD, format!("That is drawn at {x} × {y}; the limit is {max_side} a side."));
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

fn code_fields(ui: &mut Ui, form: &mut ExportForm) {
    let targets = Target::ALL.map(|target| (target, target.title()));
    widgets::row(ui, "For", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.target, &targets));
    let contents = match form.target {
        Target::Html => "One file to publish, with the sliders behind a button",
        Target::Three => "An ES module, and a page that uses it",
        Target::Godot => "A Godot 4 project, with a scene that wires the shaders",
        Target::Unity => "Shaders for the Assets folder, and a component for any buffers",
        Target::Isf => "One ISF 2 file, for VJ programs",
        Target::Shadertoy => "The site's JSON, whose tabs can be pasted there",
    };
    widgets::row(ui, "Holds", LABEL_WIDTH, |ui, _| widgets::row_text(ui, contents));
    widgets::row(ui, "Transparent", LABEL_WIDTH, |ui, _| {
        widgets::checkbox(ui, &mut form.is_transparent, "Transparent")
    });
}

fn size_fields(ui: &mut Ui, form: &mut ExportForm, document: &Document, max_side: u32) {
    let mut size = form.size.unwrap_or(document.size);
    widgets::row(ui, "Shape", LABEL_WIDTH, |ui, _| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for shape in FrameShape::PRESETS {
            if widgets::chip(ui, &shape.to_string(), shape.is_shape_of(size)).clicked() {
                form.size = form.size.map_or(shape.default_size(), |size| shape.with_short_side(size.min_element()));
            }
        }
    });
    let shape = match (form.size, document.composition.frame) {
        (Some(size), _) => {
            FrameShape::PRESETS.into_iter().find(|preset| preset.is_shape_of(size)).unwrap_or(FrameShape::Size(size))
        }
        (None, FrameShape::Fill) => FrameShape::WIDE,
        (None, frame) => frame,
    };
    let mut sizes = vec![(None, "As shown")];
    sizes.extend(SIZES.map(|(short_side, label)| (shape.with_short_side(short_side), label)));
    widgets::row(ui, "Size", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut form.size, &sizes));
    if widgets::row(ui, "Pixels", LABEL_WIDTH, |ui, _| widgets::size_fields(ui, &mut size, max_side)) {
        form.size = Some(size);
    }
}

/// The file's name and folder, and whether it will have sound.
fn destination_fields(ui: &mut Ui, form: &mut ExportForm, loaded: &LoadedDocument, actions: &mut Actions) {
    widgets::row(ui, "Name", LABEL_WIDTH, |ui, label| {
        ui.add(TextEdit::singleline(&mut form.name).hint_text(loaded.name()).desired_width(200.0))
            .labelled_by(label.id);
        widgets::row_text(
            ui,
            if form.output == ExportKind::Motion(Container::NumberedPngs) {
                "/frame-0000.png".into()
            } else if form.extension().is_empty() {
                "/".into()
            } else {
                format!(".{}", form.extension())
            },
        );
    });
    widgets::row(ui, "Folder", LABEL_WIDTH, |ui, _| {
        let folder = form.folder.as_ref().map(|folder| folder.display().to_string()).unwrap_or_default();
        if ui.add(Button::new(folder).truncate()).on_hover_text("Choose another folder").clicked() {
            actions.push(Action::AskForFile(FilePurpose::ExportFolder));
        }
    });
    let ExportKind::Motion(container) = form.output else { return };
    let job = loaded.job();
    let sound = match job.sound().path() {
        _ if !job.has_soundtrack() => "None".into(),
        _ if !container.is_video() => "None. Only MP4 and WebM carry sound".into(),
        Some(path) => format!("{}, from {:.2} s", files::name(path), job.sound_start()),
        None => "The scene's own".into(),
    };
    widgets::row(ui, "Sound", LABEL_WIDTH, |ui, _| widgets::row_text(ui, sound));
}

fn image_fields(ui: &mut Ui, form: &mut ExportForm) {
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
            widgets::row_text(ui, egui::RichText::new("Include the shader's text. Save PNG does so too").weak())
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
