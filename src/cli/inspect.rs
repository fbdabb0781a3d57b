//! `shaderscope inspect`.

use glam::UVec2;
use naga::ScalarKind;
use serde_json::{Value, json};

use super::arguments::Inspect;
use super::list::columns;
use crate::base::error::{Error, Result};
use crate::base::params::widen;
use crate::compiler::trace::cost::{CostReport, FunctionCost, LineCost};
use crate::compiler::trace::faults::LineFault;
use crate::compiler::trace::history::{PixelHistory, Step, StepEvent};
use crate::document::{FreeCamera, RayVariable};
use crate::render::{Gpu, PassChoice, Renderer, TraceRenderer};

pub fn run(arguments: &Inspect) -> Result<()> {
    let resolved = arguments.settings.resolve()?;
    super::render::check_time(&resolved.loaded, None)?;
    let gpu = Gpu::headless()?;
    let mut loaded = super::render::load_at_size(resolved, &gpu)?;
    loaded.document.supersample = 1;
    loaded.document.is_transparent |= arguments.transparent;
    gpu.check_size(loaded.document.size)?;

    let job = loaded.job();
    let choice = PassChoice::of(arguments.pass.as_deref().or(loaded.document.pass.as_deref()));
    let mut renderer = Renderer::new(&gpu);
    let mut trace_renderer = TraceRenderer::default();
    let report = if let Some(pixel) = arguments.pixel {
        let history = trace_renderer.history(&mut renderer, &job, choice, |size| within(pixel, size))?;
        warn_of_loop_limit(history.has_hit_loop_limit, &gpu);
        if arguments.json { history_json(&history) } else { history_table(&history) }
    } else {
        let costs = trace_renderer.lines(&mut renderer, &job, choice)?;
        warn_of_loop_limit(costs.has_hit_loop_limit, &gpu);
        let faults = trace_renderer.faults(&mut renderer, &job, choice, None, "faults")?.lines;
        // One pass with no loop cannot march, and is spared the compile of a history.
        let may_march = costs.lines.iter().any(|line| line.visits > 1.0) || job.passes()?.len() > 1;
        let is_searched = may_march && loaded.require_scene(0)?.has_user_code();
        let search = || is_searched.then(|| loaded.find_free_camera(&mut renderer, None, u32::MAX).ok()).flatten();
        let camera = loaded.document.composition.free_camera.clone().or_else(search);
        let camera = camera.as_ref();
        if arguments.json { lines_json(&costs, &faults, camera) } else { lines_table(&costs, &faults, camera) }
    };
    super::print(&report)
}

fn warn_of_loop_limit(has_hit_limit: bool, gpu: &Gpu) {
    if has_hit_limit {
        super::warn(&format!(
            "{} ends a pixel's loops after 65,535 iterations in all, so the image and these numbers differ from a GPU's",
            gpu.name()
        ));
    }
}

pub fn within(pixel: UVec2, size: UVec2) -> Result<UVec2> {
    if pixel.cmplt(size).all() {
        return Ok(pixel);
    }
    Err(Error::Usage(format!("the pixel {},{} is outside the pass, which is {}x{}", pixel.x, pixel.y, size.x, size.y)))
}

fn writes(history: &PixelHistory) -> impl Iterator<Item = Step> {
    history.steps.iter().copied().filter(|step| history.site_of(*step).event == StepEvent::Wrote)
}

/// JSON has no number for a NaN or an infinity, so those are the texts `nan`, `inf` and `-inf`.
fn float(number: f32) -> Value {
    if number.is_finite() { json!(widen(number)) } else { json!(number.to_string().to_lowercase()) }
}

fn numbers(history: &PixelHistory, step: Step) -> Vec<Value> {
    let is_float = history.site_of(step).scalar == ScalarKind::Float;
    history.numbers_of(step).map(|number| if is_float { float(number as f32) } else { json!(number as i64) }).collect()
}

/// Each step has one line, so that a long history can be read and searched.
fn history_json(history: &PixelHistory) -> String {
    let mut steps = Vec::new();
    for step in writes(history) {
        let line = history.line_of(step);
        let value = numbers(history, step);
        let step =
            json!({ "file": line.text.cli_name(), "line": line.number, "name": history.name_of(step), "value": value });
        steps.push(format!("\n    {step}"));
    }
    let discarded_at =
        json!(history.discarded_at().map(|line| json!({ "file": line.text.cli_name(), "line": line.number })));
    let color = json!(history.color.map(|color| color.map(float)));
    format!(
        "{{\n  \"color\": {color},\n  \"discarded_at\": {discarded_at},\n  \"truncated\": {},\n  \"steps\": [{}\n  ]\n}}",
        history.is_truncated,
        steps.join(",")
    )
}

fn history_table(history: &PixelHistory) -> String {
    let listed = |numbers: &[Value]| {
        numbers.iter().map(|number| number.to_string().replace('"', "")).collect::<Vec<_>>().join(", ")
    };
    let mut rows = Vec::new();
    for step in writes(history) {
        rows.push([history.line_of(step).to_string(), history.name_of(step), listed(&numbers(history, step))]);
    }
    let truncation_note = if history.is_truncated {
        "\nThe history was cut here: the pixel takes more steps than can be kept."
    } else {
        ""
    };
    let ending = match (history.color, history.discarded_at()) {
        (Some(color), _) => format!("The pixel's colour is {}", listed(&color.map(float))),
        (None, Some(line)) => format!("The pixel is discarded at {line}"),
        _ if history.steps.is_empty() => "Nothing is drawn at this pixel".into(),
        _ => "The pixel is discarded".into(),
    };
    format!("{}{truncation_note}\n{ending}", columns(rows)).trim_start().into()
}

fn lines_json(costs: &CostReport, faults: &[LineFault], camera: Option<&FreeCamera>) -> String {
    let line_json = |work: &LineCost| json!({ "file": work.line.text.cli_name(), "line": work.line.number, "visits": work.visits, "cost": work.cost, "inclusive_cost": work.inclusive_cost });
    let function_json = |function: &FunctionCost| {
        json!({
            "name": function.name,
            "file": function.line.text.cli_name(),
            "line": function.line.number,
            "calls": function.calls,
            "cost": function.cost,
            "inclusive_cost": function.inclusive_cost,
        })
    };
    let variable_json = |variable: &RayVariable| {
        let file = costs.lines.iter().find(|work| variable.is_on(&work.line)).map(|work| work.line.text.cli_name());
        json!({ "file": file.or(variable.file.clone()), "line": variable.line, "name": variable.name })
    };
    let fault_json = |fault: &LineFault| {
        json!({
            "file": fault.line.text.cli_name(),
            "line": fault.line.number,
            "kind": fault.kind.name(),
            "pixels": fault.pixels,
            "example": fault.example.to_array(),
            "cause": fault.cause(),
            "from_texture": fault.is_from_texture,
        })
    };
    let lines: Vec<Value> = costs.lines.iter().map(line_json).collect();
    let functions: Vec<Value> = costs.functions.iter().map(function_json).collect();
    let camera =
        camera.map(|own| json!({ "origin": variable_json(&own.origin), "direction": variable_json(&own.direction) }));
    let faults: Vec<Value> = faults.iter().map(fault_json).collect();
    format!("{:#}", json!({ "lines": lines, "functions": functions, "faults": faults, "camera": camera }))
}

fn lines_table(costs: &CostReport, faults: &[LineFault], camera: Option<&FreeCamera>) -> String {
    let mut rows = vec![["line", "visits a pixel", "share of operations"].map(String::from)];
    for work in &costs.lines {
        rows.push([work.line.to_string(), format!("{:14.2}", work.visits), format!("{:18.1}%", 100.0 * work.cost)]);
    }
    let mut functions = vec![["function", "calls a pixel", "own share", "with its calls"].map(String::from)];
    for FunctionCost { name, calls, cost, inclusive_cost, .. } in &costs.functions {
        functions.push([
            name.clone(),
            format!("{calls:13.2}"),
            format!("{:8.1}%", 100.0 * cost),
            format!("{:13.1}%", 100.0 * inclusive_cost),
        ]);
    }
    let mut text = format!("{}\n\n{}\n", columns(rows), columns(functions));
    if let Some(FreeCamera { origin, direction, .. }) = camera {
        text += &format!("\nThe ray starts at {origin}, and runs along {direction}\n");
    }
    for fault in faults {
        let [x, y] = fault.example.to_array();
        let pixels = if fault.pixels == 1 { "the pixel".into() } else { format!("{} pixels such as", fault.pixels) };
        text += &format!("\n{}: {}, at {pixels} {x},{y}", fault.line, fault.cause());
    }
    if faults.is_empty() { text + "\nNo faults: every pixel is finite, and no argument is undefined" } else { text }
}
