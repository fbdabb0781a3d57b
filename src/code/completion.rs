//! The names that a shader can use: its own, its host's and its language's.

use std::ops::Range;
use std::sync::LazyLock;

use super::motion::word_at;
use super::symbols::{self, Role, Symbol};
use super::{Buffer, brackets, lexer};
use crate::document::{Place, TextId};
use crate::shader::Language;

const MAX_OFFERS: usize = 50;

/// The names in one layer's texts.
pub struct Names {
    pub language: Language,
    pub texts: Vec<(TextId, Vec<Symbol>)>,
    pub of_host: Vec<Symbol>,
}

pub struct Completion {
    /// The start of a name that has been typed, which an offer replaces.
    pub typed: Range<usize>,
    pub offers: Vec<Symbol>,
}

fn built_in(language: Language) -> &'static [Symbol] {
    static GLSL: LazyLock<Vec<Symbol>> = LazyLock::new(|| vocabulary(include_str!("glsl.txt"), Language::Glsl));
    static WGSL: LazyLock<Vec<Symbol>> = LazyLock::new(|| vocabulary(include_str!("wgsl.txt"), Language::Wgsl));
    if language == Language::Glsl { &GLSL } else { &WGSL }
}

fn vocabulary(declarations: &str, language: Language) -> Vec<Symbol> {
    let mut all = symbols::declared_in(declarations, language);
    for word in lexer::types(language).chain(lexer::keywords(language)) {
        let blank = String::new;
        all.push(Symbol {
            name: word.into(),
            role: Role::Type,
            signature: blank(),
            doc: blank(),
            ty: blank(),
            offset: 0,
        });
    }
    all
}

impl Names {
    pub fn new(language: Language, texts: &[(TextId, impl AsRef<str>)], host_declarations: &str) -> Self {
        let mut of_host = symbols::declared_in(host_declarations, language);
        let is_for_authors =
            |symbol: &Symbol| !symbol.name.ends_with("shaderscope") && !symbol.name.starts_with("SHADERSCOPE_");
        of_host
            .retain(|symbol| is_for_authors(symbol) && !matches!(symbol.role, Role::Local(_)) && symbol.name != "main");
        let texts = texts.iter().map(|(id, text)| (id.clone(), symbols::declared_in(text.as_ref(), language)));
        Self { language, texts: texts.collect(), of_host }
    }

    /// What can be named at a place, the nearest first, each with its text if it has one. Fields are left out.
    fn in_scope(&self, place: &Place) -> Vec<(Option<&TextId>, &Symbol)> {
        let mut locals = Vec::new();
        let mut own = Vec::new();
        let mut others = Vec::new();
        for (id, symbols) in &self.texts {
            for symbol in symbols {
                match &symbol.role {
                    Role::Field(_) => {}
                    Role::Local(function)
                        if *id == place.text && function.contains(&place.offset) && symbol.offset <= place.offset =>
                    {
                        locals.push((Some(id), symbol));
                    }
                    Role::Local(_) => {}
                    _ if *id == place.text => own.push((Some(id), symbol)),
                    _ => others.push((Some(id), symbol)),
                }
            }
        }
        locals.reverse();
        let given = self.of_host.iter().chain(built_in(self.language)).map(|symbol| (None, symbol));
        locals.into_iter().chain(own).chain(others).chain(given).collect()
    }

    /// What can be named where the word at `start` is: the fields of what comes before a dot, or else all in scope.
    fn candidates(&self, text: &str, start: &Place) -> Vec<(Option<&TextId>, &Symbol)> {
        let Some(before_dot) = text[..start.offset].strip_suffix('.') else { return self.in_scope(start) };
        let owner = &text[word_at(text, before_dot.len()).start..before_dot.len()];
        let in_scope = self.in_scope(start);
        let ty = in_scope.iter().find(|(_, symbol)| symbol.name == owner).map_or("", |(_, symbol)| &symbol.ty);

        let mut fields = Vec::new();
        for (id, symbols) in &self.texts {
            let is_field = |symbol: &&Symbol| matches!(&symbol.role, Role::Field(of) if of == ty || ty.is_empty());
            fields.extend(symbols.iter().filter(is_field).map(|symbol| (Some(id), symbol)));
        }
        fields
    }

    /// What the name at `offset` is, and where it is declared if that is in one of the texts.
    pub fn definition(&self, id: &TextId, text: &str, offset: usize) -> Option<(Option<Place>, &Symbol)> {
        let word = word_at(text, offset);
        let candidates = self.candidates(text, &Place { text: id.clone(), offset: word.start });
        let (home, symbol) = candidates.into_iter().find(|(_, symbol)| symbol.name == text[word.clone()])?;
        Some((home.map(|home| Place { text: home.clone(), offset: symbol.offset }), symbol))
    }

    /// The function whose arguments the caret is among.
    pub fn called_at(&self, id: &TextId, buffer: &Buffer) -> Option<&Symbol> {
        let open = brackets::opening_before(buffer, buffer.selection.caret)?;
        let (_, symbol) = self.definition(id, buffer.text(), open)?;
        (buffer.text()[open..].starts_with('(') && !symbol.signature.is_empty()).then_some(symbol)
    }

    /// The names that start as the word before the caret does, and then those that hold it. Case does not count.
    pub fn complete(&self, id: &TextId, buffer: &Buffer) -> Option<Completion> {
        let text = buffer.text();
        let typed = word_at(text, buffer.selection.caret).start..buffer.selection.caret;
        let word = text[typed.clone()].to_lowercase();
        let before = text[..typed.start].trim_end_matches('.');
        let in_number =
            word.starts_with(char::is_numeric) || text[word_at(text, before.len())].starts_with(char::is_numeric);
        if in_number || buffer.comment_at(typed.end.saturating_sub(1)).is_some() {
            return None;
        }

        let mut offers: Vec<&Symbol> = Vec::new();
        for (home, symbol) in self.candidates(text, &Place { text: id.clone(), offset: typed.start }) {
            let is_being_declared = home == Some(id) && symbol.offset == typed.start;
            let name = symbol.name.to_lowercase();
            if !is_being_declared && (name.starts_with(&word) || (word.len() > 2 && name.contains(&word))) {
                offers.push(symbol);
            }
        }
        offers
            .sort_by_key(|symbol| (symbol.name != text[typed.clone()], !symbol.name.to_lowercase().starts_with(&word)));

        let mut distinct: Vec<Symbol> = Vec::new();
        for offer in offers {
            if distinct.len() < MAX_OFFERS && distinct.iter().all(|known| known.name != offer.name) {
                distinct.push(offer.clone());
            }
        }
        (!distinct.is_empty()).then_some(Completion { typed, offers: distinct })
    }
}
