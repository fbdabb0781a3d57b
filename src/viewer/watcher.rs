//! Notices when a shader file is saved.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

use super::workspace::Workspace;
use crate::document::SceneId;
use crate::files;

/// An editor saves in several steps; the file is read once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(60);

#[derive(Default)]
pub struct Watcher {
    watched: (Option<PathBuf>, Option<PathBuf>),
    running: Option<(RecommendedWatcher, Receiver<()>)>,
    last_change: Option<Instant>,
}

impl Watcher {
    /// Watches the workspace's files, and says whether they have changed.
    pub fn poll(&mut self, context: &egui::Context, workspace: &Workspace) -> notify::Result<bool> {
        let file = match workspace.broken.as_ref().map_or(workspace.id(), |(id, _)| id) {
            SceneId::File(path) => Some(path.clone()),
            SceneId::BuiltIn(_) => None,
        };
        let wanted = (file, workspace.library.folder.clone());
        if wanted != self.watched {
            self.watched = wanted;
            self.restart(context)?;
        }
        if self.running.as_ref().is_some_and(|(_, changes)| changes.try_iter().count() > 0) {
            self.last_change = Some(Instant::now());
        }
        let is_due = self.last_change.take_if(|moment| moment.elapsed() >= QUIET).is_some();
        if self.last_change.is_some() {
            context.request_repaint_after(QUIET);
        }
        Ok(is_due)
    }

    /// Folders are watched, not files: an editor that saves by renaming makes a new file each time.
    fn restart(&mut self, context: &egui::Context) -> notify::Result<()> {
        self.running = None;
        let (file, library) = &self.watched;
        let file_and_link_target =
            file.iter().flat_map(|file| [Some(file.clone()), file.canonicalize().ok()]).flatten();
        let mut folders: BTreeSet<PathBuf> = file_and_link_target.map(|file| files::folder(&file).to_owned()).collect();
        folders.extend(library.iter().flat_map(|library| [library.clone(), library.join("lib")]));
        folders.retain(|folder| folder.is_dir());
        if folders.is_empty() {
            return Ok(());
        }
        let ((sender, changes), context) = (channel(), context.clone());
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let is_change = |event: notify::Event| {
                !event.kind.is_access() && event.paths.iter().any(|path| files::extension(path) == "wgsl")
            };
            if event.is_ok_and(is_change) && sender.send(()).is_ok() {
                context.request_repaint();
            }
        })?;
        folders.iter().try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))?;
        self.running = Some((watcher, changes));
        // The file may have been saved between its loading and now.
        self.last_change = Some(Instant::now());
        Ok(())
    }
}
