//! A pass as its author wrote it, for the targets that take Shadertoy's GLSL. Only the lines of its sliders change.

use std::collections::HashSet;
use std::ops::Range;

use super::effect::Layer;
use super::stage::{StageReader, value_span};
use crate::compiler::glsl::tokens::{self, NOWHERE, Token};
use crate::compiler::glsl::{FileId, SourceFiles, Unit, VertexCode, changed_literal, is_host_directive};
use crate::compiler::syntax::tree::{Statement, Storage};
use crate::compiler::syntax::types::SymbolId;
use crate::render::Draw;

/// A span of the source, and its replacement.
pub type Edit = (Range<usize>, String);

/// Whether the pass is a `mainImage` that needs nothing from its host but uniforms. `entry` is its function `shade`.
pub fn is_possible(reader: &StageReader<'_>, unit: &Unit, entry: SymbolId) -> bool {
    let Some(stage) = &reader.latest else { return false };
    let module = &reader.parser.module;
    let is_from_host = |item: &Statement| {
        let symbol = match item {
            Statement::Function(symbol, _) => Some(*symbol),
            _ => item.declared(),
        };
        symbol.is_some_and(|symbol| {
            let own = &module.symbols[symbol];
            let is_own_uniform = own.storage == Storage::Uniform
                && !reader
                    .uniforms
                    .iter()
                    .any(|bound| bound.symbol == symbol && bound.uniform.name.contains(['[', '.']));
            symbol != entry && ((own.offset == NOWHERE && !is_own_uniform) || own.name == "mainFragment")
        })
    };
    let uses_host_macro =
        stage.macros.iter().any(|known| known.offset == NOWHERE && known.is_used && known.name != "HW_PERFORMANCE");
    let lines: HashSet<&Range<usize>> = stage.active_lines.iter().collect();
    unit.vertex == VertexCode::None
        && !module.needs_desktop_glsl
        && !module.items.iter().any(is_from_host)
        && !uses_host_macro
        && stage.outputs.is_empty()
        && lines.len() == stage.active_lines.len()
}

/// The edits that give the draw's constants their tuned values.
pub fn tuned_constants(layer: &Layer<'_>, draw: &Draw) -> Vec<Edit> {
    let (Some(glsl), Some(index)) = (layer.glsl(), layer.program_index(draw)) else { return Vec::new() };
    let mut edits = Vec::new();
    for control in glsl.unit(index).1 {
        let Some(literal) = changed_literal(control.constant.ty, &control.param, &layer.values) else { continue };
        let spans = control.constant.definitions.iter().filter_map(|&definition| value_span(glsl.files(), definition));
        edits.extend(spans.map(|span| (span, literal.clone())));
    }
    edits
}

/// The span of the top-level `#define`, `const` or `uniform` that declares only the name at `offset`.
pub fn declaration_span(files: &SourceFiles, offset: usize) -> Option<Range<usize>> {
    let all = files.tokens_at(offset);
    let name = all.partition_point(|token| token.offset < offset);
    let code = tokens::lines(&all[..name]).filter(|line| !line[0].is("#")).flatten();
    if code.map(Token::nesting).sum::<isize>() != 0 {
        return None;
    }
    let [keyword, ty] = all.get(name.checked_sub(2)?..name)? else { return None };
    if keyword.is("#") && ty.is("define") {
        return Some(keyword.offset..value_span(files, offset)?.end);
    }
    let end = all.get(name + tokens::length_until(&all[name..], &[",", ";"]))?;
    (keyword.is_any(&["const", "uniform"]) && end.is(";")).then_some(keyword.offset..end.offset + 1)
}

/// The text of `file`, with the edits made, its includes in place, and its host's directives turned into comments. Of two
/// edits that overlap, the one that starts first is made.
pub fn text(files: &SourceFiles, file: FileId, edits: &[Edit], active_lines: &[Range<usize>]) -> String {
    let mut own: Vec<Edit> = edits.iter().filter(|(span, _)| files.span(file).contains(&span.start)).cloned().collect();
    for line in tokens::lines(files.tokens(file)) {
        let [hash, word, ..] = line else { continue };
        if !hash.is("#") || !(word.is("include") || is_host_directive(&word.text)) {
            continue;
        }
        own.push((hash.offset..hash.offset, "// ".into()));
        // A file is included once, so its lines follow only the first `#include` of it.
        let next_active = active_lines.iter().skip_while(|active| active.start != hash.offset).nth(1);
        if let Ok(included) = files.included_by(word)
            && included != file
            && next_active
                .is_some_and(|next| files.tokens(included).first().is_some_and(|first| first.offset == next.start))
        {
            let line_end = hash.offset + files.source.text[hash.offset..].find('\n').unwrap_or(0);
            own.push((line_end..line_end, format!("\n{}", text(files, included, edits, active_lines).trim_end())));
        }
    }
    own.sort_by_key(|(span, _)| span.start);

    let mut edited = String::new();
    let mut copied_to = files.span(file).start;
    for (span, replacement) in own {
        if span.start >= copied_to {
            edited += &files.source.text[copied_to..span.start];
            edited += &replacement;
            copied_to = span.end;
        }
    }
    edited + &files.source.text[copied_to..files.span(file).end.max(copied_to)]
}
