//! A second copy of this program, for work that may crash or never end.
//!
//! The child answers each line of JSON with a line of JSON. One that fails to is replaced.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::progress::Progress;
use super::spawned::{self, Spawned};

/// The hidden subcommand that starts the program as a child.
pub const COMMAND: &str = "helper";
/// Starts each answer's line, because drivers print to standard output too.
const ANSWER_MARK: &str = "answer: ";
/// How often a wait for an answer looks at whether it was cancelled. An answer that comes sooner is
/// cheaper to wait for than a new child would be to start.
const CANCEL_INTERVAL: Duration = Duration::from_millis(400);

struct Launcher {
    program: PathBuf,
    environment: Vec<(&'static str, String)>,
}

static LAUNCHER: OnceLock<Launcher> = OnceLock::new();

/// Says that this process is the program itself, and so can be started again with these variables.
pub fn allow(environment: Vec<(&'static str, String)>) {
    if let Ok(program) = std::env::current_exe() {
        LAUNCHER.get_or_init(|| Launcher { program, environment });
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("no child process could be started")]
    Unavailable,
    #[error("crashed ({0})")]
    Crashed(String),
    #[error("was stopped after {} seconds", .0.as_secs())]
    TimedOut(Duration),
    #[error("was cancelled")]
    Cancelled,
}

pub struct ChildProcess {
    job: &'static str,
    running: Option<Running>,
}

struct Running {
    child: Spawned,
    answers: Receiver<String>,
}

impl ChildProcess {
    /// `job` tells the child which kind of question it will be asked. It starts with the first question.
    pub const fn new(job: &'static str) -> Self {
        Self { job, running: None }
    }

    pub fn ask<A: DeserializeOwned>(
        &mut self,
        question: &impl Serialize,
        limit: Duration,
        progress: &Progress,
    ) -> Result<A, Failure> {
        let line = serde_json::to_string(question).map_err(|_| Failure::Unavailable)?;
        let mut running = self.running.take().or_else(|| self.start()).ok_or(Failure::Unavailable)?;
        if let Some(input) = &mut running.child.0.stdin {
            // A child that has died is noticed below, by its silence.
            let _ = writeln!(input, "{line}");
        }

        let answer = running.wait_for_answer(limit, progress)?;
        self.running = Some(running);
        serde_json::from_str(&answer).map_err(|cause| Failure::Crashed(cause.to_string()))
    }

    fn start(&self) -> Option<Running> {
        let launcher = LAUNCHER.get()?;
        let mut command = Command::new(&launcher.program);
        command.envs(launcher.environment.clone()).args([COMMAND, self.job]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = Spawned::start(&mut command).ok()?;
        let answers = spawned::lines(child.0.stdout.take(), ANSWER_MARK);
        Some(Running { child, answers })
    }
}

impl Running {
    fn wait_for_answer(&mut self, limit: Duration, progress: &Progress) -> Result<String, Failure> {
        let started = Instant::now();
        loop {
            match self.answers.recv_timeout(CANCEL_INTERVAL) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Crashed(self.exit_status())),
                Err(RecvTimeoutError::Timeout) if progress.is_cancelled() => return Err(Failure::Cancelled),
                Err(RecvTimeoutError::Timeout) if started.elapsed() >= limit => return Err(Failure::TimedOut(limit)),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn exit_status(&mut self) -> String {
        match self.child.0.wait() {
            Ok(status) => status.to_string(),
            Err(cause) => cause.to_string(),
        }
    }
}

/// The child's side. The process ends as soon as its parent does, even in the middle of an answer.
pub fn serve<Q: DeserializeOwned, A: Serialize>(mut answer: impl FnMut(Q) -> A) {
    let (sender, questions) = channel();
    std::thread::spawn(move || {
        for line in std::io::stdin().lines().map_while(Result::ok) {
            if sender.send(line).is_err() {
                break;
            }
        }
        std::process::exit(0);
    });

    for line in questions {
        let Ok(question) = serde_json::from_str(&line) else { return };
        let Ok(line) = serde_json::to_string(&answer(question)) else { return };
        if writeln!(std::io::stdout(), "\n{ANSWER_MARK}{line}").is_err() {
            return;
        }
    }
}
