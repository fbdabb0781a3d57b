//! Finds the symbols that a text declares. It uses only tokens, so it also works on code that does not compile.

use std::ops::Range;

use super::lexer;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::Language;

const MAX_SIGNATURE: usize = 160;

#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its declaration on one line, without a function's body.
    pub signature: String,
    /// The comment after its declaration, or else above it.
    pub doc: String,
    /// The type of a variable or a field, where that is written out.
    pub ty: String,
    pub offset: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SymbolKind {
    Function,
    Type,
    Macro,
    Global,
    /// A local variable of the function with this span.
    Local(Range<usize>),
    /// A field of the struct of this name.
    Field(String),
}

pub fn declared_in(text: &str, language: Language) -> Vec<Symbol> {
    let all = tokens::tokenize(text, 0);
    let mut scanner = Scanner { text, language, symbols: Vec::new() };
    let mut code = Vec::new();
    for line in tokens::lines(&all) {
        match line {
            [hash, word, name, ..] if hash.is("#") && word.is("define") => {
                scanner.add(name, SymbolKind::Macro, line, "");
            }
            [hash, word, ty, name, ..] if hash.is("#") && word.is("iUniform") => {
                scanner.add(name, SymbolKind::Global, line, &ty.text);
            }
            [hash, ..] if hash.is("#") => {}
            _ => code.extend_from_slice(line),
        }
    }

    let mut rest = code.as_slice();
    while !rest.is_empty() {
        let head = tokens::length_until(rest, &[";", "{"]);
        let length = head + tokens::bracket_length(&rest[head..]);
        let (item, after) = rest.split_at(length.clamp(1, rest.len()));
        scanner.add_item(item, head.min(item.len()));
        rest = after;
    }
    scanner.symbols
}

struct Scanner<'a> {
    text: &'a str,
    language: Language,
    symbols: Vec<Symbol>,
}

impl Scanner<'_> {
    /// Adds one top-level item, which ends at a semicolon or a closing brace. `head_length` tokens come before its
    /// opening brace.
    fn add_item(&mut self, item: &[Token], head_length: usize) {
        let head = &item[..head_length];
        if let [.., keyword, name] = head
            && keyword.is("struct")
        {
            self.add(name, SymbolKind::Type, head, "");
            return self.add_variables(&item[head_length..], &SymbolKind::Field(name.text.to_string()));
        }

        let is_function = |words: &[Token]| match self.language {
            Language::Wgsl => words[0].is("fn"),
            Language::Glsl => words[0].is_name() && words[1].is_name() && words[2].is("("),
        };
        let before_value = &head[..tokens::length_until(head, &["="])];
        let Some(start) = before_value.windows(3).position(is_function) else {
            return self.add_variables(item, &SymbolKind::Global);
        };
        self.add(&head[start + 1], SymbolKind::Function, &head[start..], "");
        if let [first, .., last] = item
            && !last.is(";")
        {
            self.add_variables(&item[start + 2..], &SymbolKind::Local(first.offset..last.offset + 1));
        }
    }

    fn add_variables(&mut self, code: &[Token], kind: &SymbolKind) {
        match self.language {
            Language::Glsl => self.add_glsl_variables(code, kind),
            Language::Wgsl => self.add_wgsl_variables(code, kind),
        }
    }

    /// In GLSL only a declaration has one name straight after another.
    fn add_glsl_variables(&mut self, code: &[Token], kind: &SymbolKind) {
        let is_free_name =
            |token: &Token| token.is_name() && lexer::keywords(Language::Glsl).all(|keyword| !token.is(keyword));
        for (index, pair) in code.windows(2).enumerate() {
            if !is_free_name(&pair[0]) || !is_free_name(&pair[1]) {
                continue;
            }
            let rest = &code[index + 1..];
            for declarator in tokens::split_commas(&rest[..tokens::length_until(rest, &[";"])]) {
                // In a list of parameters, each has a type of its own.
                match declarator {
                    [_, second, ..] if second.is_name() => break,
                    [name, ..] if name.is_name() => {
                        self.add(name, kind.clone(), &[&pair[..1], declarator].concat(), &pair[0].text);
                    }
                    _ => {}
                }
            }
        }
    }

    fn add_wgsl_variables(&mut self, code: &[Token], kind: &SymbolKind) {
        for (index, words) in code.windows(3).enumerate() {
            let [before, name, after] = words else { continue };
            let follows_keyword = before.is_any(&["let", "var", "const", "override"]);
            let has_type = after.is(":") && !before.is("case") && !name.is("default");
            if !name.is_name() || !(follows_keyword || has_type) {
                continue;
            }
            let rest = &code[index + usize::from(!follows_keyword)..];
            let ty = code.get(index + 3).filter(|_| has_type).map_or("", |ty| &ty.text);
            self.add(name, kind.clone(), &rest[..tokens::length_until(rest, &[";", ","])], ty);
        }
    }

    fn add(&mut self, name: &Token, kind: SymbolKind, declaration: &[Token], ty: &str) {
        let mut signature = String::new();
        for token in declaration {
            if signature.len() > MAX_SIGNATURE {
                signature.push('…');
                break;
            }
            let needs_space = token.follows_space || token.starts_line || token.offset == name.offset;
            if needs_space && !signature.is_empty() {
                signature.push(' ');
            }
            signature += &token.text;
        }
        let doc = if matches!(kind, SymbolKind::Local(_)) { String::new() } else { self.doc_at(name.offset) };
        self.symbols.push(Symbol {
            name: name.text.to_string(),
            kind,
            signature,
            doc,
            ty: ty.into(),
            offset: name.offset,
        });
    }

    fn doc_at(&self, offset: usize) -> String {
        let (before, after) = self.text.split_at(offset);
        if let Some((_, comment)) = after.lines().next().and_then(|line| line.split_once("//")) {
            return comment.trim_start_matches('/').trim().into();
        }
        let lines_above = before.rsplit('\n').skip(1).map(str::trim).skip_while(|line| line.starts_with('@'));
        let mut comments: Vec<&str> = lines_above.map_while(|line| line.strip_prefix("//")).take(4).collect();
        comments.reverse();
        let sentences = comments.iter().map(|line| line.trim_start_matches('/').trim());
        sentences.filter(|line| !line.starts_with(['@', '!'])).collect::<Vec<_>>().join(" ")
    }
}
