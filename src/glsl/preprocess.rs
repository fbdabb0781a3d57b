//! The preprocessor's directives.
//!
//! glslang has a preprocessor too. With our own, tokens keep their columns through macros, repairs
//! see the code as it really is, and we learn which `#define` a uniform can stand in for.

use std::collections::HashMap;

use smol_str::SmolStr;

use super::expression::{self, Numbers};
use super::macros::{Macro, Macros, fault};
use super::tokens::{self, Token};
use super::{FileId, Files};
use crate::shader::Fault;
use crate::shader::marks::{Probe, SHOWN};

const MAX_INCLUDE_DEPTH: usize = 64;
/// No more than this many includes are pasted a second time.
const MAX_REPEATED_INCLUDES: usize = 1000;
const PREDEFINED: &str = "
    #define GL_ES 1
    #define GL_FRAGMENT_PRECISION_HIGH 1
    #define GL_OES_standard_derivatives 1
    #define GL_EXT_shader_texture_lod 1
    #define __FILE__ 0
    #define SHADERSCOPE 1
";
/// These directives are ignored here. Some ask for what is always there, and the rest are read by a dialect.
const PASSED_OVER: [&str; 10] = [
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
    pub own: Vec<Token>,
    pub macros: Vec<Macro>,
}

struct Preprocessor<'a> {
    files: &'a Files,
    overrides: &'a Overrides,
    macros: Macros<'a>,
    /// The files that have been pasted, each with the length that `undefined` had at its end.
    /// A file that is still being pasted has no length yet.
    pasted: HashMap<FileId, Option<usize>>,
    /// The name in each `#undef` so far.
    undefined: Vec<SmolStr>,
    repeated_includes: usize,
    probe: Option<&'a Probe>,
    /// The probe's expression, expanded with the macros that its line sees.
    probed: Option<Vec<Token>>,
    unexpanded: Vec<Token>,
    done: Vec<Token>,
}

/// An `#if` whose `#endif` has not been reached.
struct Condition<'a> {
    start: &'a Token,
    /// The current branch is compiled.
    is_taken: bool,
    /// No later branch can be taken.
    is_over: bool,
}

/// What is compiled as one stage.
pub struct Texts<'a> {
    pub host: &'a str,
    pub own: &'a [FileId],
    /// The host's code that stands just before and just after the author's, and that the author's macros reach.
    pub wrapper: &'a [String; 2],
    /// Its expression follows the author's code as a function called `SHOWN`, and so gets the same repairs.
    pub probe: Option<&'a Probe>,
}

pub fn preprocess(
    files: &Files,
    Texts { host, own, wrapper, probe }: Texts<'_>,
    overrides: &Overrides,
) -> Result<Preprocessed, Fault> {
    let mut preprocessor = Preprocessor {
        files,
        overrides,
        macros: Macros::new(&files.source),
        pasted: own.iter().map(|&file| (file, None)).collect(),
        undefined: Vec::new(),
        repeated_includes: 0,
        probe,
        probed: None,
        unexpanded: Vec::new(),
        done: Vec::new(),
    };

    let version = version(files, own);
    preprocessor.run(&tokens::ours(&format!("{PREDEFINED}#define __VERSION__ {version}\n{host}")), 0)?;
    preprocessor.flush()?;
    let host = std::mem::take(&mut preprocessor.done);

    let [opening, closing] = wrapper;
    preprocessor.run(&tokens::ours(opening), 0)?;
    for &file in own {
        preprocessor.run(files.tokens(file), 0)?;
    }
    preprocessor.run(&tokens::ours(closing), 0)?;
    preprocessor.flush()?;
    if let Some(expression) = preprocessor.probed {
        let opening = tokens::ours(&format!("void {SHOWN}() {{"));
        preprocessor.done.extend([opening, expression, tokens::ours("}")].concat());
    }
    Ok(Preprocessed { host, own: preprocessor.done, macros: preprocessor.macros.all })
}

/// The number in the author's `#version`, or else that of WebGL 2.
fn version<'f>(files: &'f Files, own: &[FileId]) -> &'f str {
    let stated = own.iter().flat_map(|&file| files.directives(file)).find(|line| line[0].is("version"));
    stated.and_then(|line| line.get(1)).map_or("300", |number| &number.text)
}

impl Preprocessor<'_> {
    /// Expands the code read so far, with the macros as they are defined now.
    fn flush(&mut self) -> Result<(), Fault> {
        if let Some(probe) = self.probe
            && self.unexpanded.iter().any(|token| probe.line.contains(&token.offset))
        {
            self.probed = Some(self.macros.expand(tokens::ours(&probe.expression))?);
        }
        let expanded = self.macros.expand(std::mem::take(&mut self.unexpanded))?;
        self.done.extend(expanded);
        Ok(())
    }

    fn run(&mut self, tokens: &[Token], depth: usize) -> Result<(), Fault> {
        let mut open: Vec<Condition<'_>> = Vec::new();
        for line in tokens::lines(tokens) {
            let is_active = open.last().is_none_or(|condition| condition.is_taken);
            let (word, rest) = match line {
                [hash, word, rest @ ..] if hash.is("#") => (word, rest),
                _ if line[0].is("#") || !is_active => continue,
                _ => {
                    self.unexpanded.extend_from_slice(line);
                    continue;
                }
            };
            let unopened = || fault(word, format!("`#{}` has no `#if` before it", word.text));
            match word.text.as_str() {
                "if" | "ifdef" | "ifndef" => {
                    let is_taken = is_active && self.holds(word, rest)?;
                    open.push(Condition { start: word, is_taken, is_over: is_taken || !is_active });
                }
                "elif" | "else" => {
                    let condition = open.last_mut().ok_or_else(unopened)?;
                    condition.is_taken = !condition.is_over && (word.is("else") || self.holds(word, rest)?);
                    condition.is_over |= condition.is_taken;
                }
                "endif" => {
                    open.pop().ok_or_else(unopened)?;
                }
                _ if is_active => self.directive(word, rest, depth)?,
                _ => {}
            }
        }
        match open.pop() {
            Some(condition) => Err(fault(condition.start, "this `#if` has no `#endif`")),
            None => Ok(()),
        }
    }

    fn holds(&mut self, word: &Token, rest: &[Token]) -> Result<bool, Fault> {
        if word.is_any(&["ifdef", "ifndef"]) {
            return Ok(self.macros.is_defined(&name_after(word, rest)?.text) == word.is("ifdef"));
        }
        let expanded = self.macros.expand_condition(rest.to_vec())?;
        // A name that is no macro counts as 0, as it does in C.
        let value_of = |name: &str| Some(f64::from(name == "true"));
        match expression::evaluate(&expanded, Numbers::Whole, &value_of) {
            Ok(value) => Ok(value != 0.0),
            Err(cause) => Err(fault(word, format!("#{}: {cause}", word.text))),
        }
    }

    fn directive(&mut self, word: &Token, rest: &[Token], depth: usize) -> Result<(), Fault> {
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
                return Err(fault(word, format!("includes are nested over the limit of {MAX_INCLUDE_DEPTH} deep")));
            }
            "include" => self.include(word, rest, depth)?,
            "error" => return Err(fault(word, format!("#error {}", tokens::spelled(rest)))),
            name if PASSED_OVER.contains(&name.trim_end_matches(|last: char| last.is_ascii_digit())) => {}
            name => return Err(fault(word, format!("there is no directive `#{name}`"))),
        }
        Ok(())
    }

    fn include(&mut self, word: &Token, rest: &[Token], depth: usize) -> Result<(), Fault> {
        // A host supplies a file of its own, such as three.js's `<common>`, as a macro with this name.
        let supplied = format!("SHADERSCOPE_HAS_{}", self.files.argument_after(word));
        match self.files.included_by(word) {
            Ok(file) if self.is_due(file) => {
                self.pasted.insert(file, None);
                self.run(self.files.tokens(file), depth + 1)?;
                self.pasted.insert(file, Some(self.undefined.len()));
            }
            Ok(_) => {}
            Err(_) if self.macros.is_defined(&supplied) => self.unexpanded.push(word.with(supplied)),
            Err(cause) => return Err(fault(rest.first().unwrap_or(word), cause)),
        }
        Ok(())
    }

    /// A file is pasted once, as glslViewer does it, so a cycle of includes simply ends. The exception is a
    /// template: a file that uses a macro which has been undefined since, to be given another meaning.
    fn is_due(&mut self, file: FileId) -> bool {
        let undefined_since = match self.pasted.get(&file) {
            None => return true,
            Some(Some(length)) if self.repeated_includes < MAX_REPEATED_INCLUDES => &self.undefined[*length..],
            Some(_) => return false,
        };
        let is_template = self.files.tokens(file).iter().any(|token| undefined_since.contains(&token.text));
        self.repeated_includes += usize::from(is_template);
        is_template
    }
}

fn name_after<'t>(word: &Token, rest: &'t [Token]) -> Result<&'t Token, Fault> {
    rest.first().filter(|name| name.is_name()).ok_or_else(|| fault(word, format!("`#{}` needs a name", word.text)))
}
