//! `shaderscope format`.

use std::path::Path;

use super::arguments::Format;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::text_encoding::{self, TextEncoding};
use crate::base::system::{atomic, files};
use crate::compiler::glsl::expand_macros;
use crate::compiler::shader::{Language, ShaderFile, SourceMap};
use crate::compiler::text::json;
use crate::editor::format::format;
use crate::scene::hosts::{self, MAX_JSON_BYTES};

/// A file that fails does not stop the others.
pub fn run(arguments: &Format) -> Result<()> {
    let mut failed = 0;
    let mut changed = 0;
    for path in &arguments.files {
        match format_file(path, arguments) {
            Ok(has_changed) => changed += usize::from(has_changed),
            Err(error) if arguments.files.len() == 1 => return Err(error),
            Err(error) => {
                super::print_message(&format!("error: {error}"));
                failed += 1;
            }
        }
    }
    let count = arguments.files.len();
    if failed > 0 {
        Err(Error::Failed(format!("{failed} of {count} files could not be formatted")))
    } else if arguments.check && changed > 0 {
        Err(Error::Failed(format!("{changed} of {count} files would change")))
    } else {
        Ok(())
    }
}

/// Returns whether the formatted text differs from the file's.
fn format_file(path: &Path, arguments: &Format) -> Result<bool> {
    let bytes = files::read(path, MAX_JSON_BYTES)?;
    if files::ascii_compatible(&bytes).contains(&0) {
        return Err(Error::file(path, "this is not a text file"));
    }
    let encoding = TextEncoding::of(&bytes);
    let old = encoding.decode(&bytes);
    let new = formatted(path, &old, arguments.expand_macros)?;

    let has_changed = new != old;
    if arguments.check {
        if has_changed {
            super::print(&path.display().to_string())?;
        }
    } else if !arguments.write {
        super::write_out(new.as_bytes())?;
    } else if has_changed {
        let bytes = encoding.encode(&new).map_err(|letter| format!("its encoding has no `{letter}`")).in_file(path)?;
        atomic::save(path, &bytes)?;
    }
    Ok(has_changed)
}

fn formatted(path: &Path, whole: &str, expands_macros: bool) -> Result<String> {
    let format_text = |tab: Option<&str>, text: &str, prelude: &str| {
        let language = hosts::language_of(path, text);
        let text =
            if expands_macros && language == Language::Glsl { expand_macros(text, prelude) } else { text.into() };
        format(&text, language).map_err(|error| {
            let mut source = SourceMap::default();
            source.add(ShaderFile { path: path.into(), tab: tab.map(String::from), text });
            source.error(error)
        })
    };
    if json::is_json(whole) {
        return hosts::map_tabs(path, whole, |title, code, common| format_text(Some(title), code, common));
    }
    let text = format_text(None, &text_encoding::normalized(whole), "")?;
    Ok(text_encoding::with_line_ends_of(whole, &text))
}
