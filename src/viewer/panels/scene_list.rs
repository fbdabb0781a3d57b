//! The side panel of scenes: the built-in ones, or the user's own.

use egui::{Align2, Button, Color32, CornerRadius, FontId, Frame, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::card;
use crate::document::SceneId;
use crate::scene::builtin::BUILT_IN;
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::browser::Browser;
use crate::viewer::theme::{self, GAP, ROW_HEIGHT, widgets};

const CAPTION_HEIGHT: f32 = 19.0;
const HEIGHTS: std::ops::RangeInclusive<f32> = 48.0..=80.0;
const OWN_HEIGHT: f32 = 74.0;
const MARGIN: f32 = 12.0;

#[derive(Clone, Copy, Debug, Hash)]
enum SceneList {
    BuiltIn,
    /// The shaders of the folder that the shown scene is in.
    Folder,
    Recent,
}

struct ListedScene {
    id: SceneId,
    title: String,
    /// The digit that chooses the scene.
    key: Option<usize>,
}

impl SceneList {
    fn count(self, browser: &Browser) -> usize {
        match self {
            Self::BuiltIn => BUILT_IN.len(),
            Self::Folder => browser.match_count(),
            Self::Recent => browser.recent_paths.recent.len(),
        }
    }

    /// The built-in scenes' cards shrink so that all of them fit, down to a minimum height.
    fn card_height(self, room: f32) -> f32 {
        match self {
            Self::BuiltIn => {
                let fraction = (room - MARGIN + GAP) / BUILT_IN.len() as f32 - GAP;
                fraction.floor().clamp(*HEIGHTS.start(), *HEIGHTS.end())
            }
            Self::Folder | Self::Recent => OWN_HEIGHT,
        }
    }

    fn scene(self, browser: &Browser, row: usize) -> Option<ListedScene> {
        Some(match self {
            Self::BuiltIn => {
                let scene = BUILT_IN.get(row)?;
                ListedScene { id: scene.id(), title: widgets::title_of(scene.name), key: Some(row + 1) }
            }
            Self::Folder => {
                let entry = browser.at(row)?;
                ListedScene { id: entry.id.clone(), title: entry.title.clone(), key: None }
            }
            Self::Recent => {
                let id = SceneId::File(browser.recent_paths.recent.get(row)?.clone());
                ListedScene { title: id.name(), id, key: None }
            }
        })
    }
}

/// `shown` is the scene that was last requested.
pub fn show(ui: &mut Ui, browser: &mut Browser, shown: &SceneId, thumbnails: &mut Thumbnails, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.add_space(MARGIN);
    let inset = Frame::new().inner_margin(egui::Margin::symmetric(MARGIN as i8, 0));
    // A new user has no shaders of their own, and sees only the built-in scenes.
    if browser.has_user_shaders() {
        inset.show(ui, |ui| heading(ui, browser, actions));
    }

    let in_folder = if browser.shows_grid { None } else { browser.index_of(shown) };
    let list = if !browser.shows_user_shaders || !browser.has_user_shaders() {
        SceneList::BuiltIn
    } else if in_folder.is_some() {
        SceneList::Folder
    } else {
        SceneList::Recent
    };
    let height = list.card_height(ui.available_height());
    let mut area = ScrollArea::vertical().id_salt(list).auto_shrink(false);
    if let Some(position) = in_folder
        && std::mem::take(&mut browser.has_cursor_moved)
    {
        let centered = position as f32 * (height + GAP) - (ui.available_height() - height) / 2.0;
        area = area.vertical_scroll_offset(centered.max(0.0));
    }

    ui.spacing_mut().item_spacing.y = GAP;
    area.show_rows(ui, height, list.count(browser), |ui, rows| {
        for scene in rows.filter_map(|row| list.scene(browser, row)) {
            let is_shown = scene.id == *shown && !browser.shows_grid;
            if inset.show(ui, |ui| scene_card(ui, &scene, thumbnails, height, is_shown)).inner.clicked() {
                actions.push(Action::ShowScene(scene.id));
            }
        }
    });
}

fn heading(ui: &mut Ui, browser: &mut Browser, actions: &mut Actions) {
    ui.spacing_mut().item_spacing = vec2(2.0, 4.0);
    let button_size = [ui.available_width() / 2.0 - 1.0, ROW_HEIGHT];
    ui.horizontal(|ui| {
        for (shows_own, text) in [(false, "Built in"), (true, "Yours")] {
            if ui.add_sized(button_size, Button::new(text).selected(browser.shows_user_shaders == shows_own)).clicked()
            {
                browser.shows_user_shaders = shows_own;
            }
        }
    });
    if browser.shows_user_shaders {
        for folder in &browser.recent_paths.folders {
            let is_browsed = browser.shows_grid && browser.folder.as_ref() == Some(folder);
            let button = widgets::folder_button(ui, &browser.recent_paths.name_of(folder), is_browsed);
            if button.on_hover_text(folder.display().to_string()).clicked() {
                actions.push(Action::OpenFiles(vec![folder.clone()]));
            }
        }
    }
    ui.add_space(4.0);
}

fn scene_card(
    ui: &mut Ui,
    scene: &ListedScene,
    thumbnails: &mut Thumbnails,
    height: f32,
    is_shown: bool,
) -> egui::Response {
    let ListedScene { id, title, key } = scene;
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_shown, id.name()));
    let painter = ui.painter();
    let thumbnail = thumbnails.get(id);
    let is_highlighted = is_shown || response.hovered() || response.has_focus();
    card::image(painter, rect, thumbnail, is_highlighted);

    let caption = rect.with_min_y(rect.bottom() - CAPTION_HEIGHT);
    painter.rect_filled(caption, CornerRadius { nw: 0, ne: 0, ..theme::RADIUS.into() }, Color32::from_black_alpha(175));
    let words = caption.shrink2(vec2(7.0, 2.0));
    let color = if is_shown { theme::ACCENT } else { theme::STRONG };
    card::text(painter, words.min, title, FontId::proportional(12.5), color, words.width(), 1);
    if let Some(key) = key {
        painter.text(words.right_center(), Align2::RIGHT_CENTER, key, FontId::proportional(11.0), theme::MUTED);
    }
    card::outline(painter, rect, is_shown, is_highlighted);
    card::with_error(response, thumbnail)
}
