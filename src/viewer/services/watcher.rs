//! Noticing when the files of the shaders on show change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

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
    std::thread::spawn(move || match watch(&files, report.clone()) {
        Ok(_watcher) => {
            report(Report::Started);
            // Nothing is ever sent, so this returns when the other end is dropped.
            let _ = stopped.recv();
        }
        Err(cause) => report(Report::Failed(cause)),
    });
    Running { reports, _keep_alive: keep_alive }
}

/// Folders are watched, and not files, since an editor that saves by renaming makes a new file each time.
fn watch(files: &BTreeSet<PathBuf>, report: impl Fn(Report) + Send + 'static) -> notify::Result<RecommendedWatcher> {
    let link_targets: Vec<PathBuf> = files.iter().filter_map(|file| file.canonicalize().ok()).collect();
    let mut folders = BTreeSet::new();
    let mut names = BTreeSet::new();
    for file in files.iter().chain(&link_targets) {
        // For a file whose folder is missing too, the folder that is there is watched for that one to appear.
        let has_folder = |path: &&Path| files::folder(path).is_dir();
        if let Some(path) = file.ancestors().find(has_folder) {
            folders.insert(files::folder(path));
            names.insert(files::name(path));
        }
    }

    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let Ok(event) = event else { return };
        for name in event.paths.iter().map(|path| files::name(path)) {
            if !event.kind.is_access() && names.contains(&name) {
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
