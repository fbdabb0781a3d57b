//! No sequence of typing, undoing, vanishing files, disk failures, windows and restarts puts typed text out of reach.
//!
//! Each edit adds a marker that no other has. A marker may go only when the user deletes, undoes or discards it.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;
use proptest::prelude::*;

use super::Viewer;
use super::unsaved::{break_disk, repair_disk, shadertoy_json};
use crate::document::SceneId;
use crate::tests::support::{seeded, toy, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::recovery::Quit;
use crate::viewer::state::tab::Edit;

const FILES: [&str; 3] = ["main.glsl", "toy.json", "lib.glsl"];
/// The first two files are shaders, and so is one built-in scene.
const SCENES: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Event {
    Type,
    Paste,
    PasteTooMuch,
    UndoTyping,
    UndoSettings,
    Save,
    UseOriginal,
    RemoveInclude,
    ShowTab(usize),
    ShowScene(usize),
    DeleteFile(usize),
    /// Another program writes the file as it first was.
    RestoreFile(usize),
    ToggleDiskFailure,
    /// Goes to the other window, and opens that if it is not open.
    SwitchWindow,
    Restart,
    Crash,
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    let event = prop_oneof![
        6 => Just(Event::Type),
        2 => Just(Event::Paste),
        1 => Just(Event::PasteTooMuch),
        1 => Just(Event::UndoTyping),
        1 => Just(Event::UndoSettings),
        2 => Just(Event::Save),
        2 => Just(Event::UseOriginal),
        1 => Just(Event::RemoveInclude),
        2 => (0..4_usize).prop_map(Event::ShowTab),
        3 => (0..SCENES).prop_map(Event::ShowScene),
        2 => (0..FILES.len()).prop_map(Event::DeleteFile),
        1 => (0..FILES.len()).prop_map(Event::RestoreFile),
        1 => Just(Event::ToggleDiskFailure),
        2 => Just(Event::SwitchWindow),
        2 => Just(Event::Restart),
        1 => Just(Event::Crash),
    ];
    proptest::collection::vec(event, 10..24)
}

struct World {
    /// The user is in the last window.
    windows: Vec<Viewer>,
    root: PathBuf,
    /// The markers that have been typed, and neither saved nor undone.
    unsaved: BTreeSet<String>,
    markers_made: usize,
    is_disk_failing: bool,
}

fn markers_in(text: &str) -> BTreeSet<String> {
    text.lines().filter(|line| line.starts_with("//#")).map(String::from).collect()
}

impl World {
    fn new() -> Self {
        let viewer = Viewer::new("searchlight");
        let root = viewer.folder.path().to_owned();
        let mut world =
            Self { windows: vec![viewer], root, unsaved: BTreeSet::new(), markers_made: 0, is_disk_failing: false };
        for file in 0..FILES.len() {
            world.apply(Event::RestoreFile(file));
        }
        world
    }

    fn viewer(&mut self) -> &mut Viewer {
        self.windows.last_mut().unwrap()
    }

    fn active_markers(&mut self) -> BTreeSet<String> {
        self.viewer().app().state.editor.active().map(|text| markers_in(text.buffer.text())).unwrap_or_default()
    }

    fn apply(&mut self, event: Event) {
        self.viewer().request(Action::OpenEditor);
        match event {
            Event::Type => self.add_marker(egui::Event::Text),
            Event::Paste => self.add_marker(egui::Event::Paste),
            Event::PasteTooMuch => self.add_marker(|marker| egui::Event::Paste(marker + &"/".repeat(1 << 20))),
            Event::UndoTyping => {
                let before = self.active_markers();
                self.viewer().key(Modifiers::COMMAND, Key::Z);
                let undone = &before - &self.active_markers();
                self.unsaved = &self.unsaved - &undone;
            }
            Event::UndoSettings => self.viewer().request(Action::Apply(Edit::Undo)),
            Event::Save => self.save(),
            Event::UseOriginal if self.viewer().has_label("Use the original") => {
                self.viewer().click("Use the original");
            }
            Event::UseOriginal => {}
            Event::RemoveInclude => {
                if self.viewer().app().state.editor.active().is_some_and(|text| text.buffer.text().contains("#include"))
                {
                    self.viewer().retype("#include", "// no");
                }
            }
            Event::ShowTab(index) => {
                let editor = &mut self.viewer().app().state.editor;
                editor.activate(editor.tabs().get(index).map(|tab| tab.id));
            }
            Event::ShowScene(index) => {
                let file = FILES[..SCENES - 1].get(index).map(|name| SceneId::File(self.root.join(name)));
                self.viewer().request(Action::ShowScene(file.unwrap_or(SceneId::BuiltIn("searchlight".into()))));
            }
            Event::DeleteFile(file) => self.change_file(file, None),
            Event::RestoreFile(file) => {
                let texts = [toy("#include \"lib.glsl\"", ""), shadertoy_json(&toy("", "")), "// lib".into()];
                self.change_file(file, Some(&texts[file]));
            }
            Event::ToggleDiskFailure => self.set_disk_failing(!self.is_disk_failing),
            Event::SwitchWindow if self.windows.len() == 2 => self.windows.swap(0, 1),
            Event::SwitchWindow => self.windows.push(self.windows[0].second_window(&self.root.join(FILES[0]))),
            Event::Restart => self.restart(),
            Event::Crash => self.crash(),
        }
        // The pause after a key is not waited for.
        self.viewer().app().state.flush_edits();
        self.viewer().steps(3);
    }

    fn add_marker(&mut self, event: impl Fn(String) -> egui::Event) {
        self.markers_made += 1;
        let marker = format!("//#{}", self.markers_made);
        // Without a text to type into, a paste would open as a new shader.
        if self.viewer().app().state.editor.active().is_some() {
            self.viewer().key(Modifiers::COMMAND, Key::End);
            self.viewer().harness.event(event(format!("\n{marker}\n")));
            self.viewer().harness.step();
        }
        if self.active_markers().contains(&marker) {
            self.unsaved.insert(marker);
        }
    }

    fn save(&mut self) {
        let Some(path) = self.viewer().app().state.editor.active().map(|text| text.file().file()) else { return };
        self.viewer().key(Modifiers::COMMAND, Key::S);
        let on_disk = fs::read_to_string(path).unwrap_or_default().replace("\\n", "\n");
        self.unsaved = &self.unsaved - &markers_in(&on_disk);
    }

    fn change_file(&mut self, file: usize, text: Option<&str>) {
        match text {
            Some(text) => drop(write(&self.root, FILES[file], text)),
            None => drop(fs::remove_file(self.root.join(FILES[file]))),
        }
        // The watcher would say the same a moment later.
        for viewer in &mut self.windows {
            viewer.app().state.workspace.tab.mark_saved(&[FILES[file].into()].into());
            viewer.steps(2);
        }
    }

    fn set_disk_failing(&mut self, is_failing: bool) {
        match (std::mem::replace(&mut self.is_disk_failing, is_failing), is_failing) {
            (false, true) => break_disk(&self.root),
            (true, false) => repair_disk(&self.root),
            _ => {}
        }
    }

    /// A user who is told that quitting would lose text stays.
    fn restart(&mut self) {
        self.viewer().request(Action::Quit);
        self.viewer().until(|app| app.state.quit != Quit::Requested);
        if self.viewer().app().state.quit == Quit::Asking {
            assert!(self.is_disk_failing);
            return self.viewer().click("Cancel");
        }
        let viewer = self.windows.pop().unwrap();
        self.windows.push(viewer.restart_after(|| ()));
    }

    /// Text that is typed while the disk fails cannot survive a crash, and the user is warned of that.
    fn crash(&mut self) {
        if !self.is_disk_failing && self.viewer().app().state.recovery.failure.is_none() {
            let folder = self.windows.pop().unwrap().folder;
            self.windows.push(Viewer::start(None, folder, 1.0, false));
        }
    }

    /// The markers in the texts that have a tab, and a row in the list of unsaved text, in some window.
    fn reachable_markers(&mut self) -> BTreeSet<String> {
        let mut markers = BTreeSet::new();
        for viewer in &mut self.windows {
            viewer.request(Action::OpenEditor);
            viewer.list_unsaved();
            let tabs = viewer.app().state.editor.tabs();
            let dirty: Vec<_> =
                tabs.iter().filter(|tab| tab.is_dirty()).map(|tab| markers_in(tab.buffer.text())).collect();
            let shown_tabs = viewer.harness.query_all_by_label_contains(", unsaved").count();
            let open_buttons =
                viewer.harness.query_all(egui_kittest::kittest::by().role(Role::Button).label_contains("Open "));
            assert!(shown_tabs == dirty.len() && open_buttons.count() >= dirty.len());
            markers.extend(dirty.into_iter().flatten());
            viewer.click("Close");
        }
        markers
    }
}

#[test]
fn every_unsaved_text_stays_within_reach() {
    proptest!(seeded(12), |(events in events())| {
        let mut world = World::new();
        for event in events {
            world.apply(event);
            // Recovery files cannot be read while the disk fails, so they are looked for once it works again.
            if !world.is_disk_failing {
                let lost = &world.unsaved.clone() - &world.reachable_markers();
                prop_assert!(lost.is_empty(), "{lost:?} after {event:?}");
            }
        }

        world.set_disk_failing(false);
        for _ in 0..world.windows.len() {
            world.apply(Event::Restart);
            world.windows.reverse();
        }
        let lost = &world.unsaved.clone() - &world.reachable_markers();
        prop_assert!(lost.is_empty(), "{lost:?} at the end");
    });
}
