//! A second copy of this program, for work that may crash or never end. It answers a line of JSON
//! with a line of JSON, and is replaced when it fails to.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The hidden subcommand.
pub const COMMAND: &str = "helper";
/// Drivers print to standard output too.
const ANSWER: &str = "answer: ";

static PROGRAM: OnceLock<(PathBuf, Vec<(&str, String)>)> = OnceLock::new();

/// Says that this process is the program itself, and so can be started again as a helper, with these variables.
pub fn allow(environment: Vec<(&'static str, String)>) {
    if let Ok(program) = std::env::current_exe() {
        PROGRAM.get_or_init(|| (program, environment));
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("no helper process could be started")]
    Unavailable,
    #[error("crashed ({0})")]
    Crashed(String),
    #[error("was stopped after {} seconds", .0.as_secs())]
    TimedOut(Duration),
}

pub struct ChildProcess {
    job: &'static str,
    running: Option<Running>,
}

struct Running {
    child: Child,
    answers: Receiver<String>,
}

impl ChildProcess {
    /// `job` tells the helper's `serve` from the others.
    pub const fn new(job: &'static str) -> Self {
        Self { job, running: None }
    }

    pub fn ask<A: DeserializeOwned>(&mut self, question: &impl Serialize, limit: Duration) -> Result<A, Failure> {
        let mut running = self.running.take().or_else(|| self.start()).ok_or(Failure::Unavailable)?;
        let line = serde_json::to_string(question).map_err(|_| Failure::Unavailable)?;
        // A helper that has died is noticed below, by its silence.
        let _ = running.child.stdin.as_mut().map(|input| writeln!(input, "{line}"));
        match running.answers.recv_timeout(limit) {
            Ok(answer) => {
                self.running = Some(running);
                serde_json::from_str(&answer).map_err(|cause| Failure::Crashed(cause.to_string()))
            }
            Err(RecvTimeoutError::Timeout) => Err(Failure::TimedOut(limit)),
            Err(RecvTimeoutError::Disconnected) => Err(Failure::Crashed(
                running.child.wait().map_or_else(|cause| cause.to_string(), |end| end.to_string()),
            )),
        }
    }

    fn start(&self) -> Option<Running> {
        let (program, environment) = PROGRAM.get()?;
        let mut command = Command::new(program);
        command.envs(environment.clone());
        command.args([COMMAND, self.job]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = without_console(&mut command).spawn().ok()?;
        let (output, (sender, answers)) = (BufReader::new(child.stdout.take()?), channel());
        std::thread::spawn(move || {
            let lines = output.split(b'\n').map_while(Result::ok);
            let mut said =
                lines.filter_map(|line| Some(String::from_utf8(line).ok()?.strip_prefix(ANSWER)?.to_owned()));
            said.try_for_each(|answer| sender.send(answer))
        });
        Some(Running { child, answers })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// On Windows a child of a program that has no console would open one.
pub fn without_console(command: &mut Command) -> &mut Command {
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
    }
    command
}

/// The helper's side. The process ends as soon as its parent does, even in the middle of an answer.
pub fn serve<Q: DeserializeOwned, A: Serialize>(mut answer: impl FnMut(Q) -> A) {
    let (sender, questions) = channel();
    std::thread::spawn(move || {
        let _ = std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        std::process::exit(0);
    });
    for question in questions {
        let answered = serde_json::from_str(&question).and_then(|question| serde_json::to_string(&answer(question)));
        if !answered.is_ok_and(|line| writeln!(std::io::stdout(), "\n{ANSWER}{line}").is_ok()) {
            return;
        }
    }
}
