//! Who made the shaders in a file, which is found without compiling them.

use crate::shader::Credit;
use crate::text::heading;

/// One of the shaders in a text.
#[derive(Default)]
pub struct Listed {
    /// Only a text with several shaders gives them ids.
    pub id: Option<String>,
    pub credit: Credit,
}

pub fn of_only_shader(credit: Credit) -> Vec<Listed> {
    vec![Listed { id: None, credit }]
}

pub fn from_heading(text: &str) -> Vec<Listed> {
    of_only_shader(heading::read(text).credit)
}
