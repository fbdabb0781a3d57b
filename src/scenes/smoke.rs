//! `smoke`: diffusion on a grid, carried by wind.

use crate::error::Result;
use crate::render::{Format, Planner};

pub fn step(planner: &mut Planner<'_>) -> Result<()> {
    let grid = planner.grid(planner.number("grid")? as u32);
    let before = planner.previous("density");
    // 16-bit floats would round a slow decay away, and the smoke would never quite go.
    let carried = planner.pass("carried").size(grid).format(Format::R32).read("field", &before).run("carry")?;
    planner.pass("density").size(grid).format(Format::R32).read("field", &carried).run("diffuse").map(drop)
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let density = planner.output_of("density")?;
    let lit = planner.pass("lit").size(density.size).read("field", &density).run("light")?;
    planner.pass("composite").read("lit_smoke", &lit).run("composite").map(drop)
}
