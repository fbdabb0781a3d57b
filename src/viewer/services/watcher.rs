//! Watches the files of the current shaders for changes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::base::system::files;

/// An editor saves in several steps, so a file is read only once they have stopped for this long.
const DEBOUNCE: Duration = Duration::from_millis(60);

/// What the watching thread reports.
enum WatchEvent {
    /// A file may have been saved between its loading and now.
    Started,
    /// A file of this name has changed.
    Changed(String),
    Failed(notify::Error),
}

#[derive(Debug, PartialEq)]
pub enum FileChanges {
    None,
    /// Nothing is known to have changed, but the files were not being watched for a while.
    MayHaveChanged,
    /// Files of these names have changed.
    Saved(BTreeSet<String>),
}

#[derive(Default)]
pub struct Watcher {
    watched: BTreeSet<PathBuf>,
    running: Option<WatchThread>,
    last_change: Option<Instant>,
    changed_names: BTreeSet<String>,
}

struct WatchThread {
    events: Receiver<WatchEvent>,
    /// The thread ends when this is dropped.
    _keep_alive: Sender<()>,
}

impl Watcher {
    /// Watches `files` from now on, and returns what has happened to them.
    pub fn poll(&mut self, context: &egui::Context, files: BTreeSet<PathBuf>) -> notify::Result<FileChanges> {
        if files != self.watched {
            self.running = (!files.is_empty()).then(|| start(files.clone(), context.clone()));
            self.watched = files;
        }

        let mut changes = FileChanges::None;
        for event in self.running.iter().flat_map(|running| running.events.try_iter()) {
            match event {
                WatchEvent::Started => changes = FileChanges::MayHaveChanged,
                WatchEvent::Changed(name) => {
                    self.changed_names.insert(name);
                    self.last_change = Some(Instant::now());
                }
                WatchEvent::Failed(cause) => return Err(cause),
            }
        }
        if self.last_change.take_if(|instant| instant.elapsed() >= DEBOUNCE).is_some() {
            changes = FileChanges::Saved(std::mem::take(&mut self.changed_names));
            // A watch ends when its folder is deleted, and the change may have been that folder disappearing or
            // reappearing.
            self.running = (!self.watched.is_empty()).then(|| start(self.watched.clone(), context.clone()));
        } else if self.last_change.is_some() {
            context.request_repaint_after(DEBOUNCE);
        }
        Ok(changes)
    }
}

/// The watch is set up on its own thread, because that accesses the disk.
fn start(files: BTreeSet<PathBuf>, context: egui::Context) -> WatchThread {
    let (sender, events) = channel();
    let (keep_alive, stopped) = channel();
    let send_event = move |event: WatchEvent| {
        if sender.send(event).is_ok() {
            context.request_repaint();
        }
    };
    std::thread::spawn(move || match watch_until_stable(&files, &send_event) {
        Ok(_watcher) => {
            send_event(WatchEvent::Started);
            // Nothing is ever sent, so this returns when the other end is dropped.
            let _ = stopped.recv();
        }
        Err(cause) => send_event(WatchEvent::Failed(cause)),
    });
    WatchThread { events, _keep_alive: keep_alive }
}

/// A folder may appear or vanish while its watch is being set up, and the setup is then repeated.
fn watch_until_stable(
    files: &BTreeSet<PathBuf>,
    send_event: &(impl Fn(WatchEvent) + Clone + Send + 'static),
) -> notify::Result<RecommendedWatcher> {
    loop {
        let paths = paths_to_watch(files);
        let watcher = watch(&paths, send_event.clone());
        if paths_to_watch(files) == paths {
            return watcher;
        }
    }
}

/// The files, and the targets of those that are links. A file whose folder is missing gives the first missing folder.
fn paths_to_watch(files: &BTreeSet<PathBuf>) -> BTreeSet<PathBuf> {
    let link_targets: Vec<PathBuf> = files.iter().filter_map(|file| file.canonicalize().ok()).collect();
    let has_folder = |path: &&Path| files::folder(path).is_dir();
    files.iter().chain(&link_targets).filter_map(|file| file.ancestors().find(has_folder)).map(PathBuf::from).collect()
}

/// Folders are watched, and not files, since an editor that saves by renaming makes a new file each time.
fn watch(
    paths: &BTreeSet<PathBuf>,
    send_event: impl Fn(WatchEvent) + Send + 'static,
) -> notify::Result<RecommendedWatcher> {
    let folders: BTreeSet<&Path> = paths.iter().map(|path| files::folder(path)).collect();
    let file_names: BTreeSet<String> = paths.iter().map(|path| files::name(path)).collect();
    let folder_names: BTreeSet<String> = folders.iter().map(|folder| files::name(folder)).collect();

    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let Ok(event) = event else { return };
        let is_move_or_removal = matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
        for name in event.paths.iter().map(|path| files::name(path)) {
            let is_folder_gone = is_move_or_removal && folder_names.contains(&name);
            if is_folder_gone || (!event.kind.is_access() && file_names.contains(&name)) {
                send_event(WatchEvent::Changed(name));
            }
        }
    })?;
    let mut outcomes: Vec<_> =
        folders.iter().map(|folder| watcher.watch(folder, RecursiveMode::NonRecursive)).collect();
    // A distant folder that was only searched may be unreadable. That is no reason to stop watching the others.
    if outcomes.iter().all(Result::is_err) {
        outcomes.pop().transpose()?;
    }
    Ok(watcher)
}
