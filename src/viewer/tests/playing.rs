//! Keyboard capture for a shader, and choosing its sound.

use egui::{Event, Key, Modifiers};

use super::Viewer;
use crate::document::{KeyCode, SoundChoice};
use crate::tests::support::write;

/// Red counts the steps in which R was held, and blue is the bass.
const GAME: &str = "#iChannel0 \"self\"\n#iChannel1 \"file://none.mp3\"\n#iKeyboard\nvoid mainImage(out vec4 c, vec2 p) {
    c = vec4(texelFetch(iChannel0, ivec2(p), 0).r + float(isKeyDown(Key_R)) / 8., 0, texelFetch(iChannel1, ivec2(4, 0), 0).r, 1); }";

impl Viewer {
    fn of_game(folder: &tempfile::TempDir) -> Self {
        let mut viewer = Self::new("searchlight");
        viewer.open(&[write(folder.path(), "game.glsl", GAME)]);
        viewer.until(|app| app.preview.info().reads_keys);
        viewer
    }

    fn change_key(&mut self, key: Key, pressed: bool) {
        self.harness.event(Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE });
    }

    fn held_keys(&mut self) -> Vec<KeyCode> {
        self.loaded().document.current_frame().keys.held.into_iter().collect()
    }
}

#[test]
fn a_click_captures_the_keyboard_and_a_replay_has_every_press() {
    let folder = tempfile::tempdir().unwrap();
    let mut viewer = Viewer::of_game(&folder);
    viewer.app().state.playback.is_paused = false;
    let center = viewer.viewport().center();
    viewer.drag(&[center]);

    // R would restart the scene, and this tap is shorter than a frame.
    viewer.change_key(Key::R, true);
    viewer.change_key(Key::R, false);
    viewer.change_key(Key::ArrowLeft, true);
    viewer.steps(6);
    assert_eq!(viewer.held_keys(), [KeyCode(37)]);
    viewer.harness.event(Event::WindowFocused(false));
    viewer.steps(4);
    assert!(viewer.held_keys().is_empty() && !viewer.app().state.keyboard.is_captured);

    viewer.harness.event(Event::WindowFocused(true));
    viewer.drag(&[center]);
    viewer.key(Modifiers::NONE, Key::Escape);
    viewer.key(Modifiers::NONE, Key::Space);
    let shown = viewer.viewport_image();
    assert!(viewer.app().state.playback.is_paused && shown[(0, 0)][0] > 0 && shown == viewer.fixture().image());
}

#[test]
fn the_chosen_sound_reaches_the_shader_and_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut viewer = Viewer::of_game(&folder);
    assert!(viewer.viewport_image()[(0, 0)][2] > 100);
    viewer.click("None");
    assert_eq!(viewer.viewport_image()[(0, 0)][2], 0);
    viewer.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.loaded().document.composition.sound, SoundChoice::Default);
}
