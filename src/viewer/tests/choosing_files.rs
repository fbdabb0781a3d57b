//! The dialog that replaces the system's, and which files the grid lists.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::document::SceneId;
use crate::tests::support::{toy, write};

#[test]
fn a_file_is_chosen_from_a_listing_without_typing() {
    let mut viewer = Viewer::new("searchlight");
    let folder = viewer.folder.path().to_owned();
    let shader = write(&folder, "mine/red.glsl", toy("", "c = vec4(1, 0, 0, 1);"));
    write(&folder, "mine/notes.txt", "");
    viewer.app().state.file_request.last_folder = Some(folder);

    viewer.click("Open…");
    // Two clicks in quick succession would be a double click.
    viewer.steps(30);
    viewer.click("mine");
    assert!(viewer.harness.query_by_role_and_label(Role::Button, "notes.txt").is_none());
    viewer.click("red.glsl");
    viewer.click("Open file");
    assert_eq!(*viewer.app().state.workspace.id(), SceneId::File(shader));
}

#[test]
fn the_grid_leaves_out_files_that_are_buffers_of_another() {
    let mut viewer = Viewer::new("searchlight");
    let folder = viewer.folder.path().join("shaders");
    let reads = [("image", "parts/a"), ("parts/a", "b"), ("parts/b", "a"), ("own", "own"), ("x", "y"), ("y", "x")];
    for (name, other) in reads {
        write(&folder, &format!("{name}.glsl"), toy(&format!("#iChannel0 \"file://{other}.glsl\"\n"), "c = vec4(1);"));
    }
    viewer.open(&[folder]);
    viewer.until(|app| !app.state.browser.is_scanning);
    let browser = &viewer.app().state.browser;
    let names: Vec<String> = (0..browser.match_count()).map(|row| browser.at(row).unwrap().id.name()).collect();
    assert_eq!(names, ["image", "own", "x", "y"]);
}
