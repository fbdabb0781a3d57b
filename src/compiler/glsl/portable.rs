//! A stage for the converter: preprocessed and joined with its host's declarations, but with none of the workarounds
//! that our own renderer needs. It keeps the comments, and where each token came from.

use std::collections::HashMap;
use std::ops::Range;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
pub use super::macros::{Expanded, Expansion};
use super::preprocess::{Overrides, Preprocessed, StageTexts, preprocess};
use super::stage::{HEADER, OPAQUE_OUTPUT};
use super::substitutes::Substitute;
use super::tokens::{self, NOWHERE, Token};
use super::{SourceFiles, Unit, blocks, host_items, repairs, samplers, varyings};
use crate::compiler::shader::SourceError;

/// The attributes that the converted vertex stage gets, by the names and types that three.js has for them.
const ATTRIBUTES: [(&str, &str, &str); 3] = [
    ("position", "vec3", "position_shaderscope"),
    ("normal", "vec3", "normal_shaderscope"),
    ("uv", "vec2", "texcoord_shaderscope"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum StageKind {
    /// A vertex stage that runs on a mesh.
    Vertex,
    /// A vertex stage that covers the frame, and so can run for each pixel, before the fragment stage. Its positions
    /// run from -1 to 1, or else from 0.
    InlinedVertex {
        is_unit_square: bool,
    },
    Fragment,
}

pub struct PortableStage {
    pub tokens: Vec<Token>,
    pub trivia: Vec<Trivia>,
    pub macros: Vec<MacroDefinition>,
    pub expansions: Vec<Expansion>,
    /// The spans of the lines that no `#if` leaves out, in the order in which they are read.
    pub active_lines: Vec<Range<usize>>,
    /// The names of the outputs.
    pub outputs: Vec<SmolStr>,
    /// The expression for the colour, once the fragment stage's `main` has run.
    pub color: String,
    pub has_legacy_names: bool,
    /// Whether the host ignores alpha, always or unless a transparent image is asked for.
    pub is_opaque: bool,
    pub is_opaque_by_default: bool,
}

pub struct MacroDefinition {
    pub name: SmolStr,
    pub offset: usize,
    pub parameters: Option<Vec<SmolStr>>,
    pub source: String,
    pub is_used: bool,
}

/// Something between the tokens.
pub struct Trivia {
    pub kind: TriviaKind,
    pub offset: usize,
    /// The index of the first token that comes after it.
    pub next_token: usize,
}

pub enum TriviaKind {
    Comment {
        text: String,
        is_trailing: bool,
    },
    BlankLine,
    /// The definition of the stage's macro with this index.
    Define(usize),
}

/// What the fragment stage knows about the vertex stage.
#[derive(Clone, Copy, Default)]
pub struct Upstream<'a> {
    pub outputs: &'a [SmolStr],
    pub is_inlined: bool,
}

impl PortableStage {
    pub fn read(
        files: &SourceFiles,
        unit: &Unit,
        kind: StageKind,
        upstream: Upstream<'_>,
    ) -> Result<Self, SourceError> {
        let flag = match kind {
            StageKind::Vertex => "MESH_STAGE",
            StageKind::InlinedVertex { is_unit_square: true } => "UNIT_SQUARE",
            StageKind::InlinedVertex { .. } => "FRAME_SQUARE",
            StageKind::Fragment => "FRAGMENT_STAGE",
        };
        let host = format!(
            "#define PORTABLE_shaderscope\n#define {flag}_shaderscope\n{}\n{HEADER}\n{}",
            unit.header_flags, unit.host
        );
        let vertex_file = unit.vertex.file();
        let user = if kind == StageKind::Fragment { &unit.fragment } else { vertex_file.as_slice() };
        let texts = StageTexts {
            header_flags: "",
            host: &host,
            user,
            wrapper: &unit.wrapper,
            probe: None,
            records_expansions: true,
        };
        let Preprocessed { host, user, macros, expansions, active_lines } =
            preprocess(files, texts, &Overrides::new())?;
        repairs::check_limits(&user)?;

        let has_legacy_names = repairs::has_legacy_names(&user);
        let mut lists = [read_items(user), read_items(host)];
        let mut outputs = Vec::new();
        for list in &mut lists {
            connect(list, kind, upstream, &mut outputs);
        }
        let [user, host] = lists;
        let mut items = host_items::join(user, host, &[]);
        let mentioned = items.iter().flat_map(Item::referenced_tokens).map(|token| token.text.clone()).collect();
        samplers::drop_unbindable(&mut items, &mentioned)?;
        let color = match outputs.iter().find(|output| mentioned.contains(&output.name.text)) {
            Some(output) => varyings::as_color(output),
            None if mentioned.contains("gl_FragData") => "gl_FragData[0]".into(),
            None => "gl_FragColor".into(),
        };

        let is_defined = |name: &str| macros.iter().any(|known| known.name.is(name));
        let (is_opaque, is_opaque_by_default) = (is_defined(OPAQUE_OUTPUT), is_defined("IMAGE_PASS_shaderscope"));
        let macros: Vec<MacroDefinition> = macros.into_iter().map(|known| MacroDefinition::of(known, files)).collect();
        let tokens: Vec<Token> = items.into_iter().flat_map(Item::into_tokens).collect();
        let trivia = find_trivia(files, &active_lines, &macros, &tokens);
        let outputs = outputs.into_iter().map(|output| output.name.text).collect();
        Ok(Self {
            tokens,
            trivia,
            macros,
            expansions,
            active_lines,
            outputs,
            color,
            has_legacy_names,
            is_opaque,
            is_opaque_by_default,
        })
    }
}

impl MacroDefinition {
    fn of(definition: super::macros::Macro, files: &SourceFiles) -> Self {
        let offset = definition.name.offset;
        let last = definition.body.last().filter(|last| last.offset != NOWHERE).unwrap_or(&definition.name);
        // A value that has been tuned is not in the source text.
        let is_replaced = definition.body.windows(2).any(|pair| pair[0].offset == pair[1].offset);
        let written =
            files.source.text.get(offset..last.offset.saturating_add(last.text.len())).filter(|_| !is_replaced);
        let source = match written.filter(|written| written.ends_with(last.text.as_str())) {
            Some(written) => format!("#define {written}"),
            None => format!("#define {} {}", definition.name.text, tokens::to_source(&definition.body)),
        };
        Self {
            name: definition.name.text,
            offset,
            parameters: definition.parameters,
            source,
            is_used: definition.is_in_code || definition.is_in_condition,
        }
    }
}

fn read_items(tokens: Vec<Token>) -> Vec<Item> {
    let mut tokens = repairs::drop_precision(tokens);
    repairs::rename_reserved(&mut tokens);
    samplers::lower_emulated_samplers(&mut tokens);
    items::read(&blocks::flatten(tokens))
}

/// Leaves as inputs and outputs only the varyings between two real stages. The others become plain globals.
fn connect(items: &mut Vec<Item>, kind: StageKind, upstream: Upstream<'_>, outputs: &mut Vec<Variable>) {
    let is_fragment = kind == StageKind::Fragment;
    let mut aliases = HashMap::new();
    for item in items.iter_mut() {
        let Item::Variable(variable) = item else { continue };
        let is_input = variable.is("in") || variable.is(if is_fragment { "varying" } else { "attribute" });
        let is_output = variable.is("out") || (!is_fragment && variable.is("varying"));
        if (!is_input && !is_output) || variable.name.text.ends_with(repairs::SUFFIX) && variable.name.offset == NOWHERE
        {
            continue;
        }
        let is_linked = is_fragment && is_input && upstream.outputs.contains(&variable.name.text);
        let is_interface =
            if is_fragment { is_linked && !upstream.is_inlined } else { is_output && kind == StageKind::Vertex };
        if is_output {
            outputs.push(variable.clone());
        } else if !is_linked {
            let substitute =
                if is_fragment { Substitute::for_varying(variable) } else { Substitute::for_attribute(variable) };
            variable.value = substitute.value.map(|value| tokens::generated(&value));
        }
        let standard = ATTRIBUTES.iter().find(|(name, ty, _)| variable.name.is(name) && variable.ty.is(ty));
        if let Some((name, _, ours)) = standard.filter(|_| kind == StageKind::Vertex && is_input) {
            aliases.insert(*name, *ours);
        }
        variable.qualifiers.retain(|qualifier| is_interface && qualifier.is("flat"));
        if is_interface {
            variable.qualifiers.push(variable.ty.with_text(if is_fragment { "in" } else { "out" }));
        }
    }
    // A standard attribute is the input itself, and not a copy of it.
    for item in items {
        if let Item::Variable(variable) = item
            && let Some(ours) = aliases.get(variable.name.text.as_str())
        {
            variable.value = Some(tokens::generated(ours));
        }
    }
}

fn find_trivia(
    files: &SourceFiles,
    lines: &[Range<usize>],
    macros: &[MacroDefinition],
    expanded: &[Token],
) -> Vec<Trivia> {
    let definitions: HashMap<usize, usize> =
        macros.iter().enumerate().map(|(index, known)| (known.offset, index)).collect();
    // At first, `next_token` counts the source's own tokens.
    let mut trivia = Vec::new();
    let mut order: HashMap<usize, usize> = HashMap::new();
    for line in lines {
        let Some((span, _)) = files.source.file_at(line.start) else { continue };
        let all = files.tokens_at(line.start);
        let first = all.partition_point(|token| token.offset < line.start);
        let end_of = |index: usize| all[index].offset + all[index].text.len();
        for index in first..all.partition_point(|token| token.offset < line.end) {
            let offset = all[index].offset;
            let gap = if index == 0 { span.start } else { end_of(index - 1).min(offset) }..offset;
            // A comment within a definition is a part of its source.
            if index == first || !all[first].is("#") {
                read_gap(&files.source.text, gap, index > 0, order.len(), &mut trivia);
            }
            trivia.extend(definitions.get(&offset).map(|&index| Trivia {
                kind: TriviaKind::Define(index),
                offset,
                next_token: order.len(),
            }));
            order.insert(offset, order.len());
            if index + 1 == all.len() {
                read_gap(&files.source.text, end_of(index).min(span.end)..span.end, true, order.len(), &mut trivia);
            }
        }
    }

    let mut position = 0;
    for trivia in &mut trivia {
        let is_before = |token: &Token| order.get(&token.call_site).is_none_or(|own| *own < trivia.next_token);
        position += expanded[position..].iter().take_while(|token| is_before(token)).count();
        trivia.next_token = position;
    }
    trivia
}

fn read_gap(text: &str, gap: Range<usize>, follows_code: bool, next_token: usize, trivia: &mut Vec<Trivia>) {
    let mut rest = text.get(gap.clone()).unwrap_or_default();
    let mut newlines = 0;
    let mut is_trailing = follows_code;
    while let Some(first) = rest.chars().next() {
        let offset = gap.end - rest.len();
        let (piece, after) = rest.split_at(tokens::trivia_length(rest, first).unwrap_or(first.len_utf8()));
        if first == '\n' {
            newlines += 1;
            is_trailing = false;
            if newlines == 2 {
                trivia.push(Trivia { kind: TriviaKind::BlankLine, offset, next_token });
            }
        } else if piece.starts_with("//") || piece.starts_with("/*") {
            newlines = 0;
            trivia.push(Trivia {
                kind: TriviaKind::Comment { text: piece.trim_end().into(), is_trailing },
                offset,
                next_token,
            });
        }
        rest = after;
    }
}
