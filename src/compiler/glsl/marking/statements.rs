//! Walks the statements of GLSL or WGSL, inserts a marker before each, and collects the probe points.
//!
//! The code has compiled once, so it is assumed to be well formed. Its meaning is preserved, but some statements are
//! restructured to make room for a marker: `if (a) b;` gets braces, and `a, b;` becomes two statements.

use std::collections::HashSet;
use std::ops::Range;

use smol_str::SmolStr;

use super::probe_points::{self, PointKind, ProbePoint, Scope};
use crate::compiler::glsl::items;
use crate::compiler::glsl::tokens::{self, NOWHERE, Token};
use crate::compiler::shader::markers::{LINE_MARKER, NO_LINE, Probe};
use crate::compiler::shader::{Language, SourceMap};

pub struct MarkerInserter<'a> {
    pub(super) source: &'a SourceMap,
    language: Language,
    /// The marked code.
    pub tokens: Vec<Token>,
    pub(super) probe_points: Vec<ProbePoint>,
    /// The points after the initializers of one-line loop heads, which no probe uses.
    pub(super) loop_starts: Vec<ProbePoint>,
    scope: Scope,
    /// The names of all WGSL pointers in the code.
    pointers: HashSet<SmolStr>,
}

impl<'a> MarkerInserter<'a> {
    /// Marks every function in `code`.
    pub fn run(source: &'a SourceMap, language: Language, code: &[Token]) -> Self {
        let is_pointer = |words: &&[Token]| words[1].is_any(&[":", "="]) && words[2].is_any(&["ptr", "&"]);
        let pointers = code.windows(3).filter(is_pointer).map(|words| words[0].text.clone()).collect();
        let mut inserter = Self {
            source,
            language,
            tokens: Vec::new(),
            probe_points: Vec::new(),
            loop_starts: Vec::new(),
            scope: Scope::default(),
            pointers,
        };

        let mut rest = code;
        while !rest.is_empty() {
            let head = take_until(&mut rest, &[";", "{"]);
            inserter.copy(head);
            let is_function = match language {
                Language::Glsl => head.last().is_some_and(|last| last.is(")")),
                Language::Wgsl => tokens::mentions(head, &["fn"]),
            };
            if is_function && starts_with(rest, "{") {
                inserter.function(head, &mut rest);
            } else {
                let declares_global = inserter.is_glsl() && starts_with(rest, ";");
                inserter.copy(take_bracket(&mut rest));
                inserter.add_probe_point(if declares_global { head } else { &[] }, PointKind::AmongGlobals);
            }
        }
        inserter
    }

    /// Inserts `call` at the probe's point, and returns that point. Returns `None` if the line has none.
    pub fn insert(&mut self, probe: &Probe, call: Vec<Token>) -> Option<ProbePoint> {
        let probe_point = probe_points::choose(&self.probe_points, probe)?.clone();
        self.insert_at(&probe_point, call);
        Some(probe_point)
    }

    pub(super) fn insert_at(&mut self, point: &ProbePoint, call: Vec<Token>) {
        let position = point.position;
        let inserted = match point.kind {
            PointKind::Statement | PointKind::BeforeBranch => [call, tokens::generated(";")],
            PointKind::BeforeComma => [call, tokens::generated(",")],
            PointKind::AfterComma => [tokens::generated(","), call],
            PointKind::AmongGlobals => {
                let head = tokens::generated(&format!("int probe{position}_shaderscope = ("));
                [[head, call].concat(), tokens::generated(", 0);")]
            }
        };
        self.splice(position..position, inserted.concat());
    }

    /// Replaces some tokens, and keeps the probe points after them in place.
    pub(super) fn splice(&mut self, range: Range<usize>, new: Vec<Token>) {
        for point in self.probe_points.iter_mut().filter(|point| point.position >= range.end) {
            point.position = point.position + new.len() - range.len();
        }
        self.tokens.splice(range, new);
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

    /// Consumes the block or statement after `head`. `repeats_head` counts the head's line each time that the body
    /// runs.
    fn body(&mut self, head: &[Token], repeats_head: bool, rest: &mut &[Token]) {
        let outer = self.scope.clone();
        self.write("{");
        if repeats_head {
            self.mark(head);
        }
        self.add_probe_point(head, PointKind::Statement);

        if starts_with(rest, "{") {
            let block = take_bracket(rest);
            self.add_probe_point(&block[..1], PointKind::Statement);
            self.statements(bracket_contents(block));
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
    fn branch_head<'t>(&mut self, rest: &mut &'t [Token]) -> &'t [Token] {
        let head = self.take_head(rest);
        self.mark(head);
        self.add_probe_point(head, PointKind::BeforeBranch);
        self.copy(head);
        head
    }

    fn branches(&mut self, rest: &mut &[Token]) {
        let head = self.branch_head(rest);
        self.body(head, false, rest);
        if starts_with(rest, "else") {
            let keyword = take(rest, 1);
            self.copy(keyword);
            self.body(keyword, true, rest);
        }
    }

    fn switch(&mut self, rest: &mut &[Token]) {
        self.branch_head(rest);
        let outer = self.scope.clone();
        self.write("{");
        self.statements(bracket_contents(take_bracket(rest)));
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
        self.condition(bracket_contents(&ending[1..]));
        self.write(");");
    }

    /// `for (a; b; c) d` becomes `{ a; for (; b; c) d }`, so that `a` can be marked like any statement.
    fn for_loop(&mut self, rest: &mut &[Token]) {
        let head = self.take_head(rest);
        let mut step = bracket_contents(&head[1..]);
        let start = take_until(&mut step, &[";"]);
        take(&mut step, 1);
        let condition = take_until(&mut step, &[";"]);
        take(&mut step, 1);

        let outer = self.scope.clone();
        let point_count = self.probe_points.len();
        self.write("{");
        self.simple(start);
        if self.line_of(head) == self.line_of(&head[head.len() - 1..]) {
            // Probing the loop counter should give its value in each iteration.
            self.loop_starts.extend(self.probe_points.drain(point_count..));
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

    /// A loop condition on a line of its own. Only GLSL's comma operator allows a marker there.
    fn condition(&mut self, code: &[Token]) {
        self.write(&format!("{},", self.marker_call(code)));
        self.add_probe_point(code, PointKind::BeforeComma);
        self.copy(code);
    }

    /// The increment of a `for` loop, where golfed shaders do much of their work.
    fn step(&mut self, code: &[Token]) {
        if !self.is_glsl() {
            return self.copy(code);
        }
        for (index, part) in split_at_commas(code).into_iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            self.write(&format!("{comma} {},", self.marker_call(part)));
            self.copy(part);
            self.add_probe_point(part, PointKind::AfterComma);
        }
    }

    /// A statement that contains no other, without its semicolon.
    fn simple(&mut self, code: &[Token]) {
        let Some((first, after)) = code.split_first() else { return };
        match first.text.as_str() {
            "return" if self.is_glsl() && split_at_commas(after).len() > 1 => {
                let mut parts = split_at_commas(after);
                let result = parts.pop().unwrap_or_default();
                for part in parts {
                    self.simple(part);
                }
                self.jump(result, "return");
            }
            "return" | "break" | "continue" | "discard" => self.jump(code, ""),
            "let" | "var" | "const" if !self.is_glsl() => self.wgsl_declaration(code),
            "struct" => self.emit_statement(&[], code),
            _ if self.is_glsl() => self.split_glsl_statement(code),
            _ => self.emit_statement(&[], code),
        }
    }

    /// Nothing runs after a jump, so its probe point comes before it.
    fn jump(&mut self, code: &[Token], missing_keyword: &str) {
        self.mark(code);
        self.add_probe_point(code, PointKind::Statement);
        self.write(missing_keyword);
        self.copy(code);
        self.write(";");
    }

    /// Makes a statement of `code`. If it has a type, it declares the name that it starts with.
    fn emit_statement(&mut self, ty: &[Token], code: &[Token]) {
        self.mark(code);
        self.copy(ty);
        self.copy(code);
        self.write(";");
        if !ty.is_empty() {
            self.scope.declare(&code[0].text);
        }
        self.add_probe_point(code, PointKind::Statement);
    }

    /// Makes a statement of each expression in `a, b;`, and of each variable in `float a, b;`.
    fn split_glsl_statement(&mut self, code: &[Token]) {
        let after_name = &code[code.len().min(1 + usize::from(code[0].is("const")))..];
        let (_, declarators) = items::split_array(after_name);
        let declares = code[0].is_name() && declarators.first().is_some_and(Token::is_name);
        let (ty, list) = code.split_at(if declares { code.len() - declarators.len() } else { 0 });
        for part in split_at_commas(list) {
            self.emit_statement(ty, part);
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
        self.add_probe_point(code, PointKind::Statement);
    }

    pub(super) fn is_glsl(&self) -> bool {
        self.language == Language::Glsl
    }

    /// The offset of the line that `code` starts on, if the author wrote any of it.
    fn line_of(&self, code: &[Token]) -> Option<usize> {
        let first = code.iter().find(|token| token.call_site != NOWHERE)?;
        self.source.start_of_line(first.call_site)
    }

    fn marker_call(&self, code: &[Token]) -> String {
        format!("{LINE_MARKER}({}u)", self.line_of(code).map_or(NO_LINE, |offset| offset as u32))
    }

    fn mark(&mut self, code: &[Token]) {
        self.write(&format!("{};", self.marker_call(code)));
    }

    fn add_probe_point(&mut self, code: &[Token], form: PointKind) {
        let placed = || code.iter().filter(|token| token.call_site != NOWHERE);
        if let Some(first) = placed().next()
            && let Some(end) = placed().map(|token| token.call_site + token.text.len()).max()
        {
            let position = self.tokens.len();
            self.probe_points.push(ProbePoint {
                span: first.call_site..end,
                position,
                kind: form,
                scope: self.scope.clone(),
            });
        }
    }

    fn copy(&mut self, code: &[Token]) {
        self.tokens.extend_from_slice(code);
    }

    fn write(&mut self, code: &str) {
        self.tokens.extend(tokens::generated(&format!(" {code}")));
    }
}

/// Splits a GLSL expression at its comma operators. A comma between `?` and `:` does not split.
fn split_at_commas(code: &[Token]) -> Vec<&[Token]> {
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
fn bracket_contents(bracket: &[Token]) -> &[Token] {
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
