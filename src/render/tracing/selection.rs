//! Selects the pass to trace, and gets its traced programs.

use std::sync::Arc;

use crate::base::error::{Error, Result, unknown};
use crate::compiler::trace::{self, TraceCache, TraceMode, TracedProgram};
use crate::document::{TracePoint, unqualified};
use crate::render::plan::Draw;
use crate::render::{Pass, RenderJob};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PassChoice<'a> {
    Exactly(&'a str),
    /// This pass, or without a name the first layer's last pass. If it does not run the line, another pass is used.
    Prefer(Option<&'a str>),
    /// Like `Prefer`, but limited to the passes of the layer at this index.
    InLayer(usize, Option<&'a str>),
}

pub struct TraceablePass {
    /// The pass's qualified name.
    pub name: String,
    pub draws: Vec<Arc<TracedProgram>>,
}

impl<'a> PassChoice<'a> {
    /// The choice for an optional `--pass` argument.
    pub fn of(pass: Option<&'a str>) -> Self {
        pass.map_or(Self::Prefer(None), Self::Exactly)
    }
}

impl TraceablePass {
    pub fn programs(&self) -> Vec<&TracedProgram> {
        self.draws.iter().map(Arc::as_ref).collect()
    }

    /// The offset of each draw's part of the log, followed by the log's total length.
    pub fn log_offsets(&self, log_words: impl Fn(&TracedProgram) -> usize) -> Vec<usize> {
        let mut starts = vec![0];
        for (index, draw) in self.draws.iter().enumerate() {
            starts.push(starts[index] + log_words(draw));
        }
        starts
    }
}

pub fn traced(
    cache: &mut TraceCache,
    job: &RenderJob<'_>,
    choice: PassChoice<'_>,
    mode: &TraceMode,
) -> Result<TraceablePass> {
    let passes = job.passes()?;
    let pass = first_choice(&passes, choice)?;
    let draws = pass.draws.iter().map(|draw| without_probe(cache, job, draw, mode));
    Ok(TraceablePass { name: pass.name.clone(), draws: draws.collect::<Result<_>>()? })
}

/// A pass that runs the line at `point`, traced for the value of `expression` there.
pub fn with_line(
    cache: &mut TraceCache,
    job: &RenderJob<'_>,
    choice: PassChoice<'_>,
    point: &TracePoint,
    expression: Option<&str>,
) -> Result<TraceablePass> {
    let passes = job.passes()?;
    let first = first_choice(&passes, choice)?;
    let own_file = || Some(first.source_position()?.text.cli_name());
    let point = TracePoint { file: point.file.clone().or_else(own_file), ..point.clone() };

    // The file may belong to another layer, so a trace point is invalid only if it is invalid for every pass.
    let mut line = None;
    let mut first_error = None;
    let is_candidate =
        |pass: &&Pass| !matches!(choice, PassChoice::InLayer(layer, _) if layer != unqualified(&pass.name).0);
    for pass in std::iter::once(first).chain(passes.iter().rev()).filter(is_candidate) {
        let mut found = Vec::new();
        for draw in &pass.draws {
            let traced = match trace::probe_at(&draw.program, draw.fragment, &point, expression) {
                Ok(probe) => {
                    line = draw.program.source.line_of(probe.line.start);
                    cache.traced(&draw.program.0, draw.fragment, &TraceMode::Value(Some(probe)), job.progress)?
                }
                Err(error) => {
                    first_error.get_or_insert(error);
                    None
                }
            };
            found.push(traced);
        }
        if found.iter().all(Option::is_none) {
            continue;
        }
        if let Some(line) =
            line.as_ref().filter(|_| matches!(choice, PassChoice::Exactly(_)) && pass.name != first.name)
        {
            return Err(Error::Usage(format!("the pass `{}` never runs {line}, but `{}` does", first.name, pass.name)));
        }

        let mut draws = Vec::new();
        for (draw, traced) in pass.draws.iter().zip(found) {
            draws.push(traced.map_or_else(|| without_probe(cache, job, draw, &TraceMode::Value(None)), Ok)?);
        }
        return Ok(TraceablePass { name: pass.name.clone(), draws });
    }

    let unused = line.map(|line| {
        Error::Usage(format!("no pixel runs {line}. Choose a statement in a function that a fragment shader calls"))
    });
    Err(unused.or(first_error).unwrap_or_else(|| Error::Failed("the scene has no passes".into())))
}

/// A pass that calls the function `name`, with a region in each draw so that every pixel can run as one.
pub fn with_function(
    cache: &mut TraceCache,
    job: &RenderJob<'_>,
    choice: PassChoice<'_>,
    name: &str,
) -> Result<TraceablePass> {
    let passes = job.passes()?;
    let first = first_choice(&passes, choice)?;
    let others = passes.iter().rev().filter(|pass| !matches!(choice, PassChoice::Exactly(_)) && !pass.is_internal());
    for pass in std::iter::once(first).chain(others) {
        let Some(layer) = job.layer(unqualified(&pass.name).0) else { continue };
        let mut draws = Vec::new();
        for draw in &pass.draws {
            let draw = draw.with_region(true, &layer.scene.views, job.progress)?;
            let found =
                cache.traced(&draw.program.0, draw.fragment, &TraceMode::Function(name.into()), job.progress)?;
            draws.push(found.map_or_else(|| without_probe(cache, job, &draw, &TraceMode::Value(None)), Ok)?);
        }
        if draws.iter().any(|draw| draw.metadata.value_width.is_some()) {
            return Ok(TraceablePass { name: pass.name.clone(), draws });
        }
    }
    Err(Error::Usage(format!("no fragment shader calls a function `{name}`")))
}

fn without_probe(
    cache: &mut TraceCache,
    job: &RenderJob<'_>,
    draw: &Draw,
    mode: &TraceMode,
) -> Result<Arc<TracedProgram>> {
    let traced = cache.traced(&draw.program.0, draw.fragment, mode, job.progress)?;
    traced.ok_or_else(|| Error::Failed("the pass cannot be traced".into()))
}

fn first_choice<'p>(passes: &'p [Pass], choice: PassChoice<'_>) -> Result<&'p Pass> {
    let named = |name: &str| passes.iter().find(|pass| pass.name == name.strip_prefix("1/").unwrap_or(name));
    let is_authors = |pass: &&Pass| unqualified(&pass.name).0 == 0 && !pass.is_internal();
    match choice {
        PassChoice::Exactly(name) => {
            named(name).ok_or_else(|| Error::Usage(unknown("pass", name, passes.iter().map(|pass| &pass.name))))
        }
        PassChoice::Prefer(name) | PassChoice::InLayer(_, name) => {
            let found = name.and_then(named).or(passes.iter().rfind(is_authors));
            found.ok_or_else(|| Error::Failed("the scene has no passes".into()))
        }
    }
}
