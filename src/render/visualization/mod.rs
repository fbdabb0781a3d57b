//! Maps a pass's values to colours, for the window and for exports.
//!
//! A [`Visualization`] is the choice of mapping, `statistics` fits its range to the data, and `blitter` draws it.

mod blitter;
mod statistics;

pub use blitter::{BlitDesc, BlitStyle, Blitter, Quad};
pub use statistics::Statistics;

use super::{Pass, PlotDesc, ViewMode};

/// How a pass's values are mapped to colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visualization {
    pub mode: ViewMode,
    /// One RGBA channel to show as grey, or `None` for all in colour.
    pub channel: Option<usize>,
    pub range: [f32; 2],
    /// With this, the pass is drawn as a function, with axes.
    pub plot: Option<PlotDesc>,
}

impl Visualization {
    pub const PLAIN: Self = Self { mode: ViewMode::Color, channel: None, range: [0.0, 1.0], plot: None };

    /// The default for a pass: colours from 0 to 1, and other data over its own range.
    pub fn default_for(pass: &Pass, statistics: Option<&Statistics>) -> Self {
        let visualization = Self { mode: pass.view_mode, ..Self::PLAIN };
        let fitted = match statistics {
            Some(statistics) if pass.value_width.is_some() => Self::of_value(pass.channels(), statistics),
            Some(statistics) if pass.needs_range() => {
                Self { range: statistics.fitted_range(visualization), ..visualization }
            }
            _ => visualization,
        };
        Self { plot: pass.plot, ..fitted }
    }

    /// The default for a traced value. Its meaning is unknown, so its statistics decide.
    fn of_value(width: usize, statistics: &Statistics) -> Self {
        const OUTLIERS: f32 = 0.002;
        const DARK_FRACTION: f32 = 0.2;
        let [low, high] = statistics.without_outliers(Self::PLAIN, OUTLIERS);
        let is_color = width >= 3 && low >= 0.0 && high <= 1.0;
        if width <= 2 && low < 0.0 && high > 0.0 {
            let signed = Self { mode: ViewMode::Signed, ..Self::PLAIN };
            Self { range: statistics.fitted_range(signed), ..signed }
        } else if is_color {
            Self::PLAIN
        } else if low < high {
            // A few large values would leave the rest dark, and sRGB encoding brightens those.
            let is_mostly_dark = width == 1 && statistics.median() < low + DARK_FRACTION * (high - low);
            let mode = if is_mostly_dark { ViewMode::Linear } else { ViewMode::Color };
            Self { mode, range: [low, high], ..Self::PLAIN }
        } else {
            Self { range: statistics.fitted_range(Self::PLAIN), ..Self::PLAIN }
        }
    }
}
