//! What a front end puts into a program, so that its module can be traced: the same two marks in both languages.
//!
//! Each statement starts with a call of [`LINE_MARK`]. An expression that is to be shown is stored in a variable
//! called [`SHOWN`]. `trace` gives these their meaning.

use std::ops::Range;

use super::Program;
use crate::error::Result;
use crate::system::progress::Progress;

/// This function's argument is the offset in the source at which a line starts.
pub const LINE_MARK: &str = "line_shaderscope";
/// The argument that says that what follows is not the author's code.
pub const NO_LINE: u32 = u32::MAX;
pub const SHOWN: &str = "shown_shaderscope";

/// An expression, and where it is to be worked out.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// The line's place in the source.
    pub line: Range<usize>,
    pub aim: Aim,
    pub expression: String,
}

/// Which of a line's statements is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Last,
    /// The one that is at this offset of the source.
    At(usize),
    /// The one that runs whenever the line does.
    Whole,
}

/// What a variable of a module is to the author.
#[derive(Clone, Debug, PartialEq)]
pub enum Naming {
    Authors(String),
    /// The variable was made by a compiler, or by us.
    Hidden,
    /// The variable is never written. It is read only to give other variables their zeros.
    Zeros,
}

/// A program that can be compiled again with marks.
pub trait Markable: Send + Sync {
    /// Returns `None` if there is a probe, and its line has no statement in this program.
    fn marked(&self, probe: Option<&Probe>, progress: &Progress) -> Result<Option<Program>>;

    fn naming(&self, variable: &str) -> Naming;
}
