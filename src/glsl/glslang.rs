//! Tokens to SPIR-V, by Khronos's reference compiler. It is C++ and can abort, so a helper process runs it.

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

/// The words, or glslang's log.
type Compiled = Result<Vec<u32>, String>;

/// Each token gets a line of its own, so that the line of an error names the very token.
pub fn compile(tokens: &[Token], is_fragment: bool, progress: &Progress) -> Result<Vec<u32>, Fault> {
    static HELPER: Mutex<ChildProcess> = Mutex::new(ChildProcess::new(CHILD_JOB));
    let text = tokens.iter().fold(String::from("#version 450\n"), |text, token| text + &token.text + "\n");
    let answer = HELPER.lock().unwrap_or_else(PoisonError::into_inner).ask(&(&text, is_fragment), TIME_LIMIT, progress);
    let compiled: Compiled = match answer {
        Ok(compiled) => compiled,
        Err(Failure::Unavailable) => compile_here(&text, is_fragment),
        Err(failure) => return Err(Fault::in_file(format!("the GLSL compiler {failure}"))),
    };
    compiled.map_err(|log| first_fault(&log, tokens))
}

/// The helper's side.
pub fn serve() {
    child_process::serve(|(text, is_fragment): (String, bool)| {
        panics::on_large_stack(|| Ok(compile_here(&text, is_fragment)), Error::Failed)
            .unwrap_or_else(|error| Err(error.to_string()))
    });
}

fn compile_here(text: &str, is_fragment: bool) -> Compiled {
    let compiler = Compiler::acquire().ok_or("glslang could not start")?;
    let stage = if is_fragment { ShaderStage::Fragment } else { ShaderStage::Vertex };
    let options = CompilerOptions { messages: ShaderMessage::SUPPRESS_WARNINGS, ..Default::default() };
    let source = ShaderSource::from(text);
    let compiled =
        ShaderInput::new(&source, stage, &options, None::<&[(&str, Option<&str>)]>, None).and_then(|input| {
            let mut shader = Shader::new(compiler, input);
            // The relaxed rules gather loose uniforms into a block.
            shader.options(
                ShaderOptions::VULKAN_RULES_RELAXED
                    | ShaderOptions::AUTO_MAP_BINDINGS
                    | ShaderOptions::AUTO_MAP_LOCATIONS,
            );
            shader.default_uniform_block_set_and_binding(0, 0);
            shader.parse()?.compile()
        });
    compiled.map_err(|error| match error {
        GlslangError::ParseError(said) | GlslangError::PreprocessError(said) | GlslangError::LinkError(said) => {
            said.log
        }
        other => other.to_string(),
    })
}

/// From a line such as `ERROR: 0:12: 'x' : undeclared identifier`.
fn first_fault(log: &str, tokens: &[Token]) -> Fault {
    let said = log.lines().find_map(|line| line.strip_prefix("ERROR: ")).unwrap_or(log);
    let placed = said.strip_prefix("0:").and_then(|rest| rest.split_once(": "));
    let Some((line, said)) = placed.and_then(|(line, said)| Some((line.parse::<usize>().ok()?, said))) else {
        return Fault::in_file(worded("", said.rsplit_once("stage: ").map_or(said, |(_, cause)| cause)));
    };
    let (subject, cause) = said.strip_prefix('\'').and_then(|rest| rest.split_once("' : ")).unwrap_or(("", said));
    let upto = &tokens[..(line + 1).saturating_sub(FIRST_LINE).min(tokens.len())];
    // A call is blamed at its closing bracket, and is easier to find by its name.
    let named = upto.iter().rev().take_while(|token| !token.is(";")).find(|token| token.is(subject) && token.is_name());
    let place = named.into_iter().chain(upto.iter().rev()).find(|token| token.offset != NOWHERE);
    let subject = if cause.contains("syntax error") { upto.last().map_or("", |last| &last.text) } else { subject };
    Fault { offset: place.map_or(NOWHERE, |token| token.offset), cause: worded(subject, cause) }
}

fn worded(subject: &str, cause: &str) -> String {
    let cause = cause
        .split_whitespace()
        .filter(|word| !["temp", "global", "highp"].contains(word))
        .collect::<Vec<_>>()
        .join(" ");
    let text = if subject.is_empty() { cause } else { format!("`{subject}`: {cause}") };
    repairs::original(&text.replace("' ", "'").replace("'to", "' to").replace("_host", ""))
}
