//! The shape of the image, whatever the shape of the window.

use std::fmt;
use std::str::FromStr;

use glam::UVec2;

const DEFAULT_SHORT_SIDE: u32 = 720;
const MAX_SIDE: u32 = 16_384;
/// A longer image would be over [`MAX_SIDE`] at its default size.
const MAX_ASPECT: u32 = MAX_SIDE / DEFAULT_SHORT_SIDE;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FrameShape {
    #[default]
    Fill,
    /// An aspect ratio, as a width and a height in any unit.
    Ratio(UVec2),
    /// A size in pixels.
    Size(UVec2),
}

impl FrameShape {
    pub const WIDE: Self = Self::Ratio(UVec2::new(16, 9));
    /// The shapes that menus offer.
    pub const PRESETS: [Self; 6] = [
        Self::WIDE,
        Self::Ratio(UVec2::new(9, 16)),
        Self::Ratio(UVec2::ONE),
        Self::Ratio(UVec2::new(4, 5)),
        Self::Ratio(UVec2::new(4, 3)),
        Self::Ratio(UVec2::new(21, 9)),
    ];

    pub fn exact_size(self) -> Option<UVec2> {
        if let Self::Size(size) = self { Some(size) } else { None }
    }

    /// The size of an export for which no other was chosen.
    pub fn default_size(self) -> Option<UVec2> {
        self.exact_size().or(self.with_short_side(DEFAULT_SHORT_SIDE))
    }

    /// The long side is rounded to an even number, which video needs.
    pub fn with_short_side(self, length: u32) -> Option<UVec2> {
        let (Self::Ratio(shape) | Self::Size(shape)) = self else { return None };
        let scaled = shape.as_dvec2() * f64::from(length) / f64::from(shape.min_element());
        let rounded =
            |side: f64| if side.round() == f64::from(length) { length } else { 2 * (side / 2.0).round() as u32 };
        Some(UVec2::new(rounded(scaled.x), rounded(scaled.y)))
    }

    /// Whether an image of `size` has this shape, to within the rounding of its long side.
    pub fn is_shape_of(self, size: UVec2) -> bool {
        self.with_short_side(size.min_element())
            .is_some_and(|own| own.x.abs_diff(size.x) <= 1 && own.y.abs_diff(size.y) <= 1)
    }
}

impl FromStr for FrameShape {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sides = |separator: &[char]| {
            let (width, height) = text.split_once(separator)?;
            let sides = UVec2::new(width.trim().parse().ok()?, height.trim().parse().ok()?);
            (sides.min_element() >= 1 && sides.max_element() <= MAX_SIDE).then_some(sides)
        };
        match (sides(&[':']), sides(&['x', 'X', '×'])) {
            _ if text == "fill" => Ok(Self::Fill),
            (Some(ratio), _) if ratio.max_element() > MAX_ASPECT * ratio.min_element() => {
                Err(format!("one side of the frame `{text}` is over {MAX_ASPECT} times the other"))
            }
            (Some(ratio), _) => Ok(Self::Ratio(ratio)),
            (_, Some(size)) => Ok(Self::Size(size)),
            _ => Err(format!("the frame `{text}` is not W:H, WxH or fill, with whole numbers from 1 to {MAX_SIDE}")),
        }
    }
}

impl fmt::Display for FrameShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fill => write!(formatter, "fill"),
            Self::Ratio(ratio) => write!(formatter, "{}:{}", ratio.x, ratio.y),
            Self::Size(size) => write!(formatter, "{}x{}", size.x, size.y),
        }
    }
}
