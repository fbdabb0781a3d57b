//! Completion and go-to-definition, over a shader's own names, its host's and its language's.

use std::ops::Range;
use std::sync::LazyLock;

use super::motion::word_at;
use super::symbols::{self, Symbol, SymbolKind};
use super::{Buffer, brackets, lexer};
use crate::compiler::glsl::tokens;
use crate::compiler::shader::Language;
use crate::document::{TextId, TextPosition};

const MAX_SUGGESTIONS: usize = 50;

/// The symbols in one layer's texts.
pub struct SymbolIndex {
    pub language: Language,
    pub texts: Vec<(TextId, Vec<Symbol>)>,
    pub host_symbols: Vec<Symbol>,
}

pub struct Completion {
    /// The span of the typed prefix, which a suggestion replaces.
    pub prefix: Range<usize>,
    pub suggestions: Vec<Symbol>,
}

pub struct Call<'a> {
    pub function: &'a Symbol,
    /// The index of the argument that the caret is in.
    argument: usize,
}

impl Call<'_> {
    /// The span, in the function's signature, of the parameter for the caret's argument.
    pub fn parameter(&self) -> Option<Range<usize>> {
        let signature = tokens::tokenize(&self.function.signature, 0);
        let name = signature.iter().position(|token| token.is(&self.function.name))?;
        let list = signature.get(name + 2..)?;
        let parameter = *tokens::split_commas(&list[..tokens::length_until(list, &[])]).get(self.argument)?;
        let last = parameter.last()?;
        Some(parameter[0].offset..last.offset + last.text.len())
    }
}

fn built_in(language: Language) -> &'static [Symbol] {
    static GLSL: LazyLock<Vec<Symbol>> = LazyLock::new(|| vocabulary(Language::Glsl));
    static WGSL: LazyLock<Vec<Symbol>> = LazyLock::new(|| vocabulary(Language::Wgsl));
    if language == Language::Glsl { &GLSL } else { &WGSL }
}

fn vocabulary(language: Language) -> Vec<Symbol> {
    let mut all = symbols::declared_in(language.built_in_declarations(), language);
    for word in lexer::types(language).chain(lexer::keywords(language)) {
        let blank = String::new;
        all.push(Symbol {
            name: word.into(),
            kind: SymbolKind::Type,
            signature: blank(),
            doc: blank(),
            ty: blank(),
            offset: 0,
        });
    }
    all
}

impl SymbolIndex {
    pub fn new(language: Language, texts: &[(TextId, impl AsRef<str>)], host_declarations: &str) -> Self {
        let mut host_symbols = symbols::declared_in(host_declarations, language);
        let is_public =
            |symbol: &Symbol| !symbol.name.ends_with("shaderscope") && !symbol.name.starts_with("SHADERSCOPE_");
        host_symbols.retain(|symbol| {
            is_public(symbol) && !matches!(symbol.kind, SymbolKind::Local(_)) && symbol.name != "main"
        });
        let texts = texts.iter().map(|(id, text)| (id.clone(), symbols::declared_in(text.as_ref(), language)));
        Self { language, texts: texts.collect(), host_symbols }
    }

    /// The symbols in scope at a position, innermost first, each with its text if it has one. Fields are omitted.
    pub(super) fn in_scope(&self, position: &TextPosition) -> Vec<(Option<&TextId>, &Symbol)> {
        let mut locals = Vec::new();
        let mut own = Vec::new();
        let mut others = Vec::new();
        for (id, symbols) in &self.texts {
            for symbol in symbols {
                match &symbol.kind {
                    SymbolKind::Field(_) => {}
                    SymbolKind::Local(scope)
                        if *id == position.text
                            && (scope.contains(&position.offset) || symbol.offset == position.offset) =>
                    {
                        locals.push((Some(id), symbol));
                    }
                    SymbolKind::Local(_) => {}
                    _ if *id == position.text => own.push((Some(id), symbol)),
                    _ => others.push((Some(id), symbol)),
                }
            }
        }
        locals.reverse();
        let given = self.host_symbols.iter().chain(built_in(self.language)).map(|symbol| (None, symbol));
        locals.into_iter().chain(own).chain(others).chain(given).collect()
    }

    /// The candidates for the word at `start`: the fields of the expression before a dot, or else all symbols in scope.
    fn candidates(&self, text: &str, start: &TextPosition) -> Vec<(Option<&TextId>, &Symbol)> {
        let Some(before_dot) = text[..start.offset].strip_suffix('.') else { return self.in_scope(start) };
        let owner = &text[word_at(text, before_dot.len()).start..before_dot.len()];
        let in_scope = self.in_scope(start);
        let ty = in_scope.iter().find(|(_, symbol)| symbol.name == owner).map_or("", |(_, symbol)| &symbol.ty);

        let mut fields = Vec::new();
        for (id, symbols) in &self.texts {
            let is_field =
                |symbol: &&Symbol| matches!(&symbol.kind, SymbolKind::Field(of) if of == ty || ty.is_empty());
            fields.extend(symbols.iter().filter(is_field).map(|symbol| (Some(id), symbol)));
        }
        fields
    }

    /// What the name at `offset` is, and where it is declared if that is in one of the texts.
    pub fn definition<'a>(
        &'a self,
        id: &TextId,
        text: &str,
        offset: usize,
    ) -> Option<(Option<TextPosition>, &'a Symbol)> {
        let word = word_at(text, offset);
        let own_text = self.texts.iter().filter(|(text_id, _)| text_id == id);
        let declared_field = own_text
            .flat_map(|(text_id, symbols)| symbols.iter().map(move |symbol| (Some(text_id), symbol)))
            .filter(|(_, symbol)| symbol.offset == word.start && matches!(symbol.kind, SymbolKind::Field(_)));
        let candidates = self.candidates(text, &TextPosition { text: id.clone(), offset: word.start });
        let (text_id, symbol) =
            declared_field.chain(candidates).find(|(_, symbol)| symbol.name == text[word.clone()])?;
        Some((text_id.map(|text_id| TextPosition { text: text_id.clone(), offset: symbol.offset }), symbol))
    }

    /// The innermost call that the caret is within the arguments of.
    pub fn enclosing_call(&self, id: &TextId, buffer: &Buffer) -> Option<Call<'_>> {
        let text = buffer.text();
        let mut inner = buffer.selection.caret;
        loop {
            let open = brackets::opening_before(buffer, inner).filter(|open| !text[*open..].starts_with('{'))?;
            let callee = self.definition(id, text, open).filter(|_| text[open..].starts_with('('));
            if let Some((_, function)) = callee.filter(|(_, symbol)| symbol.signature.contains('(')) {
                let arguments = tokens::tokenize(&text[open + 1..inner], 0);
                return Some(Call { function, argument: tokens::split_commas(&arguments).len() - 1 });
            }
            inner = open;
        }
    }

    /// The functions of all the texts, in order.
    pub fn functions(&self) -> impl Iterator<Item = (&TextId, &Symbol)> {
        let symbols = self.texts.iter().flat_map(|(id, symbols)| symbols.iter().map(move |symbol| (id, symbol)));
        symbols.filter(|(_, symbol)| symbol.kind == SymbolKind::Function)
    }

    /// The names that start with the word before the caret, followed by those that contain it. Case is ignored.
    pub fn complete(&self, id: &TextId, buffer: &Buffer) -> Option<Completion> {
        let text = buffer.text();
        let prefix = word_at(text, buffer.selection.caret).start..buffer.selection.caret;
        let word = text[prefix.clone()].to_lowercase();
        let before = text[..prefix.start].trim_end_matches('.');
        let in_number =
            word.starts_with(char::is_numeric) || text[word_at(text, before.len())].starts_with(char::is_numeric);
        if in_number || buffer.comment_at(prefix.end.saturating_sub(1)).is_some() {
            return None;
        }

        let mut suggestions: Vec<&Symbol> = Vec::new();
        for (text_id, symbol) in self.candidates(text, &TextPosition { text: id.clone(), offset: prefix.start }) {
            let is_being_declared = text_id == Some(id) && symbol.offset == prefix.start;
            let name = symbol.name.to_lowercase();
            if !is_being_declared && (name.starts_with(&word) || (word.len() > 2 && name.contains(&word))) {
                suggestions.push(symbol);
            }
        }
        suggestions.sort_by_key(|symbol| {
            (symbol.name != text[prefix.clone()], !symbol.name.to_lowercase().starts_with(&word))
        });

        let mut distinct: Vec<Symbol> = Vec::new();
        for suggestion in suggestions {
            if distinct.len() < MAX_SUGGESTIONS && distinct.iter().all(|known| known.name != suggestion.name) {
                distinct.push(suggestion.clone());
            }
        }
        (!distinct.is_empty()).then_some(Completion { prefix, suggestions: distinct })
    }
}
