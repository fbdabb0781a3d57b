//! Ways to look at a shader that its author did not write: another region of the frame, and another camera.

use std::fmt;
use std::str::FromStr;

use glam::Vec2;
use serde::{Deserialize, Serialize};

use super::{TextLine, TracePoint};
use crate::base::params::Range;

/// The part of the frame that is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    /// From 0 to 1, from the top left of the whole frame.
    pub center: Vec2,
    pub zoom: f32,
}

/// The variables that hold a raymarcher's ray, which the document's orbit then moves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FreeCamera {
    pub origin: RayVariable,
    pub direction: RayVariable,
    /// How far along the centre ray the pivot is. It is measured once, so that the pivot does not jump at an edge.
    pub distance: f32,
    /// The axis of the scene that yaw turns about.
    pub up: [f32; 3],
}

/// A variable, with the line that last writes it before the march.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RayVariable {
    /// The end of a file's path, or a Shadertoy tab. Without one, the line is in the pass's own file.
    pub file: Option<String>,
    pub line: usize,
    pub name: String,
}

impl Region {
    pub const WHOLE: Self = Self { center: Vec2::splat(0.5), zoom: 1.0 };
    /// Beyond this zoom, an `f32` cannot tell neighbouring pixels apart.
    pub const ZOOMS: Range = Range::logarithmic(0.01, 10_000.0);
    const MAX_CENTER: f32 = 1000.0;

    /// The position in the whole frame of a position in the region. Both run from 0 to 1.
    pub fn to_frame(self, uv: Vec2) -> Vec2 {
        if self == Self::WHOLE { uv } else { self.center + (uv - 0.5) / self.zoom }
    }

    /// Magnifies about `pivot`, and shifts by `pan`. Both are in UV units of this region.
    pub fn moved(self, magnify: f32, pivot: Vec2, pan: Vec2) -> Self {
        let zoom = Self::ZOOMS.clamp(self.zoom * magnify);
        let center = self.to_frame(pivot) - (pivot - 0.5 + pan) / zoom;
        Self { center: center.clamp(Vec2::splat(-Self::MAX_CENTER), Vec2::splat(Self::MAX_CENTER)), zoom }
    }
}

impl FromStr for Region {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
        let is_near = |coordinate: f32| coordinate.abs() <= Self::MAX_CENTER;
        match numbers.as_deref() {
            Some(&[x, y, zoom]) if is_near(x) && is_near(y) && Self::ZOOMS.clamp(zoom) == zoom => {
                Ok(Self { center: Vec2::new(x, y), zoom })
            }
            _ => {
                Err("expected X,Y,ZOOM, with the centre from 0 to 1 from the top left, and ZOOM from 0.01 to 10000"
                    .into())
            }
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{},{},{}", self.center.x, self.center.y, self.zoom)
    }
}

impl FreeCamera {
    pub fn variables(&self) -> [RayVariable; 2] {
        [self.origin.clone(), self.direction.clone()]
    }
}

impl RayVariable {
    /// The file is named without its folders, so that a PNG does not reveal them.
    pub fn at(line: &TextLine, name: &str) -> Self {
        Self { file: Some(line.text.short_name()), line: line.number, name: name.into() }
    }

    pub fn is_on(&self, line: &TextLine) -> bool {
        self.line == line.number && self.file.as_ref().is_none_or(|file| line.text.matches(file))
    }

    pub fn point(&self) -> TracePoint {
        TracePoint { file: self.file.clone(), line: self.line, ..TracePoint::default() }
    }
}

impl FromStr for RayVariable {
    type Err = String;

    /// Reads `[FILE:]LINE:NAME`.
    fn from_str(text: &str) -> Result<Self, String> {
        let (point, name) = text.rsplit_once(':').ok_or("expected [FILE:]LINE:NAME")?;
        let TracePoint { file, line, .. } = point.parse()?;
        Ok(Self { file, line, name: name.trim().into() })
    }
}

impl fmt::Display for RayVariable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`{}` on line {}", self.name, self.line)
    }
}
