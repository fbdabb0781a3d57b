//! Turns a number in the code into a named value that gets a slider.

use std::ops::Range;

use super::numbers::NumberLiteral;
use super::{Buffer, Selection, UndoGrouping};
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::Language;

const PARAMS: &str = "struct Params {\n}\n\nvar<uniform> params: Params;\n\n";
const DEFAULT_NAME: &str = "value";

/// Makes the change as one undo step, and selects the new name where the number was.
pub fn make(buffer: &mut Buffer, number: &NumberLiteral, language: Language) -> Result<(), String> {
    let code = tokens::tokenize(buffer.text(), 0);
    let index = code.partition_point(|token| token.offset < number.span.start);
    if index == code.len() {
        return Err("this number is not a part of the code".into());
    }
    let site = Site { text: buffer.text(), code: &code, index, number };
    let Slider { name, mut replacements } = match language {
        Language::Glsl => site.as_constant()?,
        Language::Wgsl => site.as_parameter()?,
    };

    replacements.sort_by_key(|(span, _)| (span.start, span.end));
    let mut text = String::new();
    let mut copied_to = 0;
    let mut name_end = 0;
    for (span, replacement) in replacements {
        text += buffer.text().get(copied_to..span.start).ok_or("this declaration cannot be rewritten")?;
        text += &replacement;
        copied_to = span.end;
        if replacement.ends_with(&name) && (name_end == 0 || span == number.span) {
            name_end = text.len();
        }
    }
    text += &buffer.text()[copied_to..];
    let selection = Selection::of(name_end.saturating_sub(name.len())..name_end);
    buffer.replace_and_select(0..buffer.text().len(), &text, selection, UndoGrouping::Separate);
    Ok(())
}

struct Slider {
    name: String,
    replacements: Vec<(Range<usize>, String)>,
}

/// A number, with the code around it.
struct Site<'a> {
    text: &'a str,
    code: &'a [Token],
    /// The index of the number's first token.
    index: usize,
    number: &'a NumberLiteral,
}

impl Site<'_> {
    fn as_constant(&self) -> Result<Slider, String> {
        let line_start = self.code[..=self.index].iter().rposition(|token| token.starts_line).unwrap_or(0);
        let is_directive = self.code[line_start].is("#");
        let item = self.item_start();
        let is_own_constant = self.code[item].is("const") && self.is_whole_initializer();
        match &self.code[line_start..self.index] {
            [_, keyword, ..] if is_directive && !keyword.is("define") => {
                return Err(format!("`#{}` needs its numbers before the shader is compiled", keyword.text));
            }
            [_, _, _] if is_directive && self.next().is_none_or(|next| next.starts_line) => return Err(has_slider()),
            _ if is_own_constant || self.code[item].is("uniform") => return Err(has_slider()),
            _ => {}
        }

        let name = self.free_name(str::to_uppercase);
        let ty = match (self.number.is_integer(), self.number.is_unsigned()) {
            (false, _) => "float",
            (true, false) => "int",
            (true, true) => "uint",
        };
        let mut declaration = format!("const {ty} {name} = {};\n", &self.text[self.number.span.clone()]);
        let start = self.start_with_comments(item);
        if !self.text[start..].starts_with("const ") {
            declaration.push('\n');
        }
        // A sign may be all that parts the number from a keyword, as in `return-1.`.
        let space = if self.text[..self.number.span.start].ends_with(char::is_alphanumeric) { " " } else { "" };
        let replacements = vec![(start..start, declaration), (self.number.span.clone(), format!("{space}{name}"))];
        Ok(Slider { name, replacements })
    }

    fn as_parameter(&self) -> Result<Slider, String> {
        let item = self.item_start();
        let mut replacements = Vec::new();
        let name = if tokens::mentions(&self.code[item..self.index], &["{"]) {
            let name = self.free_name(str::to_lowercase);
            replacements.push((self.number.span.clone(), format!("params.{name}")));
            let keyword = self.statement().first().filter(|first| first.is("const"));
            replacements.extend(keyword.map(|keyword| (span_of(keyword), "let".to_owned())));
            name
        } else {
            self.replace_constant(item, &mut replacements)?
        };

        let field = self.field(&name);
        match self.code.windows(2).position(|pair| pair[0].is("struct") && pair[1].is("Params")) {
            Some(start) => {
                let body = &self.code[start + 2..];
                let [.., last, close] = &body[..tokens::bracket_length(body)] else {
                    return Err("`struct Params` is not finished".into());
                };
                if !last.is_any(&[",", "{"]) {
                    replacements.push((span_of(last), format!("{},", last.text)));
                }
                let line_break = if close.starts_line { "" } else { "\n" };
                replacements.push((close.offset..close.offset, format!("{line_break}{field}")));
            }
            None => {
                let start = self.start_with_comments(0);
                replacements.push((start..start, PARAMS.replacen('}', &format!("{field}}}"), 1)));
            }
        }
        Ok(Slider { name, replacements })
    }

    /// A module's `const` cannot read a uniform, so the parameter replaces it. Returns the parameter's name.
    fn replace_constant(&self, item: usize, replacements: &mut Vec<(Range<usize>, String)>) -> Result<String, String> {
        let (Some(end), true) = (self.next(), self.code[item].is("const") && self.is_whole_initializer()) else {
            return Err("this number must be a constant here; make a slider where it is used".into());
        };
        let old_name = &self.code[item + 1];
        let name = old_name.text.to_lowercase();
        let line_end = end.offset + 1 + usize::from(self.text[end.offset + 1..].starts_with('\n'));
        replacements.push((self.code[item].offset..line_end, String::new()));
        for pair in
            self.code.windows(2).filter(|pair| pair[1].text == old_name.text && !pair[0].is_any(&[".", "const"]))
        {
            replacements.push((span_of(&pair[1]), format!("params.{name}")));
        }
        Ok(name)
    }

    /// WGSL converts a plain integer to whatever type it meets, so its type is a guess from the statement.
    fn field(&self, name: &str) -> String {
        let value = self.number.value;
        let statement = &self.text[self.statement().first().map_or(0, |first| first.offset)..self.number.span.start];
        let line = self.text[..self.number.span.start].rsplit('\n').next().unwrap_or_default();
        let is_count = line.contains("for") || statement.ends_with('[') || statement.contains("i32");
        let ty = match (self.number.is_integer(), self.number.is_unsigned() || line.contains("0u")) {
            (true, true) => "u32",
            (true, false) if is_count => "i32",
            _ => "f32",
        };
        let limit = if value == 0.0 { 1.0 } else { 4.0 * value.abs() };
        let min = if value < 0.0 { -limit } else { 0.0 };
        format!("    /// @range({min}, {limit}) @default({value})\n    {name}: {ty},\n")
    }

    /// The token after the number.
    fn next(&self) -> Option<&Token> {
        self.code[self.index..].iter().find(|token| token.offset >= self.number.span.end)
    }

    fn is_whole_initializer(&self) -> bool {
        self.statement().last().is_some_and(|last| last.is("=")) && self.next().is_some_and(|next| next.is(";"))
    }

    /// The tokens of the number's statement that come before it.
    fn statement(&self) -> &[Token] {
        self.code[..self.index].rsplit(|token| token.is_any(&[";", "{", "}"])).next().unwrap_or_default()
    }

    /// The index of the first token of the top-level declaration or directive that holds the number.
    fn item_start(&self) -> usize {
        let mut start = 0;
        let mut depth = 0;
        let mut is_in_directive = false;
        for (index, pair) in self.code[..=self.index].windows(2).enumerate() {
            let [token, next] = pair else { continue };
            is_in_directive = if token.starts_line { token.is("#") } else { is_in_directive };
            depth += if is_in_directive { 0 } else { token.nesting() };
            let ends_item = if is_in_directive { next.starts_line } else { token.is_any(&[";", "}"]) };
            if depth <= 0 && ends_item {
                start = index + 1;
            }
        }
        start
    }

    /// Where the comment lines above a token start. A file's opening comment stays at the top.
    fn start_with_comments(&self, index: usize) -> usize {
        let offset = self.code[index].offset;
        let mut start =
            if self.code[index].starts_line { self.text[..offset].trim_end_matches([' ', '\t']).len() } else { offset };
        let is_own_comment = |line: &&str| line.starts_with("///") || (index > 0 && line.starts_with("//"));
        for line in self.text[..start].split_inclusive('\n').rev().take_while(is_own_comment) {
            start -= line.len();
        }
        start
    }

    /// A name after the variable that the statement assigns.
    fn free_name(&self, with_case: fn(&str) -> String) -> String {
        let statement = self.statement();
        let assignment = statement.iter().position(|token| token.is_any(&["=", "+=", "-=", "*=", "/="]));
        let target = statement[..assignment.unwrap_or(0)].iter().rfind(|token| token.is_name() && token.text.len() > 4);
        let stem = with_case(target.map_or(DEFAULT_NAME, |target| &target.text));
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut names = std::iter::once(stem.clone()).chain(numbered);
        names.find(|name| !tokens::mentions(self.code, &[name])).unwrap_or_default()
    }
}

fn span_of(token: &Token) -> Range<usize> {
    token.offset..token.offset + token.text.len()
}

fn has_slider() -> String {
    "this number has a name already, and gets a slider by it".into()
}
