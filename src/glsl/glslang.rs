//! Tokens to SPIR-V, by Khronos's reference compiler. It is C++ and can abort, so a child process runs it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use glslang::error::GlslangError;
use glslang::{
    Compiler, CompilerOptions, Shader, ShaderInput, ShaderMessage, ShaderOptions, ShaderSource, ShaderStage,
};

use super::repairs;
use super::tokens::{NOWHERE, Token};
use crate::error::Error;
use crate::shader::Fault;
use crate::system::child_process::{self, ChildProcess, Failure};
use crate::system::panics;
use crate::system::progress::Progress;

pub const CHILD_JOB: &str = "compile";
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// The line of the first token.
const FIRST_LINE: usize = 2;
const MAX_MESSAGES: usize = 50;

/// The words of SPIR-V, or else glslang's log.
type Compiled = Result<Vec<u32>, String>;

#[derive(serde::Serialize, serde::Deserialize)]
struct Request {
    text: String,
    is_fragment: bool,
}

/// Each token gets a line of its own, so that the line of an error names the very token.
pub fn compile(tokens: &[Token], is_fragment: bool, progress: &Progress) -> Result<Vec<u32>, Fault> {
    static CHILD: Mutex<ChildProcess> = Mutex::new(ChildProcess::new(CHILD_JOB));
    let mut text = String::from("#version 450\n");
    for token in tokens {
        text += &token.text;
        text.push('\n');
    }
    let request = Request { text, is_fragment };

    let answer = CHILD.lock().unwrap_or_else(PoisonError::into_inner).ask(&request, TIME_LIMIT, progress);
    let compiled: Compiled = match answer {
        Ok(compiled) => compiled,
        Err(Failure::Unavailable) => compile_here(&request),
        Err(failure) => return Err(Fault::in_file(format!("the GLSL compiler {failure}"))),
    };
    compiled.map_err(|log| faults(&log, tokens))
}

/// What the child process runs.
pub fn serve() {
    child_process::serve(|request: Request| {
        match panics::on_large_stack(|| Ok(compile_here(&request)), Error::Failed) {
            Ok(compiled) => compiled,
            Err(error) => Err(error.to_string()),
        }
    });
}

fn compile_here(request: &Request) -> Compiled {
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
        GlslangError::ParseError(said) | GlslangError::PreprocessError(said) | GlslangError::LinkError(said) => {
            said.log
        }
        other => other.to_string(),
    }
}

/// A line of the log, such as `0:12: 'x' : undeclared identifier`.
struct Message<'a> {
    line: usize,
    /// The word that glslang quotes. It may be empty.
    quoted: &'a str,
    cause: &'a str,
}

impl<'a> Message<'a> {
    fn read(text: &'a str) -> Option<Self> {
        let (line, said) = text.strip_prefix("0:")?.split_once(": ")?;
        let quotation = said.strip_prefix('\'').and_then(|rest| rest.split_once("' : "));
        let (quoted, cause) = quotation.unwrap_or(("", said));
        Some(Self { line: line.parse().ok()?, quoted, cause })
    }
}

/// The first fault in the log, with those that follow it.
fn faults(log: &str, tokens: &[Token]) -> Fault {
    let mut errors = log.lines().filter_map(|line| line.strip_prefix("ERROR: "));
    let first = errors.next().unwrap_or(log);
    let mut fault = fault_of(first, tokens);

    // One mistake upsets the rest of its statement, so each statement gets one message.
    let statement_of = |said: &str| {
        let line = Message::read(said)?.line;
        let before = tokens.iter().take(line.saturating_sub(FIRST_LINE));
        Some(before.filter(|token| token.is_any(&[";", "{"])).count())
    };
    let mut last_statement = statement_of(first);
    for said in errors.filter(|said| !said.contains("compilation terminated")).take(MAX_MESSAGES) {
        let statement = statement_of(said);
        if statement.is_some() && statement != last_statement {
            fault.further.push(fault_of(said, tokens));
            last_statement = statement;
        }
    }
    fault
}

fn fault_of(said: &str, tokens: &[Token]) -> Fault {
    let Some(Message { line, mut quoted, cause }) = Message::read(said) else {
        // The linker's errors have no line, and start with "Linking fragment stage: ".
        let cause = said.rsplit_once("stage: ").map_or(said, |(_, cause)| cause);
        return Fault::in_file(worded("", cause));
    };
    let read_so_far = &tokens[..(line + 1).saturating_sub(FIRST_LINE).min(tokens.len())];

    // glslang blames a call at its closing bracket, but the call is easier to find by its name.
    let mut statement_backwards = read_so_far.iter().rev().take_while(|token| !token.is(";"));
    let named = statement_backwards.find(|token| token.is(quoted) && token.is_name());
    let mut candidates = named.into_iter().chain(read_so_far.iter().rev());
    let offset = candidates.find(|token| token.offset != NOWHERE).map_or(NOWHERE, |token| token.offset);

    if cause.contains("syntax error") {
        quoted = read_so_far.last().map_or("", |last| &last.text);
    }
    Fault::at(offset, worded(quoted, cause))
}

/// Tidies a message: without the qualifiers that glslang adds to types, and with the author's own names.
fn worded(quoted: &str, cause: &str) -> String {
    let words: Vec<&str> =
        cause.split_whitespace().filter(|word| !["temp", "global", "highp"].contains(word)).collect();
    let mut text = words.join(" ");
    if !quoted.is_empty() {
        text = format!("`{quoted}`: {text}");
    }
    let tidied = text.replace("' ", "'").replace("'to", "' to").replace("_host", "");
    repairs::original(&tidied)
}
