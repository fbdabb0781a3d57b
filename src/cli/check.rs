//! `shaderscope check`: compiles and draws every shader in some files and folders.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use serde_json::json;

use super::arguments::Check;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::system::files;
use crate::export::dry_run::{self, DryRunReport, DryRunRequest, DryRunner};

/// More child processes than this would only queue for the GPU.
const MAX_WORKERS: usize = 4;

struct Finished {
    index: usize,
    report: DryRunReport,
}

pub fn run(arguments: &Check) -> Result<()> {
    let shaders: Vec<PathBuf> = arguments.paths.iter().flat_map(|path| dry_run::shaders_in(path)).collect();
    if shaders.is_empty() {
        return Err(Error::Failed("no shaders were found there".into()));
    }
    let reports = check_all(&shaders, arguments)?;

    let failed = reports.iter().filter(|report| report.error().is_some()).count();
    let ok = reports.len() - failed;
    if arguments.json {
        let entries: Vec<_> = shaders.iter().zip(&reports).map(|(path, report)| entry(path, report)).collect();
        super::print(&format!("{:#}", json!({ "shaders": entries, "ok": ok, "failed": failed })))?;
    } else {
        let with_notices =
            reports.iter().filter(|report| report.error().is_none() && !report.warnings().is_empty()).count();
        super::print(&format!("{ok} ok ({with_notices} with notices), {failed} failed"))?;
    }
    if failed > 0 {
        return Err(Error::Failed(format!("{failed} of {} shaders failed", reports.len())));
    }
    Ok(())
}

/// Checks several shaders at once. Their lines are printed in order, each as soon as those before it have been.
fn check_all(shaders: &[PathBuf], arguments: &Check) -> Result<Vec<DryRunReport>> {
    let timeout = Duration::from_secs(arguments.timeout);
    let workers = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS);
    let next = &AtomicUsize::new(0);

    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..workers {
            let sender = sender.clone();
            scope.spawn(move || work(shaders, next, timeout, &sender));
        }
        drop(sender);

        let mut reports: Vec<Option<DryRunReport>> = vec![None; shaders.len()];
        let mut printed = 0;
        for Finished { index, report } in receiver {
            reports[index] = Some(report);
            while !arguments.json
                && let Some(Some(report)) = reports.get(printed)
            {
                super::print(&line(&shaders[printed], report))?;
                printed += 1;
            }
        }
        Ok(reports.into_iter().flatten().collect())
    })
}

/// Checks one unclaimed shader after another, until there are none or the receiver is dropped.
fn work(shaders: &[PathBuf], next: &AtomicUsize, timeout: Duration, sender: &Sender<Finished>) {
    let mut runner = DryRunner::new(timeout);
    loop {
        let index = next.fetch_add(1, Relaxed);
        let Some(path) = shaders.get(index) else { return };
        let report = runner.run(&DryRunRequest::check(path));
        if sender.send(Finished { index, report }).is_err() {
            return;
        }
    }
}

fn entry(path: &Path, report: &DryRunReport) -> serde_json::Value {
    json!({
        "path": path.to_string_lossy(),
        "ok": report.error().is_none(),
        "notices": report.warnings(),
        "error": report.error(),
        "diagnostics": report.diagnostics.iter().map(diagnostic_json).collect::<Vec<_>>(),
    })
}

fn diagnostic_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let mut object = json!({ "severity": diagnostic.severity, "message": diagnostic.message });
    if let Some(location) = &diagnostic.location {
        object["file"] = location.file().into();
        if let Some(tab) = &location.tab {
            object["tab"] = tab.as_str().into();
        }
        object["line"] = location.range.start.line.into();
        object["column"] = location.range.start.column.into();
        object["end_line"] = location.range.end.line.into();
        object["end_column"] = location.range.end.column.into();
    }
    object
}

fn line(path: &Path, report: &DryRunReport) -> String {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    match &report.error() {
        Some(error) if error.contains(&files::name(path)) => format!("FAILED  {}", one_line(error)),
        Some(error) => format!("FAILED  {}: {}", path.display(), one_line(error)),
        None if report.warnings().is_empty() => format!("ok      {}", path.display()),
        None => format!("ok      {} ({})", path.display(), one_line(&report.warnings().join("; "))),
    }
}
