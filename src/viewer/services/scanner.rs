//! Lists the shaders in the folder being browsed, and again whenever its files change.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SendError, Sender, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::base::system::files::{self, FileStamp};
use crate::export::dry_run;
use crate::scene::hosts;
use crate::viewer::state::browser::{Browser, BrowserEntry};

/// How often a partial listing of a large folder is delivered.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// Changes come in bursts, so a scan waits this long after the first.
const DEBOUNCE: Duration = Duration::from_millis(200);

enum Signal {
    Changed,
    Stop,
}

/// The shaders that have been found so far.
struct Listing {
    entries: Vec<BrowserEntry>,
    is_complete: bool,
}

pub struct Scanner {
    /// The viewer's own cache. It may be inside the browsed folder, and drawing a thumbnail changes it.
    cache: PathBuf,
    running: Option<ScanThread>,
}

struct ScanThread {
    folder: PathBuf,
    signals: Sender<Signal>,
    listings: Receiver<Listing>,
}

impl Drop for ScanThread {
    fn drop(&mut self) {
        // The thread may have ended already.
        let _ = self.signals.send(Signal::Stop);
    }
}

impl Scanner {
    pub fn new(cache: PathBuf) -> Self {
        Self { cache, running: None }
    }

    /// Returns whether the browser's list has changed.
    pub fn poll(&mut self, context: &egui::Context, browser: &mut Browser) -> bool {
        if self.running.as_ref().map(|running| &running.folder) != browser.folder.as_ref() {
            self.running = browser.folder.clone().map(|folder| self.start(folder, context));
        }
        let Some(running) = &self.running else { return false };
        let Some(latest) = running.listings.try_iter().last() else { return false };
        browser.set_entries(latest.entries, latest.is_complete);
        true
    }

    fn start(&self, folder: PathBuf, context: &egui::Context) -> ScanThread {
        let (signals, receiver) = channel();
        let (sender, listings) = channel();
        let running = ScanThread { folder: folder.clone(), signals: signals.clone(), listings };
        let cache = self.cache.clone();
        let context = context.clone();
        std::thread::spawn(move || {
            let root = ScanRoot::new(folder, &cache);
            // A folder that cannot be watched is listed all the same.
            let _watcher = root.clone().watch(signals);
            let mut scan = Scan { root, known: BTreeMap::new(), sender, context };
            while scan.run().is_ok() && wait_for_change(&receiver) {}
        });
        running
    }
}

/// Returns false if the scanner is to stop.
fn wait_for_change(signals: &Receiver<Signal>) -> bool {
    if !matches!(signals.recv(), Ok(Signal::Changed)) {
        return false;
    }
    std::thread::sleep(DEBOUNCE);
    signals.try_iter().all(|signal| matches!(signal, Signal::Changed))
}

/// The browsed folder, without the parts that cannot hold the user's shaders.
#[derive(Clone)]
struct ScanRoot {
    folder: PathBuf,
    /// Some systems report changes under the canonical path.
    canonical_folder: PathBuf,
    /// The cache's path relative to the folder, if it is inside it.
    cache: Option<PathBuf>,
}

impl ScanRoot {
    fn new(folder: PathBuf, cache: &Path) -> Self {
        let canonical_folder = files::canonical(&folder);
        // The cache folder may not exist yet, so its parent is canonicalized instead.
        let canonical_cache = files::canonical(files::folder(cache)).join(files::name(cache));
        let cache = canonical_cache.strip_prefix(&canonical_folder).ok().map(Path::to_owned);
        Self { folder, canonical_folder, cache }
    }

    fn contains(&self, path: &Path) -> bool {
        let Ok(inner) = path.strip_prefix(&self.folder).or(path.strip_prefix(&self.canonical_folder)) else {
            return true;
        };
        let is_in_cache = self.cache.as_ref().is_some_and(|cache| inner.starts_with(cache));
        !is_in_cache && !inner.iter().any(dry_run::is_skipped)
    }

    fn watch(self, signals: Sender<Signal>) -> notify::Result<RecommendedWatcher> {
        let folder = self.folder.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let Ok(event) = event else { return };
            let is_relevant = event.need_rescan() || event.paths.iter().any(|path| self.contains(path));
            if is_relevant && !event.kind.is_access() {
                // The scanner may have stopped.
                let _ = signals.send(Signal::Changed);
            }
        })?;
        // A watch that fails on one subfolder still covers those before it.
        let _ = watcher.watch(&folder, RecursiveMode::Recursive);
        Ok(watcher)
    }
}

struct Scan {
    root: ScanRoot,
    known: BTreeMap<PathBuf, KnownFile>,
    sender: Sender<Listing>,
    context: egui::Context,
}

struct KnownFile {
    stamp: Option<FileStamp>,
    canonical_path: PathBuf,
    entries: Vec<BrowserEntry>,
    /// The other files that it runs as passes, by their canonical paths.
    pass_files: Vec<PathBuf>,
}

impl Scan {
    /// Lists the folder, reading only the files that are new or have changed. Fails once the receiver is dropped.
    fn run(&mut self) -> Result<(), SendError<Listing>> {
        let mut before = std::mem::take(&mut self.known);
        let is_first_scan = before.is_empty();
        let mut last_delivery = Instant::now();
        for path in dry_run::candidates_in(&self.root.folder) {
            if !self.root.contains(&path) {
                continue;
            }
            let stamp = FileStamp::of(&path);
            let file = match before.remove(&path) {
                Some(known) if known.stamp == stamp => known,
                _ => self.read(&path, stamp),
            };
            self.known.insert(path, file);

            if is_first_scan && last_delivery.elapsed() > PROGRESS_INTERVAL {
                self.deliver(Listing { entries: self.entries(), is_complete: false })?;
                last_delivery = Instant::now();
            }
        }
        self.deliver(Listing { entries: self.entries(), is_complete: true })
    }

    fn read(&self, path: &Path, stamp: Option<FileStamp>) -> KnownFile {
        let canonical_path = files::canonical(path);
        let mut file = KnownFile { stamp, canonical_path, entries: Vec::new(), pass_files: Vec::new() };
        for shader in hosts::shaders_in(path) {
            file.entries.push(BrowserEntry::new(shader.path, shader.credit, &self.root.folder));
            file.pass_files = shader.pass_files;
        }
        file.pass_files.retain(|other| *other != file.canonical_path);
        file
    }

    /// The shaders that are not a buffer of another. Files that only read each other are all listed.
    fn entries(&self) -> Vec<BrowserEntry> {
        let passes_of: HashMap<_, _> =
            self.known.values().map(|file| (&file.canonical_path, &file.pass_files)).collect();
        let named: HashSet<&PathBuf> = passes_of.values().copied().flatten().collect();
        let mut unvisited: Vec<&PathBuf> = passes_of.keys().copied().filter(|path| !named.contains(path)).collect();
        let mut buffers = HashSet::new();
        while let Some(path) = unvisited.pop() {
            let passes = passes_of.get(path).copied().into_iter().flatten();
            unvisited.extend(passes.filter(|pass| buffers.insert(*pass)));
        }
        let listed = self.known.values().filter(|file| !buffers.contains(&file.canonical_path));
        listed.flat_map(|file| file.entries.clone()).collect()
    }

    fn deliver(&self, mut listing: Listing) -> Result<(), SendError<Listing>> {
        listing.entries.sort_by_cached_key(|entry| entry.title.to_lowercase());
        self.sender.send(listing)?;
        self.context.request_repaint();
        Ok(())
    }
}
