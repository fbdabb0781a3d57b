//! What the engine can put in a uniform. Each front end says which of these a name stands for.

#[derive(Clone, Debug, PartialEq)]
pub enum Feed {
    Param(String),
    /// The pass's script sets it, under this name.
    Script(String),
    Fixed(Vec<f32>),
    /// The bits of constants, which may be integers that no float can hold.
    Words(Vec<u32>),
    /// The parameter of this name while the user has set it, and else the other feed.
    UnlessSet(String, Box<Feed>),
    /// Each element of this array, or member of this struct, has a feed of its own.
    InParts,
    /// The numbers that are being dragged in the editor.
    Dragged,

    FrameSize,
    /// Width, height and 1.
    PassSize,
    /// The size of one of the pass's pixels, as a share of the whole.
    PixelSize,
    Aspect,
    /// The aspect ratio, and 1.
    SizeInHeights,
    Unit,
    /// The offset and factor that turn a row of the target into one counted from the bottom.
    RowsFromBottom,
    /// Width, height and depth of what each of these textures is bound to; zeros for nothing.
    TextureSizes(Vec<String>),
    /// 0, 0, width and height.
    TextureRect(String),
    /// A bit for each input that has a file.
    LoadedInputs,
    /// The round that a repeated pass is in, from 0.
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

    /// 0 to 1 from the top left; the centre while the pointer is not held.
    Pointer,
    SegmentCount,
    Segments,
    /// Where the pointer last was, in pixels from the bottom left.
    LastPointer,
    /// The same place, from 0 to 1. Before the pointer has been seen, both numbers are `at_first`.
    LastPointerShare {
        at_first: f32,
    },
    /// Shadertoy's `iMouse`.
    Press,

    /// The loudness of the sound's bass, middle and treble.
    Bands,
    /// The loudness as twigl works it out.
    WeightedLevel,
}

impl Feed {
    /// What is fed while the user has set nothing in its place.
    pub fn usual(&self) -> &Self {
        if let Self::UnlessSet(_, usual) = self { usual } else { self }
    }
}
