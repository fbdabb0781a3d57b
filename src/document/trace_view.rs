//! The debug views that can be drawn instead of a pass.

use std::num::NonZeroU32;
use std::path::Path;
use std::str::FromStr;

use glam::Vec2;
use serde::{Deserialize, Serialize};

use crate::base::math::axis::Axis;
use crate::base::params::Range;
use crate::base::system::files;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "view", rename_all = "lowercase")]
pub enum TraceView {
    /// The pass itself, in the inspector's colours and stretched over the frame.
    Pass,
    /// The value of an expression on a line. `visit` selects one execution of the line, and defaults to the last.
    Value { at: TracePoint, expression: String, visit: Option<NonZeroU32> },
    /// How often each pixel runs a line.
    Visits { at: TracePoint },
    /// How many operations each pixel takes.
    Cost,
    /// A function of a `float` as a graph, of a `vec2` as a field, or of a `vec3` as a slice.
    Function { name: String, plot: Plot },
}

/// The part of a function's domain that is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    /// A slice is the plane on which this coordinate equals `offset`.
    pub plane: Axis,
    pub offset: f32,
    /// Half the frame's height, in the function's units.
    pub extent: f32,
    pub center: [f32; 2],
    /// Whether to mark where the gradient is over 1.
    pub marks_steep: bool,
}

impl Plot {
    pub const DEFAULT: Self = Self { plane: Axis::Z, offset: 0.0, extent: 2.0, center: [0.0; 2], marks_steep: true };
    pub const EXTENTS: Range = Range::logarithmic(1e-4, 1e6);

    /// The indices of the coordinates that run to the right, upwards and across the plane.
    pub fn axes(self, argument_width: usize) -> [usize; 3] {
        match self.plane {
            Axis::X if argument_width == 3 => [2, 1, 0],
            Axis::Y if argument_width == 3 => [0, 2, 1],
            _ => [0, 1, 2],
        }
    }

    /// The coordinates at `uv`, from the top left of a frame of this aspect ratio.
    pub fn at(self, uv: Vec2, aspect: f32) -> Vec2 {
        Vec2::from(self.center) + 2.0 * self.extent * (uv - 0.5) * Vec2::new(aspect, -1.0)
    }

    /// The distance between grid lines.
    pub fn grid_step(self) -> f32 {
        10.0_f32.powf((self.extent / 1.5).log10().floor())
    }
}

/// A line of a shader, as a user names it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    /// The end of a file's path, or a Shadertoy tab. Without one, the line is in the pass's own file.
    pub file: Option<String>,
    /// The first line is 1.
    pub line: usize,
    /// A byte offset in the line, from 0, which selects one of several statements.
    pub column: Option<usize>,
    /// Whether the expression is the code that starts at `column`, whose value is captured where it is evaluated.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_in_place: bool,
}

impl TraceView {
    /// Removes the folders from the path, so that a PNG does not reveal the user's home folder.
    pub fn without_folders(mut self) -> Self {
        if let Self::Value { at, .. } | Self::Visits { at } = &mut self
            && let Some(file) = at.file.as_mut().filter(|file| Path::new(file).is_absolute())
        {
            *file = files::name(Path::new(file));
        }
        self
    }
}

impl FromStr for TracePoint {
    type Err = String;

    /// Reads `[FILE:]LINE`.
    fn from_str(text: &str) -> Result<Self, String> {
        let (file, line) = match text.rsplit_once(':') {
            Some((file, line)) => (Some(file.to_owned()), line),
            None => (None, text),
        };
        match line.trim().parse() {
            Ok(line @ 1..) => Ok(Self { file, line, ..Self::default() }),
            _ => Err("expected LINE or FILE:LINE, with the first line as 1".into()),
        }
    }
}

impl std::fmt::Display for TracePoint {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.file {
            Some(file) => write!(out, "{file}:{}", self.line),
            None => write!(out, "{}", self.line),
        }
    }
}
