//! Lists the shaders in the folder being browsed, and again whenever its files change.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{RecursiveMode, Watcher};

use crate::dialects;
use crate::dry_run;
use crate::system::files::Stamp;
use crate::viewer::state::browser::{Browser, Entry};

/// A large folder is shown as it is read, this often.
const PROGRESS_EVERY: Duration = Duration::from_millis(250);
/// Changes come in bursts.
const QUIET: Duration = Duration::from_millis(200);

enum Signal {
    Changed,
    Stop,
}

#[derive(Default)]
pub struct Scanner(Option<Running>);

struct Running {
    folder: PathBuf,
    signals: Sender<Signal>,
    /// All found so far, and whether that is all.
    lists: Receiver<(Vec<Entry>, bool)>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.signals.send(Signal::Stop);
    }
}

impl Scanner {
    /// Says whether the shelf's list is new.
    pub fn poll(&mut self, context: &egui::Context, browser: &mut Browser) -> bool {
        if self.0.as_ref().map(|running| &running.folder) != browser.folder.as_ref() {
            self.0 = browser.folder.clone().map(|folder| start(folder, context.clone()));
        }
        let latest = self.0.iter().flat_map(|running| running.lists.try_iter()).last();
        latest.map(|(entries, is_whole)| browser.set_entries(entries, is_whole)).is_some()
    }
}

fn start(folder: PathBuf, context: egui::Context) -> Running {
    let ((signals, heard), (sender, lists)) = (channel(), channel());
    let (changes, root) = (signals.clone(), folder.clone());
    std::thread::spawn(move || {
        let on_event = move |event: notify::Result<notify::Event>| {
            event.is_ok_and(|event| !event.kind.is_access()).then(|| changes.send(Signal::Changed));
        };
        // A folder that cannot be watched is listed all the same.
        let mut watcher = notify::recommended_watcher(on_event);
        let _ = watcher.as_mut().map(|watcher| watcher.watch(&root, RecursiveMode::Recursive));
        let deliver = |entries, is_whole| sender.send((entries, is_whole)).inspect(|()| context.request_repaint()).ok();
        let mut known = HashMap::new();
        while scan(&root, &mut known, &deliver).is_some() && matches!(heard.recv(), Ok(Signal::Changed)) {
            std::thread::sleep(QUIET);
            if heard.try_iter().any(|signal| matches!(signal, Signal::Stop)) {
                break;
            }
        }
    });
    Running { folder, signals, lists }
}

type Known = HashMap<PathBuf, (Option<Stamp>, Vec<Entry>)>;

/// Reads only the files that `known` lacks or has an older saving of. `None` once nobody listens.
fn scan(folder: &Path, known: &mut Known, deliver: &dyn Fn(Vec<Entry>, bool) -> Option<()>) -> Option<()> {
    let (mut before, mut all, mut last_delivery) = (std::mem::take(known), Vec::new(), Instant::now());
    let is_first = before.is_empty();
    for path in dry_run::candidates_in(folder) {
        let stamp = Stamp::of(&path);
        let read = || {
            (
                stamp,
                dialects::shaders_in(&path)
                    .into_iter()
                    .map(|(path, credit)| Entry::new(path, credit, folder))
                    .collect(),
            )
        };
        let listed = before.remove(&path).filter(|(old, _)| *old == stamp).unwrap_or_else(read);
        all.extend(listed.1.iter().cloned());
        known.insert(path, listed);
        if is_first && last_delivery.elapsed() > PROGRESS_EVERY {
            deliver(all.clone(), false)?;
            last_delivery = Instant::now();
        }
    }
    deliver(all, true)
}
