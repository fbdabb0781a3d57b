//! The texel formats of targets, and how to interpret their values.

use wgpu::TextureFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Rgba8,
    R16,
    Rg16,
    Rgba16,
    /// The 32-bit formats cannot be filtered on every adapter: read them with `textureLoad`.
    R32,
    Rgba32,
    /// These two store the bits of floats as integers, which every adapter can render to and none rounds or flushes.
    RBits,
    RgbaBits,
    Depth,
}

impl Format {
    pub const COLOR_FORMATS: [Self; 6] = [Self::Rgba8, Self::R16, Self::Rg16, Self::Rgba16, Self::R32, Self::Rgba32];

    /// The name that WGSL has for the format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rgba8 => "rgba8unorm",
            Self::R16 => "r16float",
            Self::Rg16 => "rg16float",
            Self::Rgba16 => "rgba16float",
            Self::R32 => "r32float",
            Self::Rgba32 => "rgba32float",
            Self::RBits => "r32uint",
            Self::RgbaBits => "rgba32uint",
            Self::Depth => "depth32float",
        }
    }

    pub fn texture_format(self) -> TextureFormat {
        match self {
            Self::Rgba8 => TextureFormat::Rgba8Unorm,
            Self::R16 => TextureFormat::R16Float,
            Self::Rg16 => TextureFormat::Rg16Float,
            Self::Rgba16 => TextureFormat::Rgba16Float,
            Self::R32 => TextureFormat::R32Float,
            Self::Rgba32 => TextureFormat::Rgba32Float,
            Self::RBits => TextureFormat::R32Uint,
            Self::RgbaBits => TextureFormat::Rgba32Uint,
            Self::Depth => TextureFormat::Depth32Float,
        }
    }

    pub fn channels(self) -> usize {
        self.texture_format().components().into()
    }

    pub fn channel_bytes(self) -> usize {
        match self {
            Self::Rgba8 => 1,
            Self::R16 | Self::Rg16 | Self::Rgba16 => 2,
            Self::R32 | Self::Rgba32 | Self::RBits | Self::RgbaBits | Self::Depth => 4,
        }
    }

    pub fn texel_bytes(self) -> usize {
        self.channels() * self.channel_bytes()
    }

    /// The nearest format for an adapter that cannot render to 32-bit floats.
    pub fn half_precision(self) -> Self {
        match self {
            Self::R32 => Self::R16,
            Self::Rgba32 => Self::Rgba16,
            other => other,
        }
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::RBits | Self::RgbaBits)
    }

    pub fn is_filterable(self) -> bool {
        self.channel_bytes() < 4
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum RowOrder {
    #[default]
    TopFirst,
    /// This is OpenGL's order, in which GLSL reads what it wrote with no change.
    BottomFirst,
}

/// A target's row order, mip levels and other storage options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StorageOptions {
    pub rows: RowOrder,
    pub has_mips: bool,
    /// Whether the target is drawn as a strip of six faces, and read as a cube.
    pub is_cube: bool,
    /// Whether a later pass filters the target, which not every adapter can do to 32-bit floats.
    pub is_filtered: bool,
}

/// How the inspector shows a pass by default, as set by its entry point's `@show`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ViewMode {
    /// Display-encoded colour, shown as it is.
    #[default]
    Color,
    /// Linear light, encoded to sRGB.
    Linear,
    /// A signed field. Each sign has a colour, and a vector's direction is a hue.
    Signed,
    /// Coordinates as colours, lit to show the surface.
    Position,
    /// View-space depth, nearest brightest.
    Depth,
    /// A scalar, on a colour ramp from dark blue to pale yellow.
    Heat,
}

impl ViewMode {
    /// Whether the pass holds colours, and not data such as positions or depths.
    pub fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Linear)
    }

    pub const ALL: [Self; 6] = [Self::Color, Self::Linear, Self::Signed, Self::Position, Self::Depth, Self::Heat];

    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "color",
            Self::Linear => "linear",
            Self::Signed => "signed",
            Self::Position => "position",
            Self::Depth => "depth",
            Self::Heat => "heat",
        }
    }
}
