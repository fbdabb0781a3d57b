//! The state of the trace views: what the user wants to see inside a pass, and the results.
//!
//! [`TraceState`] produces the [`TraceRequests`] for the render thread, which answers with `results`.

mod line_notes;
mod results;
mod watch;

use glam::Vec2;

pub use line_notes::{LineNoteMap, LineNotes};
pub use results::{IndexedHistory, LineSteps, NamedSteps, TraceResults};
pub use watch::Watch;

use crate::document::{Plot, TextLine, TraceView};
use crate::scene::loaded::LoadedDocument;

pub const MAX_PINS: usize = 4;
/// The names of the images that do not show a value.
pub const COST: &str = "inside/work";
pub const FUNCTION: &str = "inside/function";
pub const FAULTS: &str = "inside/faults";

/// What the viewport shows of the selected pass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TraceViewKind {
    #[default]
    Pass,
    Value,
    Cost,
    Faults,
    Function,
}

#[derive(Default)]
pub struct TraceState {
    pub view: TraceViewKind,
    /// The values that are pinned to the strip, and at most one that is not.
    pub watches: Vec<Watch>,
    /// The id of the watch that the value view shows.
    pub selected_watch: Option<u64>,
    /// The expression in the field above the code.
    pub typed: String,
    /// The line whose undefined pixels are highlighted.
    pub highlighted: Option<TextLine>,
    /// The selected step of the pinned pixel's history, or `None` for its end.
    pub step: Option<usize>,
    /// The name of the function that the function view draws, and which part of it.
    pub function: Option<(String, Plot)>,
    /// Whether a line's share leaves out the functions that it calls.
    pub shows_own_cost: bool,
    pub notes: LineNoteMap,
    watch_count: u64,
}

/// What the render thread is asked to trace.
#[derive(Clone, Default, PartialEq)]
pub struct TraceRequests {
    /// The selected pass, unless that is the last.
    pub pass: Option<String>,
    pub view: TraceViewKind,
    pub images: Vec<RequestedImage>,
    /// The name of the image in the viewport.
    pub shown: Option<String>,
    pub highlighted: Option<TextLine>,
    pub pixel: Option<Vec2>,
}

#[derive(Clone, PartialEq)]
pub struct RequestedImage {
    pub name: String,
    pub title: String,
    pub view: TraceView,
    /// The index of the only layer that can have the line.
    pub layer: Option<usize>,
}

impl TraceState {
    pub fn watch(&mut self) -> Option<&mut Watch> {
        self.watches.iter_mut().find(|watch| Some(watch.id) == self.selected_watch)
    }

    /// Shows a new value, instead of the one that was not pinned.
    pub fn show_new(&mut self, watch: Watch) {
        let is_same = |known: &&Watch| known.is_of_same_value(&watch);
        if let Some(id) = self.watches.iter().find(is_same).map(|known| known.id) {
            return self.show_watch(id);
        }
        // Another value of the same line is most often wanted at the same visit.
        let visit = self.watch().filter(|last| last.line() == watch.line()).and_then(|last| last.visit);
        self.watch_count += 1;
        self.watches.retain(|watch| watch.is_pinned);
        self.watches.push(Watch { id: self.watch_count, visit, ..watch });
        self.show_watch(self.watch_count);
    }

    pub fn show_watch(&mut self, id: u64) {
        self.view = TraceViewKind::Value;
        self.selected_watch = Some(id);
        self.watches.retain(|watch| watch.is_pinned || watch.id == id);
        self.typed = self.watch().map(|watch| watch.expression.clone()).unwrap_or_default();
    }

    /// Shows the image of this name.
    pub fn show_image(&mut self, name: &str) {
        if let Some(id) = self.watches.iter().find(|watch| watch.name() == name).map(|watch| watch.id) {
            self.show_watch(id);
        }
    }

    /// The plot, while the function view is shown.
    pub fn plot(&mut self) -> Option<&mut Plot> {
        self.function.as_mut().filter(|_| self.view == TraceViewKind::Function).map(|(_, plot)| plot)
    }

    pub fn can_pin(&self) -> bool {
        self.watches.iter().filter(|watch| watch.is_pinned).count() < MAX_PINS
    }

    /// The name of the image that is to be in the viewport, unless that is the pass itself.
    pub fn shown_name(&self) -> Option<String> {
        match self.view {
            TraceViewKind::Pass => None,
            TraceViewKind::Value => {
                self.watches.iter().find(|watch| Some(watch.id) == self.selected_watch).map(Watch::name)
            }
            TraceViewKind::Cost => Some(COST.into()),
            TraceViewKind::Faults => Some(FAULTS.into()),
            TraceViewKind::Function => Some(FUNCTION.into()),
        }
    }

    /// `pixel` is the position whose history is wanted.
    pub fn requests(&self, loaded: &LoadedDocument, pass: Option<String>, pixel: Option<Vec2>) -> TraceRequests {
        let shown = self.shown_name();
        let mut images = Vec::new();
        for watch in self.watches.iter().filter(|watch| watch.is_pinned || shown == Some(watch.name())) {
            images.extend(watch.request(&loaded.document.composition));
        }
        if self.view == TraceViewKind::Cost {
            images.push(RequestedImage {
                name: COST.into(),
                title: "Operations".into(),
                view: TraceView::Cost,
                layer: None,
            });
        }
        if let Some((name, plot)) = self.function.clone().filter(|_| self.view == TraceViewKind::Function) {
            let title = name.clone();
            images.push(RequestedImage {
                name: FUNCTION.into(),
                title,
                view: TraceView::Function { name, plot },
                layer: None,
            });
        }
        TraceRequests { pass, view: self.view, images, shown, highlighted: self.highlighted.clone(), pixel }
    }
}

impl TraceRequests {
    pub fn is_empty(&self) -> bool {
        self.images.is_empty() && self.pixel.is_none() && self.view != TraceViewKind::Faults
    }
}
