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
    // Twice as fine as the grid, unless that is finer than the frame.
    let size = density.size * if density.size.y < planner.size().y { 2 } else { 1 };
    let billows = planner.pass("billows").size(size).format(Format::R16).read("field", &density).run("billow")?;
    let lit = planner.pass("lit").size(size).read("billows", &billows).run("light")?;
    planner.pass("composite").read("lit_smoke", &lit).run("composite").map(drop)
}
