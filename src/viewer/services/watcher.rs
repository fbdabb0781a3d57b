//! Noticing when the files of the shaders on show change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::system::files;

/// An editor saves in several steps, so a file is read only once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(60);

/// What the watching thread reports.
enum Report {
    /// A file may have been saved between its loading and now.
    Started,
    /// A file of this name has changed.
    Changed(String),
    Failed(notify::Error),
}

#[derive(Debug, PartialEq)]
pub enum News {
    None,
    /// Nothing is known to have changed, but the files were not being watched for a while.
    MayHaveChanged,
    /// Files of these names have changed.
    Saved(BTreeSet<String>),
}

#[derive(Default)]
pub struct Watcher {
    watched: BTreeSet<PathBuf>,
    running: Option<Running>,
    last_change: Option<Instant>,
    changed_names: BTreeSet<String>,
}

struct Running {
    reports: Receiver<Report>,
    /// The thread ends when this is dropped.
    _keep_alive: Sender<()>,
}

impl Watcher {
    /// Watches `files` from now on, and says what has happened to them.
    pub fn poll(&mut self, context: &egui::Context, files: BTreeSet<PathBuf>) -> notify::Result<News> {
        if files != self.watched {
            self.running = (!files.is_empty()).then(|| start(files.clone(), context.clone()));
            self.watched = files;
        }

        let mut news = News::None;
        for report in self.running.iter().flat_map(|running| running.reports.try_iter()) {
            match report {
                Report::Started => news = News::MayHaveChanged,
                Report::Changed(name) => {
                    self.changed_names.insert(name);
                    self.last_change = Some(Instant::now());
                }
                Report::Failed(cause) => return Err(cause),
            }
        }
        if self.last_change.take_if(|moment| moment.elapsed() >= QUIET).is_some() {
            news = News::Saved(std::mem::take(&mut self.changed_names));
            // A watch dies with its folder, and the change may have been that folder going or coming back.
            self.running = (!self.watched.is_empty()).then(|| start(self.watched.clone(), context.clone()));
        } else if self.last_change.is_some() {
            context.request_repaint_after(QUIET);
        }
        Ok(news)
    }
}

/// The watch is set up on a thread of its own, because that asks the disk.
fn start(files: BTreeSet<PathBuf>, context: egui::Context) -> Running {
    let (sender, reports) = channel();
    let (keep_alive, stopped) = channel();
    let report = move |report: Report| {
        if sender.send(report).is_ok() {
            context.request_repaint();
        }
    };
    std::thread::spawn(move || match watch_until_stable(&files, &report) {
        Ok(_watcher) => {
            report(Report::Started);
            // Nothing is ever sent, so this returns when the other end is dropped.
            let _ = stopped.recv();
        }
        Err(cause) => report(Report::Failed(cause)),
    });
    Running { reports, _keep_alive: keep_alive }
}

/// A folder may appear or vanish while its watch is being set up, and the setup is then repeated.
fn watch_until_stable(
    files: &BTreeSet<PathBuf>,
    report: &(impl Fn(Report) + Clone + Send + 'static),
) -> notify::Result<RecommendedWatcher> {
    loop {
        let paths = paths_to_watch(files);
        let watcher = watch(&paths, report.clone());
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
fn watch(paths: &BTreeSet<PathBuf>, report: impl Fn(Report) + Send + 'static) -> notify::Result<RecommendedWatcher> {
    let folders: BTreeSet<&Path> = paths.iter().map(|path| files::folder(path)).collect();
    let file_names: BTreeSet<String> = paths.iter().map(|path| files::name(path)).collect();
    let folder_names: BTreeSet<String> = folders.iter().map(|folder| files::name(folder)).collect();

    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let Ok(event) = event else { return };
        let is_move_or_removal = matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
        for name in event.paths.iter().map(|path| files::name(path)) {
            let is_folder_gone = is_move_or_removal && folder_names.contains(&name);
            if is_folder_gone || (!event.kind.is_access() && file_names.contains(&name)) {
                report(Report::Changed(name));
            }
        }
    })?;
    let mut outcomes: Vec<_> =
        folders.iter().map(|folder| watcher.watch(folder, RecursiveMode::NonRecursive)).collect();
    // A far folder that was only searched may be closed to us. That is no reason to stop watching the others.
    if outcomes.iter().all(Result::is_err) {
        outcomes.pop().transpose()?;
    }
    Ok(watcher)
}
