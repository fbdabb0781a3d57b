//! Turning a pass's numbers into something to look at, for the window and for an export alike.

mod projector;
mod statistics;

pub use projector::{Projection, Projector, Quad, Style};
pub use statistics::Statistics;

use super::{Display, Pass};

/// How a pass's numbers become colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    pub display: Display,
    /// One of RGBA as grey, or all in colour.
    pub channel: Option<usize>,
    pub range: [f32; 2],
}

impl Lens {
    pub const PLAIN: Self = Self { display: Display::Color, channel: None, range: [0.0, 1.0] };

    /// How a pass is shown until the user chooses: colours from 0 to 1, and other data over its own range.
    pub fn usual(pass: &Pass, statistics: Option<&Statistics>) -> Self {
        let lens = Self { display: pass.display, ..Self::PLAIN };
        match statistics {
            Some(statistics) if pass.value_width.is_some() => Self::of_value(pass.channels(), statistics),
            Some(statistics) if pass.needs_range() => Self { range: statistics.fitted_range(lens), ..lens },
            _ => lens,
        }
    }

    /// Nothing says what a traced value means, so its numbers decide.
    fn of_value(width: usize, statistics: &Statistics) -> Self {
        const OUTLIERS: f32 = 0.002;
        const DARK_SHARE: f32 = 0.2;
        let [low, high] = statistics.without_outliers(Self::PLAIN, OUTLIERS);
        let is_color = width >= 3 && low >= 0.0 && high <= 1.0;
        if width <= 2 && low < 0.0 && high > 0.0 {
            let signed = Self { display: Display::Signed, ..Self::PLAIN };
            Self { range: statistics.fitted_range(signed), ..signed }
        } else if is_color {
            Self::PLAIN
        } else if low < high {
            // A few far values would leave all the rest dark, and encoding them as light lifts those.
            let is_mostly_dark = width == 1 && statistics.median() < low + DARK_SHARE * (high - low);
            let display = if is_mostly_dark { Display::Linear } else { Display::Color };
            Self { display, range: [low, high], ..Self::PLAIN }
        } else {
            Self { range: statistics.fitted_range(Self::PLAIN), ..Self::PLAIN }
        }
    }
}
