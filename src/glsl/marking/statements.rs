//! Walking the statements of GLSL or WGSL, to put a mark before each and to find the stops among them.
//!
//! The code has compiled once already, so it is taken to be well formed. It keeps its meaning, but some statements
//! change their shape so that a mark fits in: `if (a) b;` gets braces, and `a, b;` becomes two statements.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::stops::{self, Form, Scope, Stop};
use crate::glsl::items;
use crate::glsl::tokens::{self, NOWHERE, Token};
use crate::shader::marks::{LINE_MARK, NO_LINE, Probe};
use crate::shader::{Language, Source};

pub struct Marker<'a> {
    source: &'a Source,
    language: Language,
    /// The marked code.
    pub tokens: Vec<Token>,
    stops: Vec<Stop>,
    scope: Scope,
    /// The names that a WGSL pointer has anywhere in the code.
    pointers: HashSet<SmolStr>,
}

impl<'a> Marker<'a> {
    /// Marks every function in `code`.
    pub fn run(source: &'a Source, language: Language, code: &[Token]) -> Self {
        let is_pointer = |words: &&[Token]| words[1].is_any(&[":", "="]) && words[2].is_any(&["ptr", "&"]);
        let pointers = code.windows(3).filter(is_pointer).map(|words| words[0].text.clone()).collect();
        let mut marker =
            Self { source, language, tokens: Vec::new(), stops: Vec::new(), scope: Scope::default(), pointers };

        let mut rest = code;
        while !rest.is_empty() {
            let head = take_until(&mut rest, &[";", "{"]);
            marker.copy(head);
            let is_function = match language {
                Language::Glsl => head.last().is_some_and(|last| last.is(")")),
                Language::Wgsl => tokens::mentions(head, &["fn"]),
            };
            if is_function && starts_with(rest, "{") {
                marker.function(head, &mut rest);
            } else {
                let declares_global = marker.is_glsl() && starts_with(rest, ";");
                marker.copy(take_bracket(&mut rest));
                marker.stop(if declares_global { head } else { &[] }, Form::AmongGlobals);
            }
        }
        marker
    }

    /// Puts `call` where the probe is to be taken. Returns that stop, or `None` if the line has none.
    pub fn insert(&mut self, probe: &Probe, call: Vec<Token>) -> Option<Stop> {
        let stop = stops::choose(&self.stops, probe)?.clone();
        let inserted = match stop.form {
            Form::Statement | Form::BeforeChoice => [call, tokens::ours(";")],
            Form::BeforeComma => [call, tokens::ours(",")],
            Form::AfterComma => [tokens::ours(","), call],
            Form::AmongGlobals => [[tokens::ours("int probe_shaderscope = ("), call].concat(), tokens::ours(", 0);")],
        };
        self.tokens.splice(stop.position..stop.position, inserted.concat());
        Some(stop)
    }

    fn function(&mut self, head: &[Token], rest: &mut &[Token]) {
        // WGSL's attributes may have a line of their own.
        let head = &head[head.iter().position(|token| token.is("fn")).unwrap_or(0)..];
        for pair in head.windows(2) {
            let ends_name = if self.is_glsl() { pair[1].is_any(&[",", ")", "["]) } else { pair[1].is(":") };
            if ends_name && pair[0].is_name() && !pair[0].is("void") {
                self.scope.declare(&pair[0].text);
            }
        }
        self.body(head, true, rest);
        self.scope = Scope::default();
    }

    /// Takes the block or the statement that `head` leads to. `counts` says that the head's line runs each time it does.
    fn body(&mut self, head: &[Token], counts: bool, rest: &mut &[Token]) {
        let outer = self.scope.clone();
        self.write("{");
        if counts {
            self.mark(head);
        }
        self.stop(head, Form::Statement);

        if starts_with(rest, "{") {
            let block = take_bracket(rest);
            self.stop(&block[..1], Form::Statement);
            self.statements(within(block));
        } else {
            self.statement(rest);
        }
        self.write("}");
        self.scope = outer;
    }

    fn statements(&mut self, mut rest: &[Token]) {
        while !rest.is_empty() {
            self.statement(&mut rest);
        }
    }

    fn statement(&mut self, rest: &mut &[Token]) {
        let Some(first) = rest.first() else { return };
        match first.text.as_str() {
            "{" => self.body(&[], false, rest),
            "if" => self.branches(rest),
            "switch" => self.switch(rest),
            "case" | "default" if self.is_glsl() => {
                self.copy(take_until(rest, &[":"]));
                self.copy(take(rest, 1));
            }
            "for" => self.for_loop(rest),
            "do" => self.do_loop(rest),
            "while" => {
                let head = self.take_head(rest);
                self.mark(head);
                self.copy(head);
                self.body(head, true, rest);
            }
            "case" | "default" | "loop" | "continuing" if !self.is_glsl() => {
                let head = self.take_head(rest);
                self.copy(head);
                self.body(head, true, rest);
            }
            _ => {
                let code = take_until(rest, &[";"]);
                take(rest, 1);
                self.simple(code);
            }
        }
    }

    /// Takes a keyword with its condition.
    fn take_head<'t>(&self, rest: &mut &'t [Token]) -> &'t [Token] {
        if self.is_glsl() { take(rest, 1 + tokens::bracket_length(&rest[1..])) } else { take_until(rest, &["{"]) }
    }

    /// Takes and copies the head of an `if` or a `switch`.
    fn choice<'t>(&mut self, rest: &mut &'t [Token]) -> &'t [Token] {
        let head = self.take_head(rest);
        self.mark(head);
        self.stop(head, Form::BeforeChoice);
        self.copy(head);
        head
    }

    fn branches(&mut self, rest: &mut &[Token]) {
        let head = self.choice(rest);
        self.body(head, false, rest);
        if starts_with(rest, "else") {
            let keyword = take(rest, 1);
            self.copy(keyword);
            self.body(keyword, true, rest);
        }
    }

    fn switch(&mut self, rest: &mut &[Token]) {
        self.choice(rest);
        let outer = self.scope.clone();
        self.write("{");
        self.statements(within(take_bracket(rest)));
        self.write("}");
        self.scope = outer;
    }

    fn do_loop(&mut self, rest: &mut &[Token]) {
        let keyword = take(rest, 1);
        self.copy(keyword);
        self.body(keyword, true, rest);

        let ending = self.take_head(rest);
        take(rest, 1);
        self.write("while (");
        self.condition(within(&ending[1..]));
        self.write(");");
    }

    /// `for (a; b; c) d` becomes `{ a; for (; b; c) d }`, since `a` can then have marks as any statement does.
    fn for_loop(&mut self, rest: &mut &[Token]) {
        let head = self.take_head(rest);
        let mut step = within(&head[1..]);
        let start = take_until(&mut step, &[";"]);
        take(&mut step, 1);
        let condition = take_until(&mut step, &[";"]);
        take(&mut step, 1);

        let outer = self.scope.clone();
        let stop_count = self.stops.len();
        self.write("{");
        self.simple(start);
        if self.line_of(head) == self.line_of(&head[head.len() - 1..]) {
            // A click on the counter means its value in each round.
            self.stops.truncate(stop_count);
        }

        self.mark(head);
        self.write("for (;");
        if self.is_glsl() && !condition.is_empty() && self.line_of(condition) != self.line_of(head) {
            self.condition(condition);
        } else {
            self.copy(condition);
        }
        self.write(";");
        self.step(step);
        self.write(")");
        self.body(head, true, rest);
        self.write("}");
        self.scope = outer;
    }

    /// A loop's condition, which has a line of its own. Only GLSL's comma lets a mark in there.
    fn condition(&mut self, code: &[Token]) {
        self.write(&format!("{},", self.call_of_mark(code)));
        self.stop(code, Form::BeforeComma);
        self.copy(code);
    }

    /// The last part of a `for` head, where short shaders do much of their work.
    fn step(&mut self, code: &[Token]) {
        if !self.is_glsl() {
            return self.copy(code);
        }
        for (index, part) in parts_of(code).into_iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            self.write(&format!("{comma} {},", self.call_of_mark(part)));
            self.copy(part);
            self.stop(part, Form::AfterComma);
        }
    }

    /// A statement that holds no other, without its semicolon.
    fn simple(&mut self, code: &[Token]) {
        let Some((first, after)) = code.split_first() else { return };
        match first.text.as_str() {
            "return" if self.is_glsl() && parts_of(after).len() > 1 => {
                let mut parts = parts_of(after);
                let result = parts.pop().unwrap_or_default();
                for part in parts {
                    self.simple(part);
                }
                self.jump(result, "return");
            }
            "return" | "break" | "continue" | "discard" => self.jump(code, ""),
            "let" | "var" | "const" if !self.is_glsl() => self.wgsl_declaration(code),
            "struct" => self.plain(&[], code),
            _ if self.is_glsl() => self.glsl_parts(code),
            _ => self.plain(&[], code),
        }
    }

    /// Nothing runs after a jump, so its stop comes before it.
    fn jump(&mut self, code: &[Token], missing_keyword: &str) {
        self.mark(code);
        self.stop(code, Form::Statement);
        self.write(missing_keyword);
        self.copy(code);
        self.write(";");
    }

    /// Makes a statement of `code`. If it has a type, it declares the name that it starts with.
    fn plain(&mut self, ty: &[Token], code: &[Token]) {
        self.mark(code);
        self.copy(ty);
        self.copy(code);
        self.write(";");
        if !ty.is_empty() {
            self.scope.declare(&code[0].text);
        }
        self.stop(code, Form::Statement);
    }

    /// Makes a statement of each expression in `a, b;`, and of each variable in `float a, b;`.
    fn glsl_parts(&mut self, code: &[Token]) {
        let after_name = &code[code.len().min(1 + usize::from(code[0].is("const")))..];
        let (_, declarators) = items::split_array(after_name);
        let declares = code[0].is_name() && declarators.first().is_some_and(Token::is_name);
        let (ty, list) = code.split_at(if declares { code.len() - declarators.len() } else { 0 });
        for part in parts_of(list) {
            self.plain(ty, part);
        }
    }

    /// naga makes no store for a `let`, or for a `var` that starts as a constant. Both are rewritten to have one.
    fn wgsl_declaration(&mut self, code: &[Token]) {
        let name_end = tokens::length_until(code, &[":", "="]);
        let name = &code[name_end - 1].text;
        let value = code.get(tokens::length_until(code, &["="]) + 1..).unwrap_or_default();
        let is_pointer = starts_with(value, "&") || matches!(value, [only] if self.pointers.contains(&only.text));
        let is_plain = name_end == 2 && !value.is_empty() && !is_pointer && !code[0].is("const");
        let copy = format!("{name}_shaderscope{}", self.tokens.len());

        self.mark(code);
        if is_plain && code[0].is("var") {
            self.write(&format!("let {copy}"));
            self.copy(&code[name_end..]);
            self.write(&format!("; var {name} = {copy};"));
        } else {
            self.copy(code);
            self.write(&if is_plain { format!("; var {copy} = {name};") } else { ";".into() });
        }
        self.scope.declare(name);
        self.stop(code, Form::Statement);
    }

    fn is_glsl(&self) -> bool {
        self.language == Language::Glsl
    }

    /// The offset of the line that `code` starts on, if the author wrote any of it.
    fn line_of(&self, code: &[Token]) -> Option<usize> {
        let first = code.iter().find(|token| token.used_at != NOWHERE)?;
        self.source.start_of_line(first.used_at)
    }

    fn call_of_mark(&self, code: &[Token]) -> String {
        format!("{LINE_MARK}({}u)", self.line_of(code).map_or(NO_LINE, |offset| offset as u32))
    }

    fn mark(&mut self, code: &[Token]) {
        self.write(&format!("{};", self.call_of_mark(code)));
    }

    fn stop(&mut self, code: &[Token], form: Form) {
        let placed = || code.iter().filter(|token| token.used_at != NOWHERE);
        if let Some(first) = placed().next()
            && let Some(end) = placed().map(|token| token.used_at + token.text.len()).max()
        {
            let position = self.tokens.len();
            self.stops.push(Stop { code: first.used_at..end, position, form, scope: self.scope.clone() });
        }
    }

    fn copy(&mut self, code: &[Token]) {
        self.tokens.extend_from_slice(code);
    }

    fn write(&mut self, code: &str) {
        self.tokens.extend(tokens::ours(&format!(" {code}")));
    }
}

/// The parts of a GLSL expression that its comma operators part. A comma between `?` and `:` parts nothing.
fn parts_of(code: &[Token]) -> Vec<&[Token]> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (index, token) in code.iter().enumerate() {
        depth += token.nesting() + isize::from(token.is("?")) - isize::from(token.is(":"));
        if depth == 0 && token.is(",") {
            parts.push(&code[start..index]);
            start = index + 1;
        }
    }
    parts.push(&code[start..]);
    parts.retain(|part| !part.is_empty());
    parts
}

fn starts_with(code: &[Token], text: &str) -> bool {
    code.first().is_some_and(|first| first.is(text))
}

/// What lies between the first token and the last.
fn within(bracket: &[Token]) -> &[Token] {
    bracket.get(1..bracket.len().saturating_sub(1)).unwrap_or_default()
}

fn take<'t>(rest: &mut &'t [Token], count: usize) -> &'t [Token] {
    let (taken, after) = rest.split_at(count.min(rest.len()));
    *rest = after;
    taken
}

fn take_until<'t>(rest: &mut &'t [Token], ends: &[&str]) -> &'t [Token] {
    take(rest, tokens::length_until(rest, ends))
}

/// Takes a whole bracket, or else one token.
fn take_bracket<'t>(rest: &mut &'t [Token]) -> &'t [Token] {
    take(rest, tokens::bracket_length(rest))
}
