//! The side panel of scenes: the built-in ones, or the user's own.

use egui::{Align2, Button, Color32, CornerRadius, FontId, Frame, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::card;
use crate::document::SceneId;
use crate::scenes::BUILT_IN;
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::browser::Browser;
use crate::viewer::theme::{self, GAP, ROW_HEIGHT, widgets};

const CAPTION_HEIGHT: f32 = 19.0;
const HEIGHTS: std::ops::RangeInclusive<f32> = 48.0..=80.0;
const OWN_HEIGHT: f32 = 74.0;
const MARGIN: f32 = 12.0;

/// `shown` is the scene that was last asked for.
pub fn show(ui: &mut Ui, browser: &mut Browser, shown: &SceneId, thumbnails: &mut Thumbnails, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.add_space(MARGIN);
    let inset = Frame::new().inner_margin(egui::Margin::symmetric(MARGIN as i8, 0));
    // A newcomer has nothing of their own, and sees only the scenes.
    if browser.has_own() {
        inset.show(ui, |ui| heading(ui, browser, actions));
    }
    let in_folder = browser.place_of(shown).filter(|_| !browser.shows_grid);
    let (count, height) = match (browser.shows_own && browser.has_own(), in_folder) {
        (true, Some(_)) => (browser.counts().0, OWN_HEIGHT),
        (true, None) => (browser.places.recent.len(), OWN_HEIGHT),
        // The cards shrink so that all of them fit, as far as they stay recognisable.
        (false, _) => {
            let each = (ui.available_height() - MARGIN + GAP) / BUILT_IN.len() as f32 - GAP;
            (BUILT_IN.len(), each.floor().clamp(*HEIGHTS.start(), *HEIGHTS.end()))
        }
    };
    let mut list = ScrollArea::vertical().id_salt((browser.shows_own, in_folder.is_some())).auto_shrink(false);
    if let Some(place) = in_folder.filter(|_| std::mem::take(&mut browser.has_cursor_moved)) {
        list = list
            .vertical_scroll_offset((place as f32 * (height + GAP) - (ui.available_height() - height) / 2.0).max(0.0));
    }
    ui.spacing_mut().item_spacing.y = GAP;
    list.show_rows(ui, height, count, |ui, rows| {
        for row in rows {
            let (id, title, key) =
                match (browser.shows_own && browser.has_own(), browser.at(row).filter(|_| in_folder.is_some())) {
                    (true, Some(entry)) => (entry.id.clone(), entry.title.clone(), None),
                    (true, None) => {
                        let id = SceneId::File(browser.places.recent[row].clone());
                        (id.clone(), id.name(), None)
                    }
                    (false, _) => (BUILT_IN[row].id(), widgets::title_of(BUILT_IN[row].name), Some(row + 1)),
                };
            let is_shown = id == *shown && !browser.shows_grid;
            let clicked = inset.show(ui, |ui| scene_card(ui, &id, &title, key, thumbnails, height, is_shown)).inner;
            actions.extend(clicked.then_some(Action::ShowScene(id)));
        }
    });
}

fn heading(ui: &mut Ui, browser: &mut Browser, actions: &mut Actions) {
    ui.spacing_mut().item_spacing = vec2(2.0, 4.0);
    let width = ui.available_width();
    ui.horizontal(|ui| {
        for (shows_own, text) in [(false, "Built in"), (true, "Yours")] {
            if ui
                .add_sized([width / 2.0 - 1.0, ROW_HEIGHT], Button::new(text).selected(browser.shows_own == shows_own))
                .clicked()
            {
                browser.shows_own = shows_own;
            }
        }
    });
    for folder in browser.places.folders.iter().filter(|_| browser.shows_own) {
        let is_browsed = browser.shows_grid && browser.folder.as_ref() == Some(folder);
        let button = widgets::folder_button(ui, &browser.places.name_of(folder), is_browsed)
            .on_hover_text(folder.display().to_string());
        actions.extend(button.clicked().then(|| Action::OpenFiles(vec![folder.clone()])));
    }
    ui.add_space(4.0);
}

/// Says whether it was clicked.
fn scene_card(
    ui: &mut Ui,
    id: &SceneId,
    title: &str,
    key: Option<usize>,
    thumbnails: &mut Thumbnails,
    height: f32,
    is_shown: bool,
) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_shown, id.name()));
    let (painter, thumbnail, is_lit) =
        (ui.painter(), thumbnails.get(id), is_shown || response.hovered() || response.has_focus());
    card::picture(painter, rect, thumbnail, is_lit);
    let caption = rect.with_min_y(rect.bottom() - CAPTION_HEIGHT);
    painter.rect_filled(caption, CornerRadius { nw: 0, ne: 0, ..theme::RADIUS.into() }, Color32::from_black_alpha(175));
    let (words, color) = (caption.shrink2(vec2(7.0, 2.0)), if is_shown { theme::ACCENT } else { theme::STRONG });
    card::text(painter, words.min, title, FontId::proportional(12.5), color, words.width(), 1);
    if let Some(key) = key {
        painter.text(words.right_center(), Align2::RIGHT_CENTER, key, FontId::proportional(11.0), theme::MUTED);
    }
    card::outline(painter, rect, is_shown, is_lit);
    card::with_error(response, thumbnail).clicked()
}
