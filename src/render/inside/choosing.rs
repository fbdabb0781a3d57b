//! Which pass is meant, and its traced programs.

use std::sync::Arc;

use crate::document::{Spot, unqualified};
use crate::error::{Error, Result, unknown};
use crate::render::plan::Draw;
use crate::render::{Job, Pass};
use crate::trace::{self, Cache, Purpose, Traced};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PassChoice<'a> {
    Exactly(&'a str),
    /// This pass, or without a name the first layer's last. For a line that it does not run, another pass will do.
    Preferably(Option<&'a str>),
    /// As `Preferably`, but only a pass of the layer at this index will do.
    InLayer(usize, Option<&'a str>),
}

pub struct TracedPass {
    /// The pass's qualified name.
    pub name: String,
    pub draws: Vec<Arc<Traced>>,
}

impl<'a> PassChoice<'a> {
    /// The choice of a command line, which may have a `--pass`.
    pub fn of(pass: Option<&'a str>) -> Self {
        pass.map_or(Self::Preferably(None), Self::Exactly)
    }
}

impl TracedPass {
    pub fn each_draw(&self) -> Vec<&Traced> {
        self.draws.iter().map(Arc::as_ref).collect()
    }

    /// Where each draw's part of the log starts, and at last where the log ends.
    pub fn starts_in_log(&self, words_for: impl Fn(&Traced) -> usize) -> Vec<usize> {
        let mut starts = vec![0];
        for (index, draw) in self.draws.iter().enumerate() {
            starts.push(starts[index] + words_for(draw));
        }
        starts
    }
}

pub fn traced(cache: &mut Cache, job: &Job<'_>, choice: PassChoice<'_>, purpose: &Purpose) -> Result<TracedPass> {
    let passes = job.passes()?;
    let pass = first_choice(&passes, choice)?;
    let draws = pass.draws.iter().map(|draw| without_probe(cache, job, draw, purpose));
    Ok(TracedPass { name: pass.name.clone(), draws: draws.collect::<Result<_>>()? })
}

/// A pass that runs the line at `spot`, traced for the value of `expression` there.
pub fn with_line(
    cache: &mut Cache,
    job: &Job<'_>,
    choice: PassChoice<'_>,
    spot: &Spot,
    expression: Option<&str>,
) -> Result<TracedPass> {
    let passes = job.passes()?;
    let first = first_choice(&passes, choice)?;
    let own_file = || Some(first.place()?.text.spelled());
    let spot = Spot { file: spot.file.clone().or_else(own_file), ..spot.clone() };

    // The file may be another layer's, so a spot is wrong only if it is wrong for every pass.
    let mut line = None;
    let mut mistake = None;
    let may_do = |pass: &&Pass| !matches!(choice, PassChoice::InLayer(layer, _) if layer != unqualified(&pass.name).0);
    for pass in std::iter::once(first).chain(passes.iter().rev()).filter(may_do) {
        let mut found = Vec::new();
        for draw in &pass.draws {
            let traced = match trace::probe_at(&draw.program, draw.fragment, &spot, expression) {
                Ok(probe) => {
                    line = draw.program.source.line_of(probe.line.start);
                    cache.traced(&draw.program.0, draw.fragment, &Purpose::Value(Some(probe)), job.progress)?
                }
                Err(error) => {
                    mistake.get_or_insert(error);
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
            draws.push(traced.map_or_else(|| without_probe(cache, job, draw, &Purpose::Value(None)), Ok)?);
        }
        return Ok(TracedPass { name: pass.name.clone(), draws });
    }

    let unused = line.map(|line| {
        Error::Usage(format!("no pixel runs {line}. Choose a statement in a function that a fragment shader calls"))
    });
    Err(unused.or(mistake).unwrap_or_else(|| Error::Failed("the scene has no passes".into())))
}

fn without_probe(cache: &mut Cache, job: &Job<'_>, draw: &Draw, purpose: &Purpose) -> Result<Arc<Traced>> {
    let traced = cache.traced(&draw.program.0, draw.fragment, purpose, job.progress)?;
    traced.ok_or_else(|| Error::Failed("the pass cannot be traced".into()))
}

fn first_choice<'p>(passes: &'p [Pass], choice: PassChoice<'_>) -> Result<&'p Pass> {
    let named = |name: &str| passes.iter().find(|pass| pass.name == name.strip_prefix("1/").unwrap_or(name));
    let is_authors = |pass: &&Pass| unqualified(&pass.name).0 == 0 && !pass.is_engines();
    match choice {
        PassChoice::Exactly(name) => {
            named(name).ok_or_else(|| Error::Usage(unknown("pass", name, passes.iter().map(|pass| &pass.name))))
        }
        PassChoice::Preferably(name) | PassChoice::InLayer(_, name) => {
            let found = name.and_then(named).or(passes.iter().rfind(is_authors));
            found.ok_or_else(|| Error::Failed("the scene has no passes".into()))
        }
    }
}
