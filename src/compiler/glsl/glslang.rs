//! Compiles tokens to SPIR-V with Khronos's reference compiler. It is C++ and can abort, so it runs in a child process.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use glslang::error::GlslangError;
use glslang::{
    Compiler, CompilerOptions, Shader, ShaderInput, ShaderMessage, ShaderOptions, ShaderSource, ShaderStage,
};

use super::tokens::{NOWHERE, Token};
use super::{mistakes, repairs};
use crate::base::error::Error;
use crate::base::system::child_process::{self, ChildProcess, Failure};
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Language, SourceError};

pub const CHILD_JOB: &str = "compile";
const TIMEOUT: Duration = Duration::from_secs(20);
/// The line of the first token.
const FIRST_LINE: usize = 2;
const MAX_MESSAGES: usize = 50;
/// The errors that a misspelt name causes.
const NOT_FOUND: [&str; 3] = ["undeclared identifier", "no matching overloaded function", "no such field"];
/// A host's declarations are left out unless the code uses them, so these could not be suggested otherwise.
const HOST_NAMES: [&str; 10] = [
    "iResolution",
    "iTime",
    "iTimeDelta",
    "iFrame",
    "iMouse",
    "iDate",
    "iChannel0",
    "iChannelResolution",
    "gl_FragCoord",
    "gl_FragColor",
];

/// The words of SPIR-V, or else glslang's log.
type CompileResult = Result<Vec<u32>, String>;

#[derive(serde::Serialize, serde::Deserialize)]
struct GlslangRequest {
    text: String,
    is_fragment: bool,
}

/// Each token gets a line of its own, so that an error's line number identifies the token.
pub fn compile(tokens: &[Token], is_fragment: bool, progress: &Progress) -> Result<Vec<u32>, SourceError> {
    static CHILD: Mutex<ChildProcess> = Mutex::new(ChildProcess::new(CHILD_JOB));
    let mut text = String::from("#version 450\n");
    for token in tokens {
        text += &token.text;
        text.push('\n');
    }
    let request = GlslangRequest { text, is_fragment };

    let response = CHILD.lock().unwrap_or_else(PoisonError::into_inner).request(&request, TIMEOUT, progress);
    let compiled: CompileResult = match response {
        Ok(compiled) => compiled,
        Err(Failure::Unavailable) => compile_here(&request),
        Err(failure) => return Err(SourceError::in_file(format!("the GLSL compiler {failure}"))),
    };
    compiled.map_err(|log| parse_errors(&log, tokens))
}

/// What the child process runs.
pub fn serve() {
    child_process::serve(|request: GlslangRequest| {
        match panics::on_large_stack(|| Ok(compile_here(&request)), Error::Failed) {
            Ok(compiled) => compiled,
            Err(error) => Err(error.to_string()),
        }
    });
}

fn compile_here(request: &GlslangRequest) -> CompileResult {
    let compiler = Compiler::acquire().ok_or("glslang could not start")?;
    let stage = if request.is_fragment { ShaderStage::Fragment } else { ShaderStage::Vertex };
    let options = CompilerOptions {
        messages: ShaderMessage::SUPPRESS_WARNINGS | ShaderMessage::CASCADING_ERRORS,
        ..Default::default()
    };
    let source = ShaderSource::from(request.text.as_str());
    let no_macros = None::<&[(&str, Option<&str>)]>;
    let input = ShaderInput::new(&source, stage, &options, no_macros, None).map_err(log_of)?;

    let mut shader = Shader::new(compiler, input);
    // The relaxed rules gather loose uniforms into a block.
    shader.options(
        ShaderOptions::VULKAN_RULES_RELAXED | ShaderOptions::AUTO_MAP_BINDINGS | ShaderOptions::AUTO_MAP_LOCATIONS,
    );
    shader.default_uniform_block_set_and_binding(0, 0);
    shader.parse().map_err(log_of)?.compile().map_err(log_of)
}

fn log_of(error: GlslangError) -> String {
    match error {
        GlslangError::ParseError(output) | GlslangError::PreprocessError(output) | GlslangError::LinkError(output) => {
            output.log
        }
        other => other.to_string(),
    }
}

/// A line of the log, such as `0:12: 'x' : undeclared identifier`.
struct LogLine<'a> {
    line: usize,
    /// The word that glslang quotes. It may be empty.
    quoted: &'a str,
    cause: &'a str,
}

impl<'a> LogLine<'a> {
    fn read(text: &'a str) -> Option<Self> {
        let (line, message) = text.strip_prefix("0:")?.split_once(": ")?;
        let quotation = message.strip_prefix('\'').and_then(|rest| rest.split_once("' : "));
        let (quoted, cause) = quotation.unwrap_or(("", message));
        Some(Self { line: line.parse().ok()?, quoted, cause })
    }
}

/// The first error in the log, with the others attached.
fn parse_errors(log: &str, tokens: &[Token]) -> SourceError {
    let mut errors = log.lines().filter_map(|line| line.strip_prefix("ERROR: "));
    let first = errors.next().unwrap_or(log);
    let mut error = parse_error(first, tokens);

    // One mistake causes more errors in the same statement, so only the first of each statement is kept.
    let statement_of = |log_line: &str| {
        let line = LogLine::read(log_line)?.line;
        let before = tokens.iter().take(line.saturating_sub(FIRST_LINE));
        Some(before.filter(|token| token.is_any(&[";", "{"])).count())
    };
    let mut last_statement = statement_of(first);
    for log_line in errors.filter(|log_line| !log_line.contains("compilation terminated")).take(MAX_MESSAGES) {
        let statement = statement_of(log_line);
        if statement.is_some() && statement != last_statement {
            error.others.push(parse_error(log_line, tokens));
            last_statement = statement;
        }
    }
    error
}

fn parse_error(log_line: &str, tokens: &[Token]) -> SourceError {
    let Some(LogLine { line, quoted, cause }) = LogLine::read(log_line) else {
        // The linker's errors have no line, and start with "Linking fragment stage: ".
        let cause = log_line.rsplit_once("stage: ").map_or(log_line, |(_, cause)| cause);
        return SourceError::in_file(clean_message("", cause));
    };
    let read_so_far = &tokens[..(line + 1).saturating_sub(FIRST_LINE).min(tokens.len())];

    // glslang blames a call at its closing bracket, but the call is easier to find by its name.
    let mut statement_backwards = read_so_far.iter().rev().take_while(|token| !token.is(";"));
    let named = statement_backwards.find(|token| token.is(quoted) && token.is_name());
    let mut candidates = named.into_iter().chain(read_so_far.iter().rev());
    let offset = candidates.find(|token| token.offset != NOWHERE).map_or(NOWHERE, |token| token.offset);

    if cause.contains("syntax error") {
        return mistakes::missing_semicolon(read_so_far)
            .unwrap_or_else(|| SourceError::at(offset, syntax_message(read_so_far.last(), cause)));
    }
    let mut message = clean_message(quoted, cause);
    if NOT_FOUND.iter().any(|words| cause.contains(words)) {
        let names = tokens.iter().filter(|token| token.is_name());
        let known = names.map(|token| repairs::demangle(&token.text)).chain(HOST_NAMES.map(String::from));
        // A function that is declared has no overload for these arguments, and is not misspelt.
        let is_declared = tokens.windows(2).any(|pair| pair[1].is(quoted) && is_type(&pair[0]))
            || Language::Glsl.built_in_declarations().contains(&format!(" {quoted}("));
        if let Some(suggestion) = mistakes::suggestion(&repairs::demangle(quoted), known, Language::Glsl)
            && !is_declared
        {
            message += &format!("; {suggestion}");
        }
    }
    SourceError::at(offset, message)
}

fn is_type(token: &Token) -> bool {
    token.is_name() && !token.is_any(&["return", "else"])
}

/// `cause` is like `syntax error, unexpected VEC3, expecting COMMA or SEMICOLON`.
fn syntax_message(unexpected: Option<&Token>, cause: &str) -> String {
    let mut message = match unexpected.filter(|token| token.offset != NOWHERE) {
        Some(token) => format!("syntax error: `{}` cannot stand here", token.text),
        None => "syntax error: the code ends too soon".into(),
    };
    if let Some((_, expected)) = cause.split_once("expecting ") {
        message += &format!("; expected {}", mistakes::with_plain_token_names(expected));
    }
    clean_message("", &message)
}

/// Removes the qualifiers that glslang adds to types, and restores the author's names.
fn clean_message(quoted: &str, cause: &str) -> String {
    let words: Vec<&str> =
        cause.split_whitespace().filter(|word| !["temp", "global", "highp"].contains(word)).collect();
    let mut text = words.join(" ");
    if !quoted.is_empty() {
        text = format!("`{quoted}`: {text}");
    }
    let normalized = text.replace("' ", "'").replace("'to", "' to").replace("_host", "");
    repairs::demangle(&normalized)
}
