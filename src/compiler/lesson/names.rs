//! Finds the code that a step names: `function`, `CONSTANT`, `function.variable` or `function.first..last`.

use std::ops::Range;

use crate::base::error::unknown;
use crate::compiler::glsl::tokens::{self, ASSIGNMENTS, Token};
use crate::compiler::shader::SourceMap;
use crate::document::TracePoint;

/// The functions, constants and macros of all of a shader's files, in order.
pub struct Declarations<'a> {
    source: &'a SourceMap,
    items: Vec<Item>,
}

struct Item {
    name: Token,
    tokens: Vec<Token>,
}

/// A statement that writes a variable, or that returns.
struct Write<'a> {
    name: &'a Token,
    /// The indices of its tokens in the function, from the name to the semicolon.
    tokens: Range<usize>,
}

impl<'a> Declarations<'a> {
    pub fn of(source: &'a SourceMap) -> Self {
        let mut items = Vec::new();
        for (_, span) in source.texts() {
            let all = tokens::tokenize(&source.text[span.clone()], span.start);
            let mut code = Vec::new();
            for line in tokens::lines(&all) {
                match line {
                    [hash, word, name, ..] if hash.is("#") && word.is("define") => {
                        items.push(Item { name: name.clone(), tokens: line.to_vec() });
                    }
                    [hash, ..] if hash.is("#") => {}
                    _ => code.extend_from_slice(line),
                }
            }
            add_items(&code, &mut items);
        }
        Self { source, items }
    }

    /// The span of the whole lines that `path` names.
    pub fn lines(&self, path: &str) -> Result<Range<usize>, String> {
        let Some((function, variables)) = path.split_once('.') else {
            return Ok(self.whole_lines(&self.item(path)?.tokens));
        };
        let function = self.item(function)?;
        let (first, last) = variables.split_once("..").unwrap_or((variables, variables));
        let start = function.first_and_last_write(first)?[0].start;
        let mut end = function.first_and_last_write(last)?[1].end;
        if end <= start {
            return Err(format!("`{last}` is written before `{first}`"));
        }
        // A range that enters a block includes its end.
        let mut depth: isize = function.tokens[start..end].iter().map(Token::nesting).sum();
        while let Some(next) = function.tokens.get(end).filter(|_| depth > 0) {
            depth += next.nesting();
            end += 1;
        }
        Ok(self.whole_lines(&function.tokens[start..end]))
    }

    /// The last statement that writes `function.variable`, and the variable's name.
    pub fn variable(&self, path: &str) -> Result<(TracePoint, String), String> {
        const EXPECTED: &str = "expected `function.variable`";
        let (function, name) = path.split_once('.').filter(|(_, name)| *name != "return").ok_or(EXPECTED)?;
        let function = self.item(function)?;
        let offset = function.tokens[function.first_and_last_write(name)?[1].start].offset;
        let line = self.source.line_of(offset).ok_or(EXPECTED)?;
        let column = self.source.start_of_line(offset).map(|start| offset - start);
        let point = TracePoint { file: Some(line.text.cli_name()), line: line.number, column, is_in_place: false };
        Ok((point, name.into()))
    }

    fn item(&self, name: &str) -> Result<&Item, String> {
        let found = self.items.iter().find(|item| item.name.is(name));
        found.ok_or_else(|| unknown("function or constant", name, self.items.iter().map(|item| &item.name.text)))
    }

    fn whole_lines(&self, tokens: &[Token]) -> Range<usize> {
        let [start, end] = [tokens.first(), tokens.last()].map(|token| token.map_or(0, |token| token.offset));
        let rest_of_line = self.source.text[end..].find('\n').unwrap_or(0);
        self.source.start_of_line(start).unwrap_or(start)..end + rest_of_line
    }
}

/// An item ends at a semicolon or a closing brace.
fn add_items(mut code: &[Token], items: &mut Vec<Item>) {
    while !code.is_empty() {
        let head = tokens::length_until(code, &[";", "{"]);
        let length = head + tokens::bracket_length(&code[head..]);
        let (item, rest) = code.split_at(length.clamp(1, code.len()));
        code = rest;

        let item = without_attributes(item);
        let name_end = item.iter().position(|token| token.is_any(&["(", "=", ":", "[", ";", "{"])).unwrap_or(0);
        let is_prototype = item.get(name_end).is_some_and(|token| token.is("(")) && !tokens::mentions(item, &["{"]);
        if let Some(name) = item[..name_end].last().filter(|name| name.is_name() && !is_prototype) {
            items.push(Item { name: name.clone(), tokens: item.to_vec() });
        }
    }
}

/// Skips WGSL's attributes, such as `@fragment`.
fn without_attributes(mut item: &[Token]) -> &[Token] {
    while let [sign, _, rest @ ..] = item
        && sign.is("@")
    {
        let has_arguments = rest.first().is_some_and(|next| next.is("("));
        item = if has_arguments { &rest[tokens::bracket_length(rest)..] } else { rest };
    }
    item
}

impl Item {
    fn writes(&self) -> Vec<Write<'_>> {
        let mut writes = Vec::new();
        for (index, name) in self.tokens.iter().enumerate().skip(1) {
            let (before, rest) = (&self.tokens[index - 1], &self.tokens[index..]);
            let is_assigned = after_components(&rest[1..]).first().is_some_and(|next| next.is_any(&ASSIGNMENTS));
            let is_written = is_assigned || before.is_any(&["let", "var"]) || name.is("return");
            if name.is_name() && !before.is_any(&[".", ":"]) && is_written {
                let length = tokens::length_until(rest, &[";"]).max(1);
                writes.push(Write { name, tokens: index..index + length });
            }
        }
        writes
    }

    fn first_and_last_write(&self, name: &str) -> Result<[Range<usize>; 2], String> {
        let writes = self.writes();
        let mut own = writes.iter().filter(|write| write.name.is(name)).map(|write| write.tokens.clone());
        let Some(first) = own.next() else {
            let cause = unknown("variable", name, writes.iter().map(|write| &write.name.text));
            return Err(format!("in `{}`, {cause}", self.name.text));
        };
        Ok([first.clone(), own.next_back().unwrap_or(first)])
    }
}

/// Skips fields, swizzles and indices.
fn after_components(mut code: &[Token]) -> &[Token] {
    loop {
        match code {
            [dot, _, rest @ ..] if dot.is(".") => code = rest,
            [bracket, ..] if bracket.is("[") => code = &code[tokens::bracket_length(code)..],
            _ => return code,
        }
    }
}
