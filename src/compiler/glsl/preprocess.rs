//! The preprocessor's directives.
//!
//! glslang has a preprocessor too. With our own, tokens keep their columns through macros, repairs see the expanded
//! code, and we learn which `#define` a uniform can replace.

use std::collections::HashMap;
use std::ops::Range;

use smol_str::SmolStr;

use super::expression::{self, Arithmetic};
use super::macros::{Expansion, Macro, Macros, error_at};
use super::tokens::{self, Token};
use super::{FileId, SourceFiles};
use crate::compiler::shader::SourceError;
use crate::compiler::shader::markers::{PROBE_VARIABLE, Probe};

const MAX_INCLUDE_DEPTH: usize = 64;
/// The limit on how often files may be included again, in total.
const MAX_REPEATED_INCLUDES: usize = 1000;
const PREDEFINED: &str = "
    #define GL_ES 1
    #define GL_FRAGMENT_PRECISION_HIGH 1
    #define GL_OES_standard_derivatives 1
    #define GL_EXT_shader_texture_lod 1
    #define __FILE__ 0
    #define SHADERSCOPE 1
";
/// Directives that are ignored here. Some enable what is always available, and the rest are read by a host.
const IGNORED_DIRECTIVES: [&str; 10] = [
    "version",
    "extension",
    "pragma",
    "line",
    "iUniform",
    "iKeyboard",
    "iFirstPersonControls",
    "StrictCompatibility",
    "iChannel",
    "iVertex",
];

/// New values for `#define` and `const`, by the offset of the name.
pub type Overrides = HashMap<usize, Vec<Token>>;

pub struct Preprocessed {
    /// What the host declares.
    pub host: Vec<Token>,
    /// What the author wrote.
    pub user: Vec<Token>,
    pub macros: Vec<Macro>,
    pub expansions: Vec<Expansion>,
    /// The spans of the author's lines that no `#if` leaves out.
    pub active_lines: Vec<Range<usize>>,
}

struct Preprocessor<'a> {
    files: &'a SourceFiles,
    overrides: &'a Overrides,
    macros: Macros<'a>,
    /// The included files, each with the length that `undefined` had at its end. That is `None` while the file is still
    /// open.
    included: HashMap<FileId, Option<usize>>,
    /// The name in each `#undef` so far.
    undefined: Vec<SmolStr>,
    repeated_includes: usize,
    probe: Option<&'a Probe>,
    /// The probe's expression, expanded with the macros that its line sees.
    probed: Option<Vec<Token>>,
    unexpanded: Vec<Token>,
    output: Vec<Token>,
    active_lines: Vec<Range<usize>>,
}

/// An `#if` whose `#endif` has not been reached.
struct Conditional<'a> {
    start: &'a Token,
    /// Whether the current branch is compiled.
    is_taken: bool,
    /// Whether an earlier branch was taken, so that no later one can be.
    is_finished: bool,
}

/// The texts that make up one stage.
pub struct StageTexts<'a> {
    pub header_flags: &'a str,
    pub host: &'a str,
    pub user: &'a [FileId],
    /// The host's code just before and just after the author's. The author's macros apply to it.
    pub wrapper: &'a [String; 2],
    /// The probe's expression is appended to the author's code as a function, so that it gets the same repairs.
    pub probe: Option<&'a Probe>,
    pub records_expansions: bool,
}

pub fn preprocess(
    files: &SourceFiles,
    StageTexts { host, user, wrapper, probe, records_expansions, .. }: StageTexts<'_>,
    overrides: &Overrides,
) -> Result<Preprocessed, SourceError> {
    let mut preprocessor = Preprocessor {
        files,
        overrides,
        macros: Macros::new(&files.source),
        included: user.iter().map(|&file| (file, None)).collect(),
        undefined: Vec::new(),
        repeated_includes: 0,
        probe,
        probed: None,
        unexpanded: Vec::new(),
        output: Vec::new(),
        active_lines: Vec::new(),
    };
    preprocessor.macros.expansions = records_expansions.then(Vec::new);

    let version = version(files, user);
    preprocessor.run(&tokens::generated(&format!("{PREDEFINED}#define __VERSION__ {version}\n{host}")), 0)?;
    preprocessor.flush()?;
    let host = std::mem::take(&mut preprocessor.output);

    let [opening, closing] = wrapper;
    preprocessor.run(&tokens::generated(opening), 0)?;
    for &file in user {
        preprocessor.run(files.tokens(file), 0)?;
    }
    preprocessor.run(&tokens::generated(closing), 0)?;
    preprocessor.flush()?;
    if let Some(expression) = preprocessor.probed {
        let opening = tokens::generated(&format!("void {PROBE_VARIABLE}() {{"));
        preprocessor.output.extend([opening, expression, tokens::generated("}")].concat());
    }
    let Preprocessor { output: user, macros, active_lines, .. } = preprocessor;
    Ok(Preprocessed { host, user, macros: macros.all, expansions: macros.expansions.unwrap_or_default(), active_lines })
}

/// The number in the author's `#version`, or else that of WebGL 2.
fn version<'f>(files: &'f SourceFiles, user: &[FileId]) -> &'f str {
    let stated = user.iter().flat_map(|&file| files.directives(file)).find(|line| line[0].is("version"));
    stated.and_then(|line| line.get(1)).map_or("300", |number| &number.text)
}

impl Preprocessor<'_> {
    /// Expands the code read so far, with the macros as they are defined now.
    fn flush(&mut self) -> Result<(), SourceError> {
        if let Some(probe) = self.probe
            && self.unexpanded.iter().any(|token| probe.line.contains(&token.offset))
        {
            self.probed = Some(self.macros.expand(tokens::generated(&probe.expression))?);
        }
        let expanded = self.macros.expand(std::mem::take(&mut self.unexpanded))?;
        self.output.extend(expanded);
        Ok(())
    }

    fn run(&mut self, tokens: &[Token], depth: usize) -> Result<(), SourceError> {
        let mut open: Vec<Conditional<'_>> = Vec::new();
        for line in tokens::lines(tokens) {
            let is_active = open.last().is_none_or(|condition| condition.is_taken);
            if is_active && line[0].offset != tokens::NOWHERE {
                self.active_lines.push(line[0].offset..line[line.len() - 1].offset + 1);
            }
            let (word, rest) = match line {
                [hash, word, rest @ ..] if hash.is("#") => (word, rest),
                _ if line[0].is("#") || !is_active => continue,
                _ => {
                    self.unexpanded.extend_from_slice(line);
                    continue;
                }
            };
            let unopened = || error_at(word, format!("`#{}` has no `#if` before it", word.text));
            match word.text.as_str() {
                "if" | "ifdef" | "ifndef" => {
                    let is_taken = is_active && self.evaluate_condition(word, rest)?;
                    open.push(Conditional { start: word, is_taken, is_finished: is_taken || !is_active });
                }
                "elif" | "else" => {
                    let condition = open.last_mut().ok_or_else(unopened)?;
                    condition.is_taken =
                        !condition.is_finished && (word.is("else") || self.evaluate_condition(word, rest)?);
                    condition.is_finished |= condition.is_taken;
                }
                "endif" => {
                    open.pop().ok_or_else(unopened)?;
                }
                _ if is_active => self.directive(word, rest, depth)?,
                _ => {}
            }
        }
        match open.pop() {
            Some(condition) => Err(error_at(condition.start, "this `#if` has no `#endif`")),
            None => Ok(()),
        }
    }

    fn evaluate_condition(&mut self, word: &Token, rest: &[Token]) -> Result<bool, SourceError> {
        if word.is_any(&["ifdef", "ifndef"]) {
            return Ok(self.macros.is_defined(&name_after(word, rest)?.text) == word.is("ifdef"));
        }
        let expanded = self.macros.expand_condition(rest.to_vec())?;
        // An undefined name evaluates to 0, as it does in C.
        let value_of = |name: &str| Some(f64::from(name == "true"));
        match expression::evaluate(&expanded, Arithmetic::Integer, &value_of) {
            Ok(value) => Ok(value != 0.0),
            Err(cause) => Err(error_at(word, format!("#{}: {cause}", word.text))),
        }
    }

    fn directive(&mut self, word: &Token, rest: &[Token], depth: usize) -> Result<(), SourceError> {
        match word.text.as_str() {
            "define" => {
                self.flush()?;
                let name = name_after(word, rest)?;
                let mut definition = Macro::read(name, &rest[1..]);
                if let Some(body) = self.overrides.get(&name.offset) {
                    definition.body.clone_from(body);
                }
                self.macros.define(definition);
            }
            "undef" => {
                self.flush()?;
                let name = &name_after(word, rest)?.text;
                self.macros.undefine(name);
                self.undefined.push(name.clone());
            }
            "include" if depth >= MAX_INCLUDE_DEPTH => {
                return Err(error_at(word, format!("includes are nested over the limit of {MAX_INCLUDE_DEPTH} deep")));
            }
            "include" => self.include(word, rest, depth)?,
            "error" => return Err(error_at(word, format!("#error {}", tokens::to_source(rest)))),
            name if is_host_directive(name) => {}
            name => return Err(error_at(word, format!("there is no directive `#{name}`"))),
        }
        Ok(())
    }

    fn include(&mut self, word: &Token, rest: &[Token], depth: usize) -> Result<(), SourceError> {
        // A host supplies a file of its own, such as three.js's `<common>`, as a macro with this name.
        let supplied = format!("SHADERSCOPE_HAS_{}", self.files.argument_after(word));
        match self.files.included_by(word) {
            Ok(file) if self.should_include(file) => {
                self.included.insert(file, None);
                self.run(self.files.tokens(file), depth + 1)?;
                self.included.insert(file, Some(self.undefined.len()));
            }
            Ok(_) => {}
            Err(_) if self.macros.is_defined(&supplied) => self.unexpanded.push(word.with_text(supplied)),
            Err(cause) => return Err(error_at(rest.first().unwrap_or(word), cause)),
        }
        Ok(())
    }

    /// A file is included only once, as in glslViewer, so include cycles are harmless. The exception is a template: a
    /// file is included again if one of the macros that it uses has been undefined since.
    fn should_include(&mut self, file: FileId) -> bool {
        let undefined_since = match self.included.get(&file) {
            None => return true,
            Some(Some(length)) if self.repeated_includes < MAX_REPEATED_INCLUDES => &self.undefined[*length..],
            Some(_) => return false,
        };
        let is_template = self.files.tokens(file).iter().any(|token| undefined_since.contains(&token.text));
        self.repeated_includes += usize::from(is_template);
        is_template
    }
}

pub fn is_host_directive(name: &str) -> bool {
    IGNORED_DIRECTIVES.contains(&name.trim_end_matches(|last: char| last.is_ascii_digit()))
}

fn name_after<'t>(word: &Token, rest: &'t [Token]) -> Result<&'t Token, SourceError> {
    rest.first().filter(|name| name.is_name()).ok_or_else(|| error_at(word, format!("`#{}` needs a name", word.text)))
}
