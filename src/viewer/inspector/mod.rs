//! The pass inspector. All of it derives from a frame's list of passes: no scene has code here.

mod details;
mod highlight;
mod plots;
mod probe;
mod statistics;
mod strip;
mod zoom;

use std::collections::HashMap;

pub use details::{details, source_window};
pub use probe::markers;
pub use strip::{STRIP_HEIGHT, strip};

use self::probe::Probe;
use self::statistics::Surveyor;
use self::zoom::Zoom;
use super::app::{App, POLLING};
use super::screen::Lens;
use crate::render::{Display, DrawnPass, Frame};

#[derive(Default)]
pub struct Inspector {
    pub is_open: bool,
    /// `None` follows the last pass, whatever that is called.
    pub selected: Option<String>,
    pub zoom: Zoom,
    pub probe: Probe,
    pub surveyor: Surveyor,
    /// The ways of showing passes that the user has changed.
    lenses: HashMap<String, Lens>,
    shows_source: bool,
    /// The pass that the strip last brought into view.
    scrolled_to: Option<(String, usize)>,
}

impl Inspector {
    pub fn opened_on(pass: Option<String>) -> Self {
        Self { is_open: pass.is_some(), selected: pass, ..Self::default() }
    }

    pub fn forget_scene(&mut self) {
        *self = Self {
            is_open: self.is_open,
            shows_source: self.shows_source,
            selected: self.selected.take(),
            ..Self::default()
        };
    }

    pub fn selected_in<'f>(&self, frame: &'f Frame) -> Option<&'f DrawnPass> {
        self.selected.as_ref().and_then(|name| frame.pass(name).ok()).or(frame.passes.last())
    }

    /// As the user set it. Until then colours run from 0 to 1, and other data over its own range.
    pub fn lens(&self, drawn: &DrawnPass) -> Lens {
        self.lenses.get(&drawn.pass.name).copied().unwrap_or_else(|| {
            let lens = Lens { display: drawn.pass.display, ..Lens::PLAIN };
            match (lens.display, self.surveyor.of(&drawn.pass.name)) {
                (Display::Color | Display::Linear, _) | (_, None) => lens,
                (_, Some(statistics)) => Lens { range: statistics.fitted_range(lens), ..lens },
            }
        })
    }
}

impl App {
    /// Starts and collects the readbacks that the inspector's panels show.
    pub fn update_inspector(&mut self, frame: &Frame) {
        let (gpu, inspector) = (self.stage.gpu().clone(), &mut self.inspector);
        let Some(selected) = inspector.selected_in(frame) else { return };
        let probed = inspector.probe.update(&gpu, frame, selected);
        let surveyed = inspector.surveyor.update(&gpu, frame, selected);
        if self.notices.check(probed.and_then(|probed| Ok(probed | surveyed?))) == Some(true) {
            self.context.request_repaint_after(POLLING);
        }
    }
}
