//! New shader files, from a template or the clipboard, and opening one in the user's editor.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use super::tasks::Tasks;
use crate::dialects;
use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::shader::{Language, Library};
use crate::system::atomic::{self, Existing};
use crate::system::files;
use crate::viewer::state::State;
use crate::viewer::state::action::Action;

/// They need a terminal, which the window cannot give them.
const TERMINAL_EDITORS: [&str; 12] =
    ["vi", "vim", "nvim", "nano", "pico", "ed", "micro", "hx", "helix", "kak", "joe", "editor"];

pub fn new_shader(state: &mut State, language: Language) -> Result<()> {
    let template = Library::default().starter(language)?;
    add_shader(state, "new", &template.text)
}

pub fn paste(state: &mut State, text: &str) -> Result<()> {
    // A file manager puts a path there.
    let named = Path::new(text.trim().trim_start_matches("file://"));
    if named.is_absolute()
        && files::named_in(named, text.trim().trim_start_matches("file://")).is_ok_and(|path| path.exists())
    {
        state.actions.push(Action::OpenFiles(vec![named.into()]));
        return Ok(());
    }
    add_shader(state, "pasted", &dialects::clean(text))
}

/// Saves it in the user's shader folder, under its title if it has one, and opens it.
fn add_shader(state: &mut State, stem: &str, text: &str) -> Result<()> {
    let (extension, credit) = dialects::identify(text).ok_or_else(|| {
        Error::Failed("the clipboard holds no shader: there is no `mainImage`, `main`, `transition` or `@fragment` function in it".into())
    })?;
    let words = credit
        .title
        .iter()
        .flat_map(|title| title.split(|letter: char| !letter.is_alphanumeric()))
        .filter(|word| !word.is_empty());
    let title = words.take(8).collect::<Vec<_>>().join("-").to_lowercase().chars().take(48).collect::<String>();
    let folder = state.config.shader_folder()?;
    let path = folder.join(format!("{}.{extension}", if title.is_empty() { stem } else { &title }));
    let path = atomic::write_bytes(&path, Existing::Renumber, text.as_bytes())?;
    state.notices.done(format!("Saved {}", path.display()));
    state.browser.remember_folder(&folder);
    state.actions.push(Action::ShowScene(SceneId::File(path)));
    Ok(())
}

pub fn edit(state: &mut State, tasks: &mut Tasks) -> Result<()> {
    let tab = &state.workspace.tab;
    let id = if tab.selected > 0 { &tab.selected_scene().id } else { state.workspace.wanted_id() };
    let path = match id.clone() {
        SceneId::File(path) => files::split_part(&path).0,
        SceneId::BuiltIn(name) => editable_copy(state, &format!("{name}.wgsl"))?,
    };
    open_in_editor(&path, tasks)?;
    state.notices.done(format!("Opening {} in your editor. Each save shows here", path.display()));
    Ok(())
}

/// A copy from an earlier time is used as it is.
fn editable_copy(state: &mut State, name: &str) -> Result<PathBuf> {
    let folder = state.workspace.library.folder.clone().map_or_else(|| state.config.path("edited"), Ok)?;
    let path = files::absolute(&folder.join(name));
    if !path.exists() {
        atomic::write_bytes(&path, Existing::Refuse, Library::default().read(name)?.text.as_bytes())?;
    }
    state.workspace.library.folder = Some(files::absolute(&folder));
    state.actions.push(Action::Reload);
    Ok(path)
}

/// `VISUAL` or `EDITOR`, or else what the system opens text with.
fn open_in_editor(path: &Path, tasks: &mut Tasks) -> Result<()> {
    let usual: &[&str] = match std::env::consts::OS {
        "windows" => &["notepad"],
        "macos" => &["open", "-t"],
        _ => &["xdg-open"],
    };
    let words = |line: String| {
        if Path::new(&line).is_file() { vec![line] } else { line.split_whitespace().map(String::from).collect() }
    };
    let chosen = ["VISUAL", "EDITOR"].into_iter().flat_map(std::env::var).map(words);
    let has_window = |words: &Vec<String>| {
        words.first().is_some_and(|program| !TERMINAL_EDITORS.contains(&files::name(program.as_ref()).as_str()))
    };
    let words =
        chosen.into_iter().find(has_window).unwrap_or_else(|| usual.iter().copied().map(String::from).collect());
    let started = Command::new(&words[0]).args(&words[1..]).arg(path).stdin(Stdio::null()).spawn();
    let (program, path) = (words[0].clone(), path.to_owned());
    let failure =
        move |cause: String| Error::file(&path, format!("the editor `{program}` failed: {cause}; set VISUAL to yours"));
    let mut editor = started.map_err(|cause| failure(cause.to_string()))?;
    // xdg-open starts well enough where it has no editor to offer, and then fails.
    let report = move |state: &mut State, ended: std::io::Result<ExitStatus>| {
        if let Some(status) = ended.ok().filter(|status| !status.success()) {
            state.notices.error(failure(status.to_string()));
        }
    };
    tasks.spawn(move || editor.wait(), report);
    Ok(())
}
