//! Chromium on a page of `web/benches`, which is served on the loopback address.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::Value;

use super::Outcome;

const FLAGS: &str = "--use-angle=gl --ignore-gpu-blocklist --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --disable-quic --disable-gpu-watchdog --window-position=0,0 \
    --window-size=1280,720 --test-type";

pub struct Report {
    /// What the page put in its request's `report` header.
    pub json: Value,
    pub body: Vec<u8>,
}

pub struct Chromium {
    process: Child,
    jobs: Sender<String>,
    reports: Receiver<Report>,
    _profile: tempfile::TempDir,
}

struct Site {
    /// What the page gets as `given`: a file, or a folder of files.
    given: PathBuf,
    jobs: Mutex<Receiver<String>>,
    reports: Sender<Report>,
}

impl Chromium {
    pub fn open(page: &str, given: &Path) -> Outcome<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let profile = tempfile::tempdir()?;
        // Chromium refuses to run its sandbox as root.
        let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0");
        let mut command = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
        command.args(FLAGS.split_whitespace());
        if is_root {
            command.arg("--no-sandbox");
        }
        command.arg(format!("--user-data-dir={}", profile.path().display()));
        command.arg(format!("--app=http://{}/benches/{page}", listener.local_addr()?));
        let process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;

        let (jobs, waiting) = channel();
        let (sender, reports) = channel();
        let site = Arc::new(Site { given: given.into(), jobs: Mutex::new(waiting), reports: sender });
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let site = site.clone();
                std::thread::spawn(move || site.respond(&stream).is_ok());
            }
        });
        Ok(Self { process, jobs, reports, _profile: profile })
    }

    /// Queues the response to the page's next request for a job.
    pub fn send_job(&self, job: &Value) -> Outcome<()> {
        Ok(self.jobs.send(job.to_string())?)
    }

    pub fn report(&self, timeout: Duration) -> Outcome<Report> {
        Ok(self.reports.recv_timeout(timeout)?)
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        // Its child processes take a moment to exit.
        std::thread::sleep(Duration::from_secs(2));
    }
}

/// Times and pixels can be compared only on one driver.
pub fn check_driver(adapter: &str, renderer: &Value) -> Outcome<()> {
    let renderer = renderer.to_string();
    if renderer.contains("SwiftShader") || adapter.contains("llvmpipe") != renderer.contains("llvmpipe") {
        return Err(format!("Chromium draws with {renderer}, which is not {adapter}").into());
    }
    Ok(())
}

impl Site {
    fn respond(&self, mut stream: &TcpStream) -> Outcome<()> {
        let mut reader = BufReader::new(stream);
        let head: Vec<String> =
            reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
        let name = head.first().and_then(|line| line.split(' ').nth(1)).filter(|name| !name.contains(".."));
        let name = name.ok_or("not a request")?.split('?').next().unwrap_or_default();
        let body = match name.trim_start_matches("/benches/") {
            "report" => {
                let mut body = vec![0; header("Content-Length: ").map_or(Ok(0), str::parse)?];
                reader.read_exact(&mut body)?;
                let json = serde_json::from_str(header("report: ").ok_or("no report")?)?;
                self.reports.send(Report { json, body })?;
                Vec::new()
            }
            "job" => self.jobs.lock().map_err(|_| "a request failed")?.recv()?.into_bytes(),
            "given" => std::fs::read(&self.given)?,
            own if let Some(file) = own.strip_prefix("given/") => std::fs::read(self.given.join(file))?,
            _ => std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("web{name}")))?,
        };
        let kind = match name.rsplit('.').next() {
            Some("js") => "text/javascript",
            Some("wasm") => "application/wasm",
            _ => "text/html",
        };
        write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\r\n", body.len())?;
        Ok(stream.write_all(&body)?)
    }
}
