//! Finds the uses of a name within its scope, and renames them.

use std::ops::Range;

use super::completion::SymbolIndex;
use super::lexer;
use super::symbols::{Symbol, SymbolKind};
use crate::compiler::glsl::tokens;
use crate::compiler::shader::{Language, is_identifier};
use crate::compiler::text::annotations;
use crate::document::{TextId, TextPosition};

/// A name that the user's code declares.
pub struct Declaration {
    pub position: TextPosition,
    pub symbol: Symbol,
}

impl SymbolIndex {
    pub fn declaration_at(&self, id: &TextId, text: &str, offset: usize) -> Option<Declaration> {
        let (position, symbol) = self.definition(id, text, offset)?;
        Some(Declaration { position: position?, symbol: symbol.clone() })
    }

    /// Whether the words at two offsets of a text are the same name with the same meaning.
    pub fn is_same_symbol(&self, id: &TextId, text: &str, offsets: [usize; 2]) -> bool {
        let [first, second] = offsets.map(|offset| self.definition(id, text, offset));
        first == second
    }

    /// `text` with each use of a declaration renamed. Fails if the meaning of any name would change.
    pub fn renamed(&self, id: &TextId, text: &str, old: &Declaration, new_name: &str) -> Result<String, String> {
        check_name(new_name, self.language)?;
        let mut spans = self.references(id, text, old);
        for span in &spans {
            let in_scope = self.in_scope(&TextPosition { text: id.clone(), offset: span.start });
            let is_field = matches!(old.symbol.kind, SymbolKind::Field(_));
            let all = self.texts.iter().flat_map(|(_, symbols)| symbols);
            let mut rivals: Vec<&Symbol> = all.filter(|symbol| is_field && symbol.kind == old.symbol.kind).collect();
            rivals.extend(in_scope.into_iter().map(|(_, symbol)| symbol).filter(|_| !is_field));
            if rivals.iter().any(|symbol| symbol.name == new_name) {
                return Err(format!("`{new_name}` is already a name there"));
            }
        }
        if let Some(user) = self.macro_that_captures(id, text, old) {
            return Err(format!("the macro `{user}` uses `{}` too, so it cannot be renamed safely", old.symbol.name));
        }

        spans.extend(self.mentions_in_annotations(text, old));
        Ok(annotations::with_spans_replaced(text, spans, new_name))
    }

    fn mentions_in_annotations(&self, text: &str, declaration: &Declaration) -> Vec<Range<usize>> {
        let Symbol { name, kind, .. } = &declaration.symbol;
        let mut spans = match kind {
            SymbolKind::Function | SymbolKind::Macro | SymbolKind::Global => {
                annotations::code_mentions(text, None, name)
            }
            SymbolKind::Local(_) => match self.function_around(&declaration.position) {
                Some(function) => annotations::code_mentions(text, Some(function), name),
                None => Vec::new(),
            },
            SymbolKind::Type | SymbolKind::Field(_) => Vec::new(),
        };
        let may_be_pass_or_parameter = match self.language {
            Language::Wgsl => matches!(kind, SymbolKind::Function | SymbolKind::Field(_)),
            Language::Glsl => matches!(kind, SymbolKind::Macro | SymbolKind::Global),
        };
        if may_be_pass_or_parameter {
            spans.extend(annotations::mentions(text, name));
        }
        spans
    }

    /// The function in which a local variable or a parameter is declared.
    fn function_around(&self, position: &TextPosition) -> Option<&str> {
        let (_, symbols) = self.texts.iter().find(|(id, _)| *id == position.text)?;
        let earlier =
            symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Function && symbol.offset < position.offset);
        earlier.max_by_key(|function| function.offset).map(|function| function.name.as_str())
    }

    fn references(&self, id: &TextId, text: &str, declaration: &Declaration) -> Vec<Range<usize>> {
        let name = &declaration.symbol.name;
        let mut spans = Vec::new();
        for token in tokens::tokenize(text, 0).iter().filter(|token| token.is(name)) {
            let declared_at = self.definition(id, text, token.offset).and_then(|(position, _)| position);
            if declared_at.as_ref() == Some(&declaration.position) {
                spans.push(token.offset..token.offset + name.len());
            }
        }
        spans
    }

    /// A macro that is used within a local's scope, and whose body has that name. It means the local there.
    fn macro_that_captures(&self, id: &TextId, text: &str, declaration: &Declaration) -> Option<&str> {
        let SymbolKind::Local(scope) = &declaration.symbol.kind else { return None };
        let code = tokens::tokenize(text.get(scope.clone()).filter(|_| declaration.position.text == *id)?, 0);
        let captures = |symbol: &&Symbol| {
            let definition = tokens::tokenize(&symbol.signature, 0);
            let rest = definition.get(3..).unwrap_or_default();
            let has_parameters = rest.first().is_some_and(|first| first.is("(") && !first.follows_space);
            let (parameters, body) = rest.split_at(if has_parameters { tokens::bracket_length(rest) } else { 0 });
            let name = [declaration.symbol.name.as_str()];
            tokens::mentions(body, &name)
                && !tokens::mentions(parameters, &name)
                && tokens::mentions(&code, &[&symbol.name])
        };
        let symbols = self.texts.iter().flat_map(|(_, symbols)| symbols);
        symbols.filter(|symbol| symbol.kind == SymbolKind::Macro).find(captures).map(|symbol| symbol.name.as_str())
    }
}

fn check_name(name: &str, language: Language) -> Result<(), String> {
    let is_name =
        name.is_ascii() && name.chars().all(is_identifier) && name.starts_with(|first: char| !first.is_numeric());
    if !is_name {
        return Err("a name has only letters, digits and underscores, and does not start with a digit".into());
    }
    if lexer::keywords(language).chain(lexer::types(language)).any(|word| word == name) {
        return Err(format!("`{name}` is a word of {}", language.name()));
    }
    Ok(())
}
