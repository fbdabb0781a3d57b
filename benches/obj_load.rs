//! Times our OBJ loader against bare tobj, at 100,000 and 1,000,000 triangles.
//! Each load runs in a process of its own, so that its peak memory can be read (on Linux).

mod support;

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use support::{Outcome, median};

const ROUNDS: usize = 7;
/// Grids of this many squares a side have 100,352 and 1,002,528 triangles.
const SIDES: [usize; 2] = [224, 708];
const MAX_RATIO: f64 = 1.5;

fn main() -> Outcome<ExitCode> {
    if let [_, flag, loader, path] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--load"
    {
        return load(loader, Path::new(path)).map(|()| ExitCode::SUCCESS);
    }
    let scratch = tempfile::tempdir()?;
    let mut is_within_bounds = true;
    println!("| File | Triangles | Ours, ms | tobj, ms | Ratio | Our peak, MiB |\n|---|---|---|---|---|---|");
    for (name, has_attributes) in [("positions, UVs, normals", true), ("positions only", false)] {
        let mut rows = Vec::new();
        for side in SIDES {
            let path = scratch.path().join("grid.obj");
            write_grid(&path, side, has_attributes)?;
            let row = measure_both(&path)?;
            let Row { ours, tobj, ratio, peak_mib } = row;
            println!("| {name} | {} | {ours:.0} | {tobj:.0} | {ratio:.2} | {peak_mib:.0} |", 2 * side * side);
            is_within_bounds &= side != SIDES[1] || ratio <= MAX_RATIO;
            rows.push(row);
        }
        let growth = |figure: fn(&Row) -> f64| figure(&rows[1]) / figure(&rows[0]);
        let ours = growth(|row| row.ours);
        let tobj = growth(|row| row.tobj);
        let peak = growth(|row| row.peak_mib);
        println!("| growth | 10× | {ours:.1}× | {tobj:.1}× | | {peak:.1}× |");
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Medians over the rounds. The times are in milliseconds.
#[derive(Clone, Copy)]
struct Row {
    ours: f64,
    tobj: f64,
    ratio: f64,
    peak_mib: f64,
}

fn measure_both(path: &Path) -> Outcome<Row> {
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let ours = measure("ours", path)?;
        let tobj = measure("tobj", path)?.milliseconds;
        rounds.push(Row { ours: ours.milliseconds, tobj, ratio: ours.milliseconds / tobj, peak_mib: ours.peak_mib });
    }
    let middle = |figure: fn(&Row) -> f64| median(rounds.iter().map(figure).collect());
    Ok(Row {
        ours: middle(|row| row.ours),
        tobj: middle(|row| row.tobj),
        ratio: middle(|row| row.ratio),
        peak_mib: middle(|row| row.peak_mib),
    })
}

struct Cost {
    milliseconds: f64,
    peak_mib: f64,
}

fn measure(loader: &str, path: &Path) -> Outcome<Cost> {
    let output = Command::new(std::env::current_exe()?).args(["--load", loader]).arg(path).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let Some((milliseconds, peak_mib)) = printed.trim().split_once(' ') else {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    };
    Ok(Cost { milliseconds: milliseconds.parse()?, peak_mib: peak_mib.parse()? })
}

fn load(loader: &str, path: &Path) -> Outcome<()> {
    let start = Instant::now();
    let triangles = match loader {
        "ours" => shaderscope::benchmark_model_loader(path)?,
        _ => {
            let (models, _) = tobj::load_obj(path, &tobj::GPU_LOAD_OPTIONS)?;
            models.iter().map(|model| model.mesh.indices.len() / 3).sum()
        }
    };
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
    assert!(SIDES.iter().any(|side| 2 * side * side == triangles), "{loader} found {triangles} triangles");
    println!("{milliseconds} {}", support::peak_kib("self").unwrap_or(f64::NAN) / 1024.0);
    Ok(())
}

/// Rolling ground, written as a modelling program would.
fn write_grid(path: &Path, side: usize, has_attributes: bool) -> Outcome<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    for index in 0..(side + 1) * (side + 1) {
        let [u, v] = [index % (side + 1), index / (side + 1)].map(|step| step as f64 / side as f64);
        writeln!(file, "v {u:.6} {:.6} {v:.6}", 0.05 * (9.0 * u).sin() * (7.0 * v).cos())?;
        if has_attributes {
            writeln!(file, "vt {u:.6} {v:.6}\nvn {:.4} 0.9000 {:.4}", -0.3 * (9.0 * u).cos(), 0.3 * (7.0 * v).sin())?;
        }
    }
    let corner = |index: usize| if has_attributes { format!("{index}/{index}/{index}") } else { index.to_string() };
    for square in 0..side * side {
        let first = square / side * (side + 1) + square % side + 1;
        let [a, b, c, d] = [first, first + side + 1, first + side + 2, first + 1].map(corner);
        writeln!(file, "f {a} {b} {c}\nf {a} {c} {d}")?;
    }
    Ok(file.flush()?)
}
