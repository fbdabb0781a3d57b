//! Turns the traced copy of a pass into the plot of a function.

use glam::{DVec2, UVec2, Vec2, Vec4};

use crate::compiler::trace::{UNREACHED, ViewKind};
use crate::render::view::UvTransform;
use crate::render::{Binding, Pass, Pixels, PlotDesc, RowOrder};

/// An odd number of samples has one at the frame's centre.
const SEARCH_SIZE: UVec2 = UVec2::splat(33);
/// The width of the region that stands for one pixel. A mesh cannot be magnified without limit.
const POINT_SCALE: [f64; 2] = [0.0, 1e-4];

/// The whole pass in a few pixels, which tell where the function is called.
pub fn search_pass(pass: &Pass) -> Pass {
    let uniform = UvTransform { scale: DVec2::ONE, offset: DVec2::ZERO }.uniform(pass, SEARCH_SIZE);
    let mut search = Pass { size: SEARCH_SIZE, ..pass.clone() };
    for draw in &mut search.draws {
        draw.bind("region", &uniform);
    }
    search
}

/// The UV nearest to the centre at which the function is called.
pub fn calling_uv(search: &Pixels) -> Option<DVec2> {
    let reached = (0..).zip(search.floats()).filter(|(_, texel)| texel[0] != UNREACHED);
    let uvs = reached.map(|(index, _)| {
        (UVec2::new(index % SEARCH_SIZE.x, index / SEARCH_SIZE.x).as_dvec2() + 0.5) / SEARCH_SIZE.as_dvec2()
    });
    uvs.min_by(|a, b| (*a - 0.5).length().total_cmp(&(*b - 0.5).length()))
}

/// Makes every pixel run as the one at `uv` does, and gives each its own point of the plot.
pub fn aim(pass: &mut Pass, desc: PlotDesc, uv: DVec2) {
    let size = pass.size.as_vec2();
    let pixel = ((uv * size.as_dvec2()).floor() + 0.5) / size.as_dvec2();
    let is_bottom_first = pass.storage.rows == RowOrder::BottomFirst;
    let [right, up, across] = desc.plot.axes(desc.argument_width);
    let point_at = |uv: Vec2| {
        let mut point = Vec4::ZERO;
        [point[right], point[up]] = desc.plot.at(uv, size.x / size.y).to_array();
        point[across] = desc.plot.offset;
        point
    };
    let step = 2.0 * desc.plot.extent / size.y;
    let corner = point_at(Vec2::new(0.0, f32::from(is_bottom_first)));
    let down = Vec4::AXES[up] * if is_bottom_first { step } else { -step };
    let plot =
        Binding::floats([corner, Vec4::AXES[right] * step, down].into_iter().flat_map(|vector| vector.to_array()));

    let region_for = |scale: f64| UvTransform::around(pixel, DVec2::splat(scale)).uniform(pass, pass.size);
    let regions = POINT_SCALE.map(region_for);
    for draw in &mut pass.draws {
        let moves_vertices = draw.view(ViewKind::Region, true).moves_vertices;
        draw.bind("region", &regions[usize::from(moves_vertices)]);
        draw.bind("plot", &plot);
    }
    pass.plot = Some(desc);
}
