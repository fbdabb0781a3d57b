//! A second copy of this program, for work that may crash or hang.
//!
//! Requests and responses are lines of JSON on its standard streams. A child that fails to respond is replaced.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::progress::Progress;
use super::spawned::{self, ChildGuard};

/// The hidden subcommand that starts the program as a child.
pub const COMMAND: &str = "helper";
/// The prefix of each response line. It is needed because drivers print to standard output too.
const RESPONSE_PREFIX: &str = "answer: ";
/// How often a wait checks for cancellation. Waiting this long for a response is cheaper than starting a new child.
const CANCEL_INTERVAL: Duration = Duration::from_millis(400);

struct Launcher {
    program: PathBuf,
    environment: Vec<(&'static str, String)>,
}

static LAUNCHER: OnceLock<Launcher> = OnceLock::new();

/// Declares that this process is the real program and not a test, so that it can be relaunched with `environment`.
pub fn enable_relaunch(environment: Vec<(&'static str, String)>) {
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
    child: ChildGuard,
    responses: Receiver<String>,
}

impl ChildProcess {
    /// `job` tells the child which kind of request to expect. The child starts at the first request.
    pub const fn new(job: &'static str) -> Self {
        Self { job, running: None }
    }

    pub fn request<A: DeserializeOwned>(
        &mut self,
        request: &impl Serialize,
        timeout: Duration,
        progress: &Progress,
    ) -> Result<A, Failure> {
        let line = serde_json::to_string(request).map_err(|_| Failure::Unavailable)?;
        let mut running = self.running.take().or_else(|| self.start()).ok_or(Failure::Unavailable)?;
        if let Some(input) = &mut running.child.0.stdin {
            // If the child has died, the wait below reports it.
            let _ = writeln!(input, "{line}");
        }

        let response = running.wait_for_response(timeout, progress)?;
        self.running = Some(running);
        serde_json::from_str(&response).map_err(|cause| Failure::Crashed(cause.to_string()))
    }

    fn start(&self) -> Option<Running> {
        let launcher = LAUNCHER.get()?;
        let mut command = Command::new(&launcher.program);
        command.envs(launcher.environment.clone()).args([COMMAND, self.job]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = ChildGuard::start(&mut command).ok()?;
        let responses = spawned::lines(child.0.stdout.take(), RESPONSE_PREFIX);
        Some(Running { child, responses })
    }
}

impl Running {
    fn wait_for_response(&mut self, timeout: Duration, progress: &Progress) -> Result<String, Failure> {
        let started = Instant::now();
        loop {
            match self.responses.recv_timeout(CANCEL_INTERVAL) {
                Ok(response) => return Ok(response),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Crashed(self.exit_status())),
                Err(RecvTimeoutError::Timeout) if progress.is_cancelled() => return Err(Failure::Cancelled),
                Err(RecvTimeoutError::Timeout) if started.elapsed() >= timeout => {
                    return Err(Failure::TimedOut(timeout));
                }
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

/// Runs the child's request loop. The process exits as soon as its parent does, even during a request.
pub fn serve<Q: DeserializeOwned, A: Serialize>(mut handle: impl FnMut(Q) -> A) {
    let (sender, requests) = channel();
    std::thread::spawn(move || {
        for line in std::io::stdin().lines().map_while(Result::ok) {
            if sender.send(line).is_err() {
                break;
            }
        }
        std::process::exit(0);
    });

    for line in requests {
        let Ok(request) = serde_json::from_str(&line) else { return };
        let Ok(line) = serde_json::to_string(&handle(request)) else { return };
        if writeln!(std::io::stdout(), "\n{RESPONSE_PREFIX}{line}").is_err() {
            return;
        }
    }
}
