//! The values that the engine can write to a uniform. Each front end maps its uniforms' names to these.

#[derive(Clone, Debug, PartialEq)]
pub enum UniformSource {
    Param(String),
    /// The pass's script sets it, under this name.
    Script(String),
    Constant(Vec<f32>),
    /// The raw bits of constants, which may be integers that a float cannot represent.
    RawWords(Vec<u32>),
    /// The named parameter if the user has set it, and otherwise the inner source.
    Overridable(String, Box<UniformSource>),
    /// An array or a struct whose elements each have their own source.
    Composite,
    /// The numbers that are being dragged in the editor.
    Dragged,

    FrameSize,
    /// Width, height and 1.
    PassSize,
    /// The size of one of the pass's pixels, in UV units.
    PixelSize,
    PixelHeight,
    Aspect,
    /// The aspect ratio, and 1.
    AspectVector,
    Unit,
    /// The offset and scale that convert a row of the target to a row counted from the bottom.
    FlipY,
    /// The width, height and depth of each of these textures, or zeros if one is unbound.
    TextureSizes(Vec<String>),
    /// The size of one texel of this texture, in UV units.
    TexelSize(String),
    /// One number for each of these textures, about the video that it shows.
    Video(VideoProperty, Vec<String>),
    /// 0, 0, width and height.
    TextureRect(String),
    /// A bit for each input that has a file.
    LoadedInputs,
    /// The iteration of a repeated pass, from 0.
    Iteration,
    IsTransparent,

    Time,
    Step,
    StepLength,
    /// As `StepLength`, but 0 in the first step.
    SinceLastStep,
    /// Year, month, day and seconds since midnight.
    Date {
        january: u8,
    },

    /// The pointer, from 0 to 1 from the top left. It is the centre while no button is held.
    Pointer,
    SegmentCount,
    Segments,
    /// Where the pointer last was, in pixels from the bottom left.
    LastPointer,
    /// The pointer's last position, from 0 to 1. Both components are `initial` until the pointer has been used.
    LastPointerNormalized {
        initial: f32,
    },
    /// Shadertoy's `iMouse`.
    ShadertoyMouse,

    /// 1 while the pointer's button is held, and otherwise 0.
    IsPointerHeld,
    /// The loudness of the sound's bass, middle and treble.
    Bands,
    /// The loudness as twigl computes it.
    WeightedLevel,
    /// The mean of the sound's spectrum, from 0 to 255, as VEDA computes it.
    MeanSpectrum,
}

/// For a texture that is not a video, the time is the scene's, and each other property is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VideoProperty {
    Time,
    Duration,
    Rate,
    FrameIndex,
    FrameCount,
}

impl UniformSource {
    /// The textures that must be bound for this source to have a value.
    pub fn textures(&self) -> &[String] {
        match self {
            Self::TextureSizes(names) | Self::Video(_, names) => names,
            Self::TextureRect(name) | Self::TexelSize(name) => std::slice::from_ref(name),
            _ => &[],
        }
    }

    /// The source that applies while the user has not overridden it.
    pub fn without_override(&self) -> &Self {
        if let Self::Overridable(_, inner) = self { inner } else { self }
    }
}
