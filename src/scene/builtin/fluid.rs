//! `fluid`: an incompressible flow that carries glowing dye.

use glam::{UVec2, Vec2, Vec3};

use super::dye_sources;
use crate::base::error::Result;
use crate::render::{Format, PassBuilder, Planner, TextureRef};
use crate::scene::effects::halo::{self, BrightPassParams};

/// The pressure is solved on coarser grids first. Each is half as fine as the last, down to this many rows.
const COARSEST_ROWS: u32 = 4;
const COARSE_ITERATIONS: u32 = 5;
/// The weight of each Jacobi iteration, counted back from the last. Each weight cancels the error at one wavelength.
/// The weights are the reciprocals of the Chebyshev nodes over [0.1, 2], the range of the operator's eigenvalues that a
/// coarser grid does not cover well. The large weights run first, and the small ones damp what they amplify.
const RELAXATION: [f32; 5] = [0.512, 0.622, 0.952, 2.034, 6.826];
/// The grid's sides are multiples of this, so that the boundaries of the first coarser grids line up with its own.
const BLOCK: u32 = 16;
const BRIGHT_PARAMS: BrightPassParams =
    BrightPassParams { threshold: 0.12, smooth_width: 0.6, fill_color: [0.0; 3], selective: false, is_encoded: false };
const HALO_WEIGHTS: [f32; halo::LEVELS] = [0.1, 0.25, 0.35, 0.35, 0.25];

pub fn step(planner: &mut Planner<'_>) -> Result<()> {
    let rows = (planner.number("grid")? as u32).next_multiple_of(BLOCK);
    let grid = planner.grid(rows).map(|side| side.next_multiple_of(BLOCK));
    let sources = dye_sources::current(planner)?;
    let entries = AdvectionEntries::of(planner)?;
    let [old_velocity, old_flow, old_curl, old_dye] =
        ["velocity", "flow", "curl", "dye"].map(|name| planner.previous(name));

    let advected = dye_sources::bind(vector_pass(planner, "advected", grid), &sources)
        .read("faces", &old_velocity)
        .read("flow", &old_flow)
        .read("curl", &old_curl)
        .read("dye", &old_dye)
        .run(entries.velocity)?;

    let divergence = scalar_pass(planner, "divergence", grid).read("faces", &advected).run("measure_divergence")?;
    let pressure = solve_pressure(planner, &divergence, 0)?;
    let velocity =
        vector_pass(planner, "velocity", grid).read("faces", &advected).read("pressure", &pressure).run("project")?;
    // Nothing reads this pass. It shows the divergence that the solver left.
    scalar_pass(planner, "residual", grid).read("faces", &velocity).run("measure_divergence")?;

    let flow = vector_pass(planner, "flow", grid).read("faces", &velocity).run("centre_flow")?;
    planner.pass("curl").size(grid).format(Format::R16).read("flow", &flow).run("measure_curl")?;

    let dye_grid = planner.grid(planner.number("dye_grid")? as u32);
    let dye = dye_sources::bind(planner.pass("dye").size(dye_grid), &sources);
    dye.read("dye", &old_dye).read("flow", &flow).run(entries.dye)?;
    Ok(())
}

/// The entry points that advect the velocity and the dye. In a marbled fluid's first step they set the initial state.
struct AdvectionEntries {
    velocity: &'static str,
    dye: &'static str,
}

impl AdvectionEntries {
    fn of(planner: &Planner<'_>) -> Result<Self> {
        Ok(if planner.time() > 0.0 || !dye_sources::is_marbled(planner)? {
            Self { velocity: "advect", dye: "carry_dye" }
        } else if planner.choice("source")? == "chimney" {
            Self { velocity: "first_updraught", dye: "first_column" }
        } else {
            Self { velocity: "first_flow", dye: "first_bands" }
        })
    }
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let dye = planner.output_of("dye")?;
    let lit = planner.pass("lit").size(dye.size).read("dye", &dye).run("emboss")?;
    if planner.choice("medium")? == "paper" {
        planner.pass("composite").read("lit_scene", &lit).run("composite_paper")?;
        return Ok(());
    }

    let glow = planner.number("glow")?;
    let halo = halo::tuned(planner, &lit, BRIGHT_PARAMS, HALO_WEIGHTS.map(|weight| Vec3::splat(glow * weight)))?;
    let composite = planner.pass("composite").read("lit_scene", &lit);
    halo.bind(composite, "halo", Vec2::ONE).run("composite_light")?;
    Ok(())
}

fn vector_pass<'p, 'a>(planner: &'p mut Planner<'a>, name: &str, size: UVec2) -> PassBuilder<'p, 'a> {
    planner.pass(name).size(size).format(Format::Rg16)
}

/// Pressure is a small difference of large numbers, and needs 32 bits.
fn scalar_pass<'p, 'a>(planner: &'p mut Planner<'a>, name: &str, size: UVec2) -> PassBuilder<'p, 'a> {
    planner.pass(name).size(size).format(Format::R32)
}

/// Solves by cascadic multigrid: solve on a coarser grid, upsample the result, and relax its fine errors.
fn solve_pressure(planner: &mut Planner<'_>, divergence: &TextureRef, depth: u32) -> Result<TextureRef> {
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
