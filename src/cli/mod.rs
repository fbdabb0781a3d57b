//! The command line: arguments, subcommands and exit statuses.
//!
//! Start with [`run`]. `arguments` is the grammar, `settings` turns the shared options into a document, and each
//! subcommand has its own file.

mod alert;
mod arguments;
mod bench;
mod check;
mod convert;
mod format;
mod inspect;
mod list;
mod parse;
mod render;
mod settings;
mod view;

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;

use self::arguments::{Arguments, Command};
use crate::base::error::{Error, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::child_process;
use crate::base::system::files;
use crate::compiler::glsl;
use crate::compiler::shader::{Language, Library};
use crate::export::dry_run;
use crate::render::{adapters, is_compiling_in_background};
use crate::scene::authoring::starters::Starter;

pub fn run() -> ExitCode {
    start_log();
    let Arguments { command, view, adapter } = Arguments::from_env();
    if let Some(name) = &adapter {
        adapters::require(name);
    }
    if !matches!(command, Some(Command::ChildProcess { .. })) {
        let environment = adapter.map(|name| (adapters::NAME_VARIABLE, name));
        child_process::enable_relaunch(Vec::from_iter(environment));
    }

    let is_window = command.is_none();
    let outcome = match command {
        None => view::run(&view),
        Some(command) => run_command(command),
    };
    let status = outcome.map_or_else(|error| report_failure(&error, is_window), |()| 0);
    if is_compiling_in_background() {
        // The compile could take minutes, and exit handlers would unload the driver under it.
        signal_hook::low_level::exit(status.into());
    }
    ExitCode::from(status)
}

/// Returns the exit status.
fn report_failure(error: &Error, is_window: bool) -> u8 {
    print_message(&format!("error: {error}"));
    if is_window {
        alert::show_if_unseen(&error.to_string());
    }
    if matches!(error, Error::Usage(_)) { 2 } else { 1 }
}

/// The log holds wgpu's messages as well as ours. It is silent unless `RUST_LOG` names a level.
fn start_log() {
    let environment = env_logger::Env::default().default_filter_or("off");
    // A program that calls the library may have a logger of its own.
    let _ = env_logger::try_init_from_env(environment);
}

fn run_command(command: Command) -> Result<()> {
    match command {
        Command::Render(arguments) => render::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::List(arguments) => list::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Format(arguments) => format::run(&arguments),
        Command::New { file, starter } => new(&file, &starter),
        Command::Eject { dir } => eject(&dir),
        Command::Adapters => list_adapters(),
        Command::Completions { shell } => completions(shell),
        Command::ChildProcess { job } => serve(&job),
    }
}

fn list_adapters() -> Result<()> {
    let all = adapters::candidates(&adapters::headless_instance(), None)?;
    print(&adapters::report(&all))
}

/// Does work that may crash or hang, for the parent process that started this one.
fn serve(job: &str) -> Result<()> {
    match job {
        glsl::CHILD_JOB => glsl::serve(),
        dry_run::CHILD_JOB => dry_run::serve(),
        _ => return Err(Error::Usage(format!("there is no job called `{job}`"))),
    }
    Ok(())
}

fn new(file: &Path, starter: &str) -> Result<()> {
    let language = match files::extension(file).as_str() {
        "wgsl" => Language::Wgsl,
        "glsl" | "frag" => Language::Glsl,
        _ => return Err(Error::Usage(format!("{}: a scene's name ends in .wgsl, or .glsl", file.display()))),
    };
    Starter::named(starter).map_err(Error::Usage)?.write(file, language, IfExists::Reject)?;
    print_message(&format!("wrote {0}; open it with: shaderscope {0}", file.display()));
    Ok(())
}

fn eject(folder: &Path) -> Result<()> {
    // Every name is checked first, so that an error leaves no mixture of old and new files.
    for (name, _) in Library::embedded_files() {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() {
            return Err(atomic::already_exists(&path));
        }
    }
    for (name, contents) in Library::embedded_files() {
        atomic::write_bytes(&folder.join(name), IfExists::Reject, contents)?;
    }
    print_message(&format!("wrote the shaders to {0}; use them with: shaderscope --shaders {0}", folder.display()));
    Ok(())
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "shaderscope", &mut script);
    print(&String::from_utf8_lossy(&script))
}

fn print(text: &str) -> Result<()> {
    write_out(format!("{text}\n").as_bytes())
}

/// Unlike `println!`, this does not panic when a reader such as `head` closes the pipe.
fn write_out(bytes: &[u8]) -> Result<()> {
    match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints to standard error, so that standard output holds results alone.
pub fn print_message(message: &str) {
    // If standard error is closed, there is nowhere left to report that.
    let _ = writeln!(std::io::stderr(), "{message}");
}

fn warn(message: &str) {
    print_message(&format!("warning: {message}"));
}
