//! The rules of the viewer's state, with no window and no GPU.

use std::path::Path;

use glam::Vec2;

use super::browser::{Browser, BrowserEntry};
use super::notices::Notices;
use super::playback::Playback;
use super::tab::{Edit, Tab};
use super::zoom::Zoom;
use crate::compiler::shader::Credit;
use crate::document::{Document, Drag, Orbit, time_of_step};
use crate::tests::support::built_in;

fn document() -> Document {
    built_in("smoke").document
}

#[test]
fn undo_makes_one_step_of_an_edit_and_a_new_edit_ends_redo() {
    let mut tab = Tab::new(built_in("fog"), None);
    let turn = |yaw: f32| Edit::MoveCamera(Orbit { yaw, ..Orbit::default() });
    for yaw in [10.0, 20.0, 30.0] {
        tab.apply(turn(yaw));
    }
    tab.end_undo_step();

    tab.apply(Edit::Undo);
    assert_eq!(tab.composition().orbit.yaw, 0.0);
    tab.end_undo_step();
    assert!(!tab.can_undo());
    tab.apply(Edit::Redo);
    assert_eq!(tab.composition().orbit.yaw, 30.0);

    tab.apply(Edit::Undo);
    tab.apply(turn(5.0));
    tab.end_undo_step();
    assert!(!tab.can_redo());
}

#[test]
fn an_edit_bumps_the_revisions_of_what_it_changed_and_no_others() {
    let drag = Drag { original_text: "".into(), tab: None, numbers: Vec::new() };
    for (edit, expected) in [
        (Edit::SetSharp(true), [true, true, true, true]),
        (Edit::DragNumbers(Some(drag)), [false, true, true, true]),
        (Edit::Seek(2.0), [false, false, true, true]),
        (Edit::Hover(Some(Vec2::ONE)), [false, false, false, true]),
        (Edit::SetSharp(false), [false; 4]),
    ] {
        let mut tab = Tab::new(built_in("searchlight"), None);
        let old = tab.revisions();
        tab.apply(edit.clone());
        let new = tab.revisions();
        let bumped = [
            new.composition > old.composition,
            new.tuning > old.tuning,
            new.settings > old.settings,
            new.image > old.image,
        ];
        assert_eq!(bumped, expected, "{edit:?}");
    }
}

#[test]
fn time_follows_the_speed_and_does_not_jump_after_a_stall_or_a_pause() {
    let mut document = document();
    let mut playback = Playback::default();
    playback.speed = 2.0;
    playback.advance(&mut document, 100.0);
    playback.advance(&mut document, 100.125);
    assert_eq!(document.time, 0.25);

    playback.advance(&mut document, 160.0);
    assert_eq!(document.time, 0.75);

    playback.is_paused = true;
    playback.advance(&mut document, 161.0);
    playback.is_paused = false;
    playback.advance(&mut document, 162.0);
    assert_eq!(document.time, 0.75);
}

#[test]
fn a_simulation_drops_the_steps_that_it_cannot_keep_up_with() {
    let mut document = document();
    let mut playback = Playback::default();
    playback.advance_simulation(&mut document, 0.0, 4);
    playback.advance_simulation(&mut document, 0.25, 4);
    assert_eq!(document.step(), 4);
    assert!(playback.is_lagging);

    playback.advance_simulation(&mut document, 0.25, 4);
    assert_eq!(document.step(), 4);
}

#[test]
fn a_stationary_pointer_is_two_samples_and_a_release_ends_the_stroke() {
    let mut document = document();
    let mut playback = Playback::default();
    for position in [Some(Vec2::ONE), Some(Vec2::ONE), Some(Vec2::ONE), Some(Vec2::ONE), None, Some(Vec2::ZERO)] {
        playback.move_pointer(position);
        playback.step();
        playback.advance_simulation(&mut document, 0.0, 1);
    }
    let times = |stroke: usize| Vec::from_iter(document.pointer.strokes[stroke].iter().map(|sample| sample.time));
    assert_eq!(times(0), [1, 4].map(time_of_step));
    assert_eq!(times(1), [time_of_step(6)]);
}

#[test]
fn zooming_holds_the_pivot_still_and_never_shows_past_the_edge() {
    let pivot = Vec2::new(0.25, 0.75);
    let mut zoom = Zoom::default();
    zoom.change(4_f32.ln(), Some(pivot), Vec2::ZERO, 500.0);
    let pivot_on_screen = 0.5 + (pivot - zoom.center) * zoom.factor;
    assert!(pivot_on_screen.abs_diff_eq(pivot, 1e-5));

    zoom.change(0.0, None, Vec2::splat(9.0), 2000.0);
    assert!(zoom.center.abs_diff_eq(Vec2::splat(0.125), 1e-5));
}

#[test]
fn a_search_needs_every_word_and_the_cursor_stays_on_its_shader() {
    let folder = Path::new("shaders");
    let entry = |name: &str, author: &str| {
        BrowserEntry::new(folder.join(name), Credit { author: Some(author.into()), ..Credit::default() }, folder)
    };
    let mut browser = Browser::default();
    browser.set_entries(vec![entry("sea.glsl", "North"), entry("sky.glsl", "South")], false);
    browser.move_cursor(1);
    browser.set_entries(vec![entry("air.glsl", "South"), entry("sea.glsl", "North"), entry("sky.glsl", "South")], true);
    assert_eq!(browser.at(browser.cursor).unwrap().title, "sky");

    browser.search("south AIR".into());
    assert_eq!(browser.match_count(), 1);
    assert_eq!(browser.at(0).unwrap().title, "air");
}

#[test]
fn a_repeated_notice_moves_to_the_end_and_the_oldest_makes_room() {
    let mut notices = Notices::default();
    for text in ["a", "b", "c", "d", "a", "e"] {
        notices.success(text);
    }
    assert!(notices.0.iter().map(|notice| &notice.text).eq(["c", "d", "a", "e"]));
}
