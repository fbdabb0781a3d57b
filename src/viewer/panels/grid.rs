//! A folder's shaders as a grid of thumbnails, with a search field.

use egui::{
    Align, Event, FontId, Frame, Key, Label, Layout, Modifiers, Rect, Response, RichText, Role, ScrollArea, Sense,
    TextEdit, Ui, Vec2, WidgetInfo, vec2,
};

use super::card;
use crate::base::system::files;
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::browser::{Browser, BrowserEntry};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

const MIN_WIDTH: f32 = 190.0;
const CAPTION_HEIGHT: f32 = 38.0;
const SPACING: f32 = 12.0;
const MARGIN: i8 = 18;

pub fn show(ui: &mut Ui, browser: &mut Browser, thumbnails: &mut Thumbnails, actions: &mut Actions) {
    let width = ui.available_width() - 2.0 * f32::from(MARGIN);
    let columns = (((width + SPACING) / (MIN_WIDTH + SPACING)) as usize).max(1);
    let card_width = ((width + SPACING) / columns as f32 - SPACING).floor().max(1.0);
    let size = vec2(card_width, (card_width * 9.0 / 16.0).round() + CAPTION_HEIGHT);
    if ui.memory(|memory| memory.top_modal_layer().is_none()) {
        read_keys(ui, browser, columns as isize, (ui.available_height() / size.y) as isize, actions);
    }
    Frame::new().inner_margin(egui::Margin::symmetric(MARGIN, 12)).show(ui, |ui| heading(ui, browser, actions));

    let count = browser.match_count();
    if count == 0 && !browser.is_scanning {
        let text = if browser.entry_count() == 0 { "There are no shaders in this folder." } else { "Nothing matches." };
        ui.centered_and_justified(|ui| ui.weak(text));
        return;
    }
    ui.spacing_mut().item_spacing = vec2(SPACING, theme::GAP);
    let list = ScrollArea::vertical().id_salt(&browser.folder).auto_shrink(false).animated(false);
    list.show_rows(ui, size.y, count.div_ceil(columns), |ui, rows| {
        if std::mem::take(&mut browser.has_cursor_moved) {
            let rows_down = (browser.cursor / columns) as f32 - rows.start as f32;
            let corner = ui.cursor().min + vec2(0.0, rows_down * (size.y + theme::GAP));
            ui.scroll_to_rect(Rect::from_min_size(corner, size), None);
            ui.request_repaint();
        }
        for row in rows {
            ui.horizontal(|ui| {
                ui.add_space(MARGIN.into());
                for index in row * columns..(row + 1) * columns {
                    let Some(entry) = browser.at(index) else { break };
                    if shader_card(ui, entry, size, thumbnails, index == browser.cursor).clicked() {
                        actions.push(Action::ShowScene(entry.id.clone()));
                    }
                }
            });
        }
    });
}

/// This must run before the search field, which would keep the arrow keys for itself.
fn read_keys(ui: &Ui, browser: &mut Browser, columns: isize, rows: isize, actions: &mut Actions) {
    let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as isize;
    let page = columns * rows.max(1);
    let moves = [
        (Key::ArrowRight, 1),
        (Key::ArrowLeft, -1),
        (Key::ArrowDown, columns),
        (Key::ArrowUp, -columns),
        (Key::PageDown, page),
        (Key::PageUp, -page),
    ];
    let by: isize = moves.into_iter().map(|(key, by)| presses(key) * by).sum();
    if by != 0 {
        browser.move_cursor(by);
    }
    if presses(Key::Enter) > 0
        && let Some(entry) = browser.at(browser.cursor)
    {
        actions.push(Action::ShowScene(entry.id.clone()));
    }
    if presses(Key::Escape) > 0 {
        if browser.query().is_empty() {
            actions.push(Action::ToggleGrid);
        } else {
            browser.search(String::new());
        }
    }
}

fn heading(ui: &mut Ui, browser: &mut Browser, actions: &mut Actions) {
    let folder = browser.folder.clone().unwrap_or_default();
    widgets::from_right(ui, |ui| {
        let close = widgets::icon_button(ui, Icon::Close, "Close the folder", 26.0);
        if close.on_hover_text("Back to the scene (Esc)").clicked() {
            actions.push(Action::ToggleGrid);
        }
        search_field(ui, browser);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let name = Label::new(RichText::new(files::name(&folder)).heading().color(theme::STRONG)).truncate();
            ui.add(name).on_hover_text(folder.display().to_string());
            ui.weak(count_label(browser));
        });
    });
}

fn search_field(ui: &mut Ui, browser: &mut Browser) {
    let id = egui::Id::unique("search");
    // Typing anywhere searches.
    let is_typing = ui.input(|input| input.events.iter().any(|event| matches!(event, Event::Text(_))));
    if is_typing && !ui.text_edit_focused() {
        ui.memory_mut(|memory| memory.request_focus(id));
    }

    let mut query = browser.query().to_owned();
    let field = TextEdit::singleline(&mut query)
        .id(id)
        .hint_text("Search names, authors and tags")
        .margin(vec2(8.0, 5.0))
        .background_color(theme::RAISED)
        .desired_width((ui.available_width() / 2.0).min(260.0));
    let field = ui.add(field);
    field.widget_info(|| WidgetInfo::labeled(Role::SearchInput, true, "Search"));
    if field.changed() {
        browser.search(query);
    }
}

fn count_label(browser: &Browser) -> String {
    let all = browser.entry_count();
    let mut text = widgets::pluralize(all, "shader", "shaders");
    if browser.match_count() != all {
        text = format!("{} of {text}", browser.match_count());
    }
    if browser.is_scanning {
        text += " so far";
    }
    text
}

fn shader_card(
    ui: &mut Ui,
    entry: &BrowserEntry,
    size: Vec2,
    thumbnails: &mut Thumbnails,
    is_chosen: bool,
) -> Response {
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &entry.title));
    let painter = ui.painter();
    let thumbnail = thumbnails.get(&entry.id);
    let frame = rect.with_max_y(rect.bottom() - CAPTION_HEIGHT);
    card::image(painter, frame, thumbnail, true);
    card::outline(painter, frame, is_chosen, response.hovered());

    let caption = |drop: f32, text: &str, font_size: f32, color| {
        let corner = frame.left_bottom() + vec2(2.0, drop);
        card::text(painter, corner, text, FontId::proportional(font_size), color, size.x - 4.0, 1);
    };
    caption(4.0, &entry.title, 13.0, if is_chosen { theme::ACCENT } else { theme::TEXT });
    caption(20.0, entry.author.as_deref().unwrap_or_default(), 11.0, theme::MUTED);
    card::with_error(response, thumbnail)
}
