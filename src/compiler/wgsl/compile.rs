//! Parsing and validation with naga, with errors located in the author's own file.

use std::ops::Range;

use naga::front::wgsl::{ParseError, parse_str};
use naga::valid::ModuleInfo;
use naga::{AddressSpace, Module, ResourceBinding, Span};

use crate::compiler::glsl::mistakes;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::{Language, SourceError, SourceMap, instead_of, validate};

pub fn compile(source: &SourceMap) -> Result<(Module, ModuleInfo), SourceError> {
    let mut module = parse_str(&source.text).map_err(|error| parse_error(source, &error))?;
    number_bindings(&mut module);
    let info = validate(&module).map_err(|invalid| error_at(source, &invalid.spans, invalid.cause))?;
    Ok((module, info))
}

/// Compiles text that we have rewritten, in which an error's location would be of no use to the author.
pub fn compile_rewritten(text: &str) -> Result<(Module, ModuleInfo), String> {
    let mut module = parse_str(text).map_err(|error| error.message().to_owned())?;
    number_bindings(&mut module);
    let info = validate(&module).map_err(|invalid| invalid.cause)?;
    Ok((module, info))
}

/// We number the bindings ourselves, so that shared files never clash with a scene's own.
fn number_bindings(module: &mut Module) {
    for (handle, variable) in module.global_variables.iter_mut() {
        if matches!(variable.space, AddressSpace::Uniform | AddressSpace::Handle | AddressSpace::Storage { .. }) {
            variable.binding = Some(ResourceBinding { group: 0, binding: handle.index() as u32 });
        }
    }
}

fn parse_error(source: &SourceMap, error: &ParseError) -> SourceError {
    let spans: Vec<Span> = error.labels().map(|(span, _)| span).collect();
    if let Some(mistake) = common_mistake(source, error.message(), &spans) {
        return mistake;
    }
    let mut parts = vec![error.message().to_owned()];
    parts.extend(error.notes().map(String::from));
    parts.extend(hint(source, error.message(), &spans));
    error_at(source, &spans, parts.join("; "))
}

/// Advice for errors that are typical of WGSL written for another program.
fn hint(source: &SourceMap, message: &str, spans: &[Span]) -> Option<String> {
    if message.starts_with("redefinition") {
        return clash_hint(source, spans);
    }
    if message.starts_with("no definition") || message.starts_with("invalid field accessor") {
        let name = message.split('`').nth(1)?;
        return instead_of(name).map(String::from).or_else(|| suggestion(source, name));
    }
    let offending_text = &source.text[spans.first()?.to_range()?];
    if offending_text.starts_with('#') {
        return Some(
            "WGSL has no preprocessor here: write //! @use(file.wgsl) for #import, and `const` for #define".into(),
        );
    }
    None
}

/// Says where the other declaration of a name is, since the author may never have seen it.
fn clash_hint(source: &SourceMap, spans: &[Span]) -> Option<String> {
    let other = starts(spans).into_iter().find(|&start| !source.is_in_scene_file(start))?;
    let owner = source.file_at(other).and_then(|(_, file)| file.path.file_stem()?.to_str());
    Some(match owner {
        Some("prelude") => {
            "the prelude, which every scene gets, has that name: rename yours, or use the prelude's".into()
        }
        Some(file) => format!("`{file}`, which this scene uses, has that name: rename yours"),
        None => "that name is made from a @choices or an @input: rename yours".into(),
    })
}

fn starts(spans: &[Span]) -> Vec<usize> {
    spans.iter().filter_map(|span| span.to_range()).map(|range| range.start).collect()
}

/// Reports an error at the first of `spans` in the scene's own file, or else at the first of all.
fn error_at(source: &SourceMap, spans: &[Span], cause: String) -> SourceError {
    let ranges: Vec<_> = spans.iter().filter_map(|span| span.to_range()).collect();
    let own = ranges.iter().find(|range| source.is_in_scene_file(range.start));
    match own.or(ranges.first()) {
        Some(range) => SourceError { end: Some(range.end), ..SourceError::at(range.start, cause) },
        None => SourceError::in_file(cause),
    }
}

/// An unfinished file, for which naga would blame the next one, or a missing semicolon, for which it blames the next
/// line.
fn common_mistake(source: &SourceMap, message: &str, spans: &[Span]) -> Option<SourceError> {
    let start = spans.first()?.to_range()?.start;
    let (expected, _) = message.strip_prefix("expected")?.split_once("found")?;
    let code_of = |span: &Range<usize>| tokens::tokenize(&source.text[span.clone()], span.start);
    let mut files = source.texts().map(|(_, span)| span).filter(|span| span.start <= start);
    if let Some(unfinished) = files.find_map(|span| mistakes::unfinished(&code_of(&span))) {
        return Some(unfinished);
    }
    let mut read_so_far = code_of(&source.file_at(start)?.0);
    read_so_far.retain(|token| token.offset <= start);
    mistakes::missing_semicolon(&read_so_far).filter(|_| expected.contains(';'))
}

fn suggestion(source: &SourceMap, name: &str) -> Option<String> {
    let names = tokens::tokenize(&source.text, 0).into_iter().filter(Token::is_name);
    mistakes::suggestion(name, names.map(|token| token.text.into()), Language::Wgsl)
}
