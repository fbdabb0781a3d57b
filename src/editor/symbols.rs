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
    /// A local variable or a parameter, with the span in which it is visible.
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
            [hash, word, name, rest @ ..] if hash.is("#") && word.is("define") => {
                scanner.add(name, SymbolKind::Macro, line, "");
                scanner.add_macro_parameters(rest);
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

/// For each token, the index of the innermost bracket that is open there.
fn enclosing_brackets(code: &[Token]) -> Vec<Option<usize>> {
    let mut open = Vec::new();
    let mut enclosing = Vec::new();
    for (index, token) in code.iter().enumerate() {
        enclosing.push(open.last().copied());
        if token.nesting() > 0 {
            open.push(index);
        } else if token.nesting() < 0 {
            open.pop();
        }
    }
    enclosing
}

/// The tokens of the scope that starts with a bracket. That of a function's or a loop's header includes the body.
fn scope_length(code: &[Token]) -> usize {
    let mut length = tokens::bracket_length(code);
    let mut has_body = !code[0].is("{");
    while has_body {
        length += tokens::length_until(&code[length..], &[";", "{"]);
        length += tokens::bracket_length(&code[length..]);
        has_body = code.get(length).is_some_and(|next| next.is("else"));
    }
    length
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
        if item.last().is_some_and(|last| !last.is(";")) {
            self.add_locals(&item[start + 2..]);
        }
    }

    /// `code` is a function from its list of parameters on.
    fn add_locals(&mut self, code: &[Token]) {
        let first = self.symbols.len();
        self.add_variables(code, &SymbolKind::Local(0..0));
        let enclosing = enclosing_brackets(code);
        let offset_at = |index: usize| code.get(index).map_or(self.text.len(), |token| token.offset);
        for symbol in &mut self.symbols[first..] {
            let name = code.partition_point(|token| token.offset < symbol.offset);
            // A variable is not visible in its own initializer.
            let start = name + tokens::length_until(&code[name..], &[",", ";"]);
            let end = enclosing[name].map_or(code.len(), |bracket| bracket + scope_length(&code[bracket..]) - 1);
            symbol.kind = SymbolKind::Local(offset_at(start)..offset_at(end) + 1);
        }
    }

    /// `rest` is what follows the macro's name.
    fn add_macro_parameters(&mut self, rest: &[Token]) {
        let [open, .., last] = rest else { return };
        if open.is("(") && !open.follows_space {
            for parameter in rest[..tokens::bracket_length(rest)].iter().filter(|token| token.is_name()) {
                self.add(parameter, SymbolKind::Local(open.offset..last.offset + last.text.len()), &[], "");
            }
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
