//! `shaderscope check`: compiles and draws every shader in some files and folders.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::Duration;

use serde_json::json;

use super::arguments::Check;
use crate::dry_run::{self, DryRunner, Report, Request};
use crate::error::{Error, Result};
use crate::system::files;

/// More helpers than this would only queue for the GPU.
const MAX_HELPERS: usize = 4;

pub fn run(arguments: &Check) -> Result<()> {
    let shaders: Vec<_> = arguments.paths.iter().flat_map(|path| dry_run::shaders_in(path)).collect();
    if shaders.is_empty() {
        return Err(Error::Failed("no shaders were found there".into()));
    }
    let (next, (sender, finished)) = (AtomicUsize::new(0), channel());
    let mut reports: Vec<Option<Report>> = vec![None; shaders.len()];
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from).min(MAX_HELPERS) {
            let (sender, next, shaders) = (sender.clone(), &next, &shaders);
            scope.spawn(move || {
                let mut runner = DryRunner::new(Duration::from_secs(arguments.timeout));
                let mut work =
                    std::iter::from_fn(|| Some(next.fetch_add(1, Relaxed)).filter(|index| *index < shaders.len()));
                work.try_for_each(|index| sender.send((index, runner.run(&Request::check(&shaders[index])))).ok())
            });
        }
        drop(sender);
        // Lines come in order, each as soon as those before it have.
        let mut printed = 0;
        finished.into_iter().try_for_each(|(index, report)| {
            reports[index] = Some(report);
            while let Some(Some(report)) = reports.get(printed).filter(|_| !arguments.json) {
                super::print(&line(&shaders[printed], report))?;
                printed += 1;
            }
            Ok::<_, Error>(())
        })
    })?;

    let reports: Vec<Report> = reports.into_iter().flatten().collect();
    let failed = reports.iter().filter(|report| report.error.is_some()).count();
    let with_notices = reports.iter().filter(|report| report.error.is_none() && !report.notices.is_empty()).count();
    let ok = reports.len() - failed;
    super::print(&if arguments.json {
        let entry = |(path, report): (&std::path::PathBuf, &Report)| json!({ "path": path.to_string_lossy(), "ok": report.error.is_none(), "notices": report.notices, "error": report.error });
        format!(
            "{:#}",
            json!({ "shaders": shaders.iter().zip(&reports).map(entry).collect::<Vec<_>>(), "ok": ok, "failed": failed })
        )
    } else {
        format!("{ok} ok ({with_notices} with notices), {failed} failed")
    })?;
    if failed > 0 { Err(Error::Failed(format!("{failed} of {} shaders failed", reports.len()))) } else { Ok(()) }
}

fn line(path: &std::path::Path, report: &Report) -> String {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    match &report.error {
        Some(error) if error.contains(&files::name(path)) => format!("FAILED  {}", one_line(error)),
        Some(error) => format!("FAILED  {}: {}", path.display(), one_line(error)),
        None if report.notices.is_empty() => format!("ok      {}", path.display()),
        None => format!("ok      {} ({})", path.display(), one_line(&report.notices.join("; "))),
    }
}
