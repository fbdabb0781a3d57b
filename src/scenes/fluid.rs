//! `fluid`: an incompressible flow that carries glowing dye.

use std::f32::consts::TAU;

use glam::{UVec2, Vec2, Vec3};

use crate::effects::halo::{self, Cut};
use crate::error::Result;
use crate::render::{Format, Image, PassBuilder, Planner};

/// The pressure is solved on coarser grids first, each half as fine as the last, down to this.
const COARSEST_ROWS: u32 = 4;
const COARSE_ITERATIONS: u32 = 5;
/// How far each iteration moves, counted back from the last. Each cancels errors of one wavelength:
/// they are the reciprocals of the Chebyshev nodes over [0.1, 2], the span of the operator's
/// eigenvalues that a coarser grid does not cover well. The bold steps come before the mild ones that tame them.
const RELAXATION: [f32; 5] = [0.512, 0.622, 0.952, 2.034, 6.826];
/// The grid's sides are multiples of this, so that the first coarser grids have its walls exactly.
const BLOCK: u32 = 16;
const CUT: Cut = Cut { threshold: 0.12, smooth_width: 0.6, fill_color: [0.0; 3], selective: false };
const HALO_WEIGHTS: [f32; halo::LEVELS] = [0.1, 0.25, 0.35, 0.35, 0.25];

pub fn step(planner: &mut Planner<'_>) -> Result<()> {
    let grid =
        planner.grid((planner.number("grid")? as u32).next_multiple_of(BLOCK)).map(|side| side.next_multiple_of(BLOCK));
    let [old_velocity, old_flow, old_curl, old_dye] =
        ["velocity", "flow", "curl", "dye"].map(|name| planner.previous(name));
    let sources = sources(planner)?;
    let (advect, carry_dye) = match planner.choice("source")? {
        _ if planner.time() > 0.0 || !is_marbled(planner)? => ("advect", "carry_dye"),
        "chimney" => ("first_updraught", "first_column"),
        _ => ("first_flow", "first_bands"),
    };

    let advected = with_sources(planner.pass("advected").size(grid).format(Format::Rg16), &sources)
        .read("faces", &old_velocity)
        .read("flow", &old_flow)
        .read("curl", &old_curl)
        .read("dye", &old_dye)
        .run(advect)?;
    let divergence = scalar_pass(planner, "divergence", grid).read("faces", &advected).run("measure_divergence")?;
    let pressure = solve_pressure(planner, &divergence, 0)?;
    let velocity = planner
        .pass("velocity")
        .size(grid)
        .format(Format::Rg16)
        .read("faces", &advected)
        .read("pressure", &pressure)
        .run("project")?;
    // Nothing reads this: it shows what the solver left.
    scalar_pass(planner, "residual", grid).read("faces", &velocity).run("measure_divergence")?;
    let flow = planner.pass("flow").size(grid).format(Format::Rg16).read("faces", &velocity).run("centre_flow")?;
    planner.pass("curl").size(grid).format(Format::R16).read("flow", &flow).run("measure_curl")?;

    let dye_grid = planner.grid(planner.number("dye_grid")? as u32);
    with_sources(planner.pass("dye").size(dye_grid), &sources)
        .read("dye", &old_dye)
        .read("flow", &flow)
        .run(carry_dye)
        .map(drop)
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let dye = planner.output_of("dye")?;
    let lit = planner.pass("lit").size(dye.size).read("dye", &dye).run("emboss")?;
    if planner.choice("medium")? == "paper" {
        return planner.pass("composite").read("lit_scene", &lit).run("composite_paper").map(drop);
    }
    let glow = planner.number("glow")?;
    let halo = halo::tuned(planner, &lit, CUT, HALO_WEIGHTS.map(|weight| Vec3::splat(glow * weight)))?;
    halo.bind(planner.pass("composite").read("lit_scene", &lit), "halo", Vec2::ONE).run("composite_light").map(drop)
}

/// Pressure is a small difference of large numbers, and needs 32 bits.
fn scalar_pass<'p, 'a>(planner: &'p mut Planner<'a>, name: &str, size: UVec2) -> PassBuilder<'p, 'a> {
    planner.pass(name).size(size).format(Format::R32)
}

/// Cascadic multigrid: solve on a coarser grid, enlarge that answer, and relax its fine errors.
fn solve_pressure(planner: &mut Planner<'_>, divergence: &Image, depth: u32) -> Result<Image> {
    let size = divergence.size;
    let level = if depth == 0 { String::new() } else { format!("_coarse_{depth}") };
    let guess = format!("guess{level}");
    let mut pressure = if size.y <= COARSEST_ROWS {
        scalar_pass(planner, &guess, size).read("divergence", divergence).run("first_guess")?
    } else {
        let name = format!("divergence_coarse_{}", depth + 1);
        let coarser = scalar_pass(planner, &name, (size + 1) / 2).read("divergence", divergence).run("coarsen")?;
        let solved = solve_pressure(planner, &coarser, depth + 1)?;
        scalar_pass(planner, &guess, size).read("pressure", &solved).run("refine")?
    };
    let iterations = if depth == 0 { planner.number("iterations")? as u32 } else { COARSE_ITERATIONS };
    for iteration in 1..=iterations {
        let name =
            if iteration == iterations { format!("pressure{level}") } else { format!("jacobi{level}_{iteration}") };
        let weight = RELAXATION[(iterations - iteration) as usize % RELAXATION.len()];
        pressure = scalar_pass(planner, &name, size)
            .set("relaxation.weight", [weight])
            .read("pressure", &pressure)
            .read("divergence", divergence)
            .run("relax")?;
    }
    Ok(pressure)
}

/// Lengths are in frame heights from the centre.
#[derive(Clone, Copy)]
struct Source {
    centre: Vec2,
    velocity: Vec2,
    radius: f32,
    hue: f32,
}

const IDLE: Source = Source { centre: Vec2::splat(1e4), velocity: Vec2::ZERO, radius: 1.0, hue: 0.0 };

fn is_marbled(planner: &Planner<'_>) -> Result<bool> {
    Ok(planner.is_on("emitter")? && planner.choice("opening")? == "marbled")
}

fn sources(planner: &Planner<'_>) -> Result<[Source; 3]> {
    let source = match planner.choice("source")? {
        _ if !planner.is_on("emitter")? => return Ok([IDLE; 3]),
        "chimney" => chimney,
        "drops" => ink_drop,
        _ if is_marbled(planner)? => jet,
        _ => bursting_jet,
    };
    Ok([0.0, 1.0, 2.0].map(|index| source(index, planner.time(), planner.aspect())))
}

/// Three jets circle the centre and sweep across it, so that their streams collide.
fn jet(index: f32, time: f32, aspect: f32) -> Source {
    let bearing = TAU * index / 3.0 + 0.35 * time + 0.4;
    let aim = bearing + 0.5 * TAU + 0.6 * (1.1 * time + 2.0 * index).sin();
    Source {
        centre: Vec2::from_angle(bearing) * Vec2::new(0.33 * aspect, 0.33),
        velocity: Vec2::from_angle(aim) * 0.9,
        radius: 0.065,
        hue: [0.54, 0.9, 0.08][index as usize] + 0.02 * time + 0.05 * (2.4 * time + 2.0 * index).sin(),
    }
}

/// It opens wide, so that the first second is not empty.
fn bursting_jet(index: f32, time: f32, aspect: f32) -> Source {
    let jet = jet(index, time, aspect);
    Source { radius: jet.radius + 0.13 * (-2.5 * time).exp(), ..jet }
}

fn chimney(index: f32, time: f32, _aspect: f32) -> Source {
    let waver = ((2.3 + index) * time + index).sin();
    let centre = Vec2::new(0.035 * (index - 1.0), -0.44);
    Source { centre, velocity: Vec2::new(0.12 * waver, 0.3), radius: 0.04, hue: 0.05 * time + 0.08 * index }
}

/// Each of the three lets a drop fall in turn, at a new place and in a new hue.
fn ink_drop(index: f32, time: f32, aspect: f32) -> Source {
    const PERIOD: f32 = 1.8;
    const GOLDEN_RATIO: f32 = 0.618_034;
    let cycles = time / PERIOD + 1.0 - index / 3.0;
    let number = 3.0 * cycles.floor() + index;
    if cycles.fract() > 0.35 {
        return IDLE;
    }
    let centre = Vec2::new(((number * GOLDEN_RATIO + 0.6).fract() - 0.5) * 0.7 * aspect, 0.4);
    Source { centre, velocity: Vec2::new(0.15 * number.sin(), -0.9), radius: 0.05, hue: 0.29 * number + 0.72 }
}

fn with_sources<'p, 'a>(pass: PassBuilder<'p, 'a>, sources: &[Source; 3]) -> PassBuilder<'p, 'a> {
    let motions = sources.map(|Source { centre, velocity, .. }| [centre.x, centre.y, velocity.x, velocity.y]);
    (pass.set("sources.motions", motions.as_flattened()))
        .set("sources.radii", sources.map(|source| source.radius))
        .set("sources.hues", sources.map(|source| source.hue))
}
