//! Reads the titles and authors of the shaders in a file, without compiling them.

use crate::compiler::shader::Credit;
use crate::compiler::text::heading;

/// One of the shaders in a text.
#[derive(Default)]
pub struct ListedShader {
    /// Only a text with several shaders gives them ids.
    pub id: Option<String>,
    pub credit: Credit,
}

pub fn of_only_shader(credit: Credit) -> Vec<ListedShader> {
    vec![ListedShader { id: None, credit }]
}

pub fn from_heading(text: &str) -> Vec<ListedShader> {
    of_only_shader(heading::read(text).credit)
}
