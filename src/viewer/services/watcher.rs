//! Notices when files change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::dialects;
use crate::system::files;

/// An editor saves in several steps; the file is read once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(60);

#[derive(Default)]
pub struct Watcher {
    watched: BTreeSet<PathBuf>,
    running: Option<(RecommendedWatcher, Receiver<()>)>,
    last_change: Option<Instant>,
}

impl Watcher {
    /// Watches `files`, and says whether they may have changed. `is_stale` is asked when watching
    /// starts, since a file may have been saved between its loading and then.
    pub fn poll(
        &mut self,
        context: &egui::Context,
        files: BTreeSet<PathBuf>,
        is_stale: impl Fn() -> bool,
    ) -> notify::Result<bool> {
        if files != self.watched {
            self.watched = files;
            self.restart(context)?;
            self.last_change = is_stale().then(Instant::now);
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
        let with_link_targets = self.watched.iter().flat_map(|file| [Some(file.clone()), file.canonicalize().ok()]);
        let all: Vec<PathBuf> = with_link_targets.flatten().collect();
        let folders: BTreeSet<&Path> =
            all.iter().map(|file| files::folder(file)).filter(|folder| folder.is_dir()).collect();
        if folders.is_empty() {
            return Ok(());
        }
        let names: BTreeSet<String> = all.iter().map(|file| files::name(file)).collect();
        // Any shader there counts: it may be the include that a broken one lacks.
        let matters = move |path: &PathBuf| {
            names.contains(&files::name(path)) || dialects::EXTENSIONS.contains(&files::extension(path).as_str())
        };
        let ((sender, changes), context) = (channel(), context.clone());
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(&matters))
                && sender.send(()).is_ok()
            {
                context.request_repaint();
            }
        })?;
        folders.iter().try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))?;
        self.running = Some((watcher, changes));
        Ok(())
    }
}
