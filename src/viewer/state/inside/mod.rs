//! What the user wants to see of the inside of a pass, and what has been found there.

mod findings;
mod notes;
mod watch;

use glam::Vec2;

pub use findings::{Findings, IndexedHistory, LineSteps, NamedSteps};
pub use notes::{LineNotes, Notes};
pub use watch::Watch;

use crate::document::{Inside, Line};
use crate::loaded::LoadedDocument;

pub const MAX_PINS: usize = 4;
/// The names of the pictures that are not of a value.
pub const WORK: &str = "inside/work";
pub const FAULTS: &str = "inside/faults";

/// What the viewport shows of the selected pass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum View {
    #[default]
    Pass,
    Value,
    Work,
    Faults,
}

#[derive(Default)]
pub struct InsideState {
    pub view: View,
    /// The values that are pinned to the strip, and at most one that is not.
    pub watches: Vec<Watch>,
    /// The id of the watch that the view of a value shows.
    pub chosen: Option<u64>,
    /// The expression in the field above the code.
    pub typed: String,
    /// The line whose undefined pixels are marked.
    pub marked: Option<Line>,
    /// The step that the pinned pixel's history is shown at. Without one, it is shown at its end.
    pub step: Option<usize>,
    pub notes: Notes,
    watches_made: u64,
}

/// What the render thread is asked to find.
#[derive(Clone, Default, PartialEq)]
pub struct Wishes {
    /// The selected pass, unless that is the last.
    pub pass: Option<String>,
    pub view: View,
    pub pictures: Vec<WishedPicture>,
    /// The name of the picture in the viewport.
    pub shown: Option<String>,
    pub marked: Option<Line>,
    pub pixel: Option<Vec2>,
}

#[derive(Clone, PartialEq)]
pub struct WishedPicture {
    pub name: String,
    pub title: String,
    pub inside: Inside,
    /// The index of the only layer that can have the line.
    pub layer: Option<usize>,
}

impl InsideState {
    pub fn watch(&mut self) -> Option<&mut Watch> {
        self.watches.iter_mut().find(|watch| Some(watch.id) == self.chosen)
    }

    /// Shows a new value, in place of the one that was not pinned.
    pub fn show_new(&mut self, watch: Watch) {
        let is_same = |known: &&Watch| known.is_of_same_value(&watch);
        if let Some(id) = self.watches.iter().find(is_same).map(|known| known.id) {
            return self.show_watch(id);
        }
        // Another value of the same line is most often wanted at the same visit.
        let visit = self.watch().filter(|last| last.line() == watch.line()).and_then(|last| last.visit);
        self.watches_made += 1;
        self.watches.retain(|watch| watch.is_pinned);
        self.watches.push(Watch { id: self.watches_made, visit, ..watch });
        self.show_watch(self.watches_made);
    }

    pub fn show_watch(&mut self, id: u64) {
        self.view = View::Value;
        self.chosen = Some(id);
        self.watches.retain(|watch| watch.is_pinned || watch.id == id);
        self.typed = self.watch().map(|watch| watch.expression.clone()).unwrap_or_default();
    }

    /// Shows the picture of this name.
    pub fn show_picture(&mut self, name: &str) {
        if let Some(id) = self.watches.iter().find(|watch| watch.name() == name).map(|watch| watch.id) {
            self.show_watch(id);
        }
    }

    pub fn can_pin(&self) -> bool {
        self.watches.iter().filter(|watch| watch.is_pinned).count() < MAX_PINS
    }

    /// The name of the picture that is to be in the viewport, unless that is the pass itself.
    pub fn shown_name(&self) -> Option<String> {
        match self.view {
            View::Pass => None,
            View::Value => self.watches.iter().find(|watch| Some(watch.id) == self.chosen).map(Watch::name),
            View::Work => Some(WORK.into()),
            View::Faults => Some(FAULTS.into()),
        }
    }

    /// `pixel` is the place whose history is wanted.
    pub fn wishes(&self, loaded: &LoadedDocument, pass: Option<String>, pixel: Option<Vec2>) -> Wishes {
        let shown = self.shown_name();
        let mut pictures = Vec::new();
        for watch in self.watches.iter().filter(|watch| watch.is_pinned || shown == Some(watch.name())) {
            pictures.extend(watch.wish(&loaded.document.look));
        }
        if self.view == View::Work {
            pictures.push(WishedPicture {
                name: WORK.into(),
                title: "Operations".into(),
                inside: Inside::Cost,
                layer: None,
            });
        }
        Wishes { pass, view: self.view, pictures, shown, marked: self.marked.clone(), pixel }
    }
}

impl Wishes {
    pub fn is_empty(&self) -> bool {
        self.pictures.is_empty() && self.pixel.is_none() && self.view != View::Faults
    }
}
