//! The viewer's appearance. The colours and text styles are here, and the panels share the `icons` and `widgets`.

mod fonts;
pub mod icons;
pub mod range_slider;
pub mod widgets;

use egui::{Color32, CornerRadius, FontId, Frame, Margin, Shadow, Stroke, TextStyle, Theme, vec2};

pub const BACKDROP: Color32 = Color32::from_rgb(9, 10, 13);
pub const CODE_BACKDROP: Color32 = Color32::from_rgb(15, 17, 22);
pub const PANEL: Color32 = Color32::from_rgb(21, 23, 29);
pub const RAISED: Color32 = Color32::from_rgb(30, 33, 41);
pub const CONTROL: Color32 = Color32::from_rgb(40, 44, 54);
pub const HOVERED: Color32 = Color32::from_rgb(54, 59, 72);
pub const LINE: Color32 = Color32::from_rgb(38, 41, 51);
pub const TEXT: Color32 = Color32::from_rgb(214, 218, 227);
pub const STRONG: Color32 = Color32::from_rgb(246, 247, 250);
pub const MUTED: Color32 = Color32::from_rgb(146, 153, 169);
pub const ACCENT: Color32 = Color32::from_rgb(255, 176, 92);
pub const ACCENT_FILL: Color32 = Color32::from_rgb(84, 60, 37);
/// The colour that marks the passes which the selected pass reads.
pub const LINK: Color32 = Color32::from_rgb(104, 184, 255);
pub const GOOD: Color32 = Color32::from_rgb(118, 214, 150);
pub const BAD: Color32 = Color32::from_rgb(255, 118, 112);
pub const CHANNEL_COLORS: [Color32; 4] =
    [Color32::from_rgb(255, 112, 104), Color32::from_rgb(112, 216, 128), Color32::from_rgb(104, 164, 255), TEXT];

pub const RADIUS: u8 = 5;
pub const ROW_HEIGHT: f32 = 22.0;
pub const GAP: f32 = 6.0;
pub const BROWSER_WIDTH: f32 = 156.0;

pub fn install(context: &egui::Context) {
    context.add_font_provider(std::sync::Arc::new(fonts::SystemFonts::default()));
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        style.text_styles = [
            (TextStyle::Heading, FontId::proportional(20.0)),
            (TextStyle::Body, FontId::proportional(13.0)),
            (TextStyle::Button, FontId::proportional(13.0)),
            (TextStyle::Small, FontId::proportional(11.0)),
            (TextStyle::Monospace, FontId::monospace(11.5)),
        ]
        .into();
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(GAP, 5.0);
        spacing.button_padding = vec2(8.0, 3.0);
        spacing.interact_size = vec2(ROW_HEIGHT, ROW_HEIGHT);
        spacing.slider_rail_height = 4.0;
        spacing.tooltip_width = 320.0;
        spacing.menu_margin = Margin::same(10);
        spacing.window_margin = Margin::same(12);
        spacing.scroll.dormant_handle_opacity = 0.25;
        spacing.scroll.bar_width = 7.0;
        set_colors(&mut style.visuals);
    });
}

fn set_colors(visuals: &mut egui::Visuals) {
    visuals.panel_fill = PANEL;
    visuals.window_fill = RAISED;
    visuals.extreme_bg_color = BACKDROP;
    visuals.weak_text_color = Some(MUTED);
    visuals.warn_fg_color = ACCENT;
    visuals.error_fg_color = BAD;
    visuals.selection.bg_fill = ACCENT_FILL;
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    visuals.window_corner_radius = CornerRadius::same(8);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.window_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(110) };
    visuals.popup_shadow = visuals.window_shadow;
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    let states = [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, CONTROL, TEXT),
        (&mut widgets.hovered, HOVERED, STRONG),
        (&mut widgets.active, HOVERED, STRONG),
        (&mut widgets.open, HOVERED, STRONG),
    ];
    for (state, fill, text) in states {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.fg_stroke = Stroke::new(1.3, text);
        state.bg_stroke = Stroke::NONE;
        state.corner_radius = CornerRadius::same(RADIUS);
        state.expansion = 0.0;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
}

/// The frame of a docked panel. It needs no fill, because the window is cleared to [`PANEL`].
pub fn panel(horizontal: i8, vertical: i8) -> Frame {
    Frame::new().inner_margin(Margin::symmetric(horizontal, vertical))
}

/// Fills the area between the panels, wherever no image covers it.
pub fn fill_center(ui: &egui::Ui) {
    ui.painter().rect_filled(ui.max_rect(), 0, Color32::BLACK);
}

/// The frame of an overlay on the scene.
pub fn card() -> Frame {
    Frame::new()
        .fill(RAISED.gamma_multiply(0.96))
        .stroke(Stroke::new(1.0, HOVERED))
        .corner_radius(7)
        .inner_margin(Margin::symmetric(10, 7))
}
