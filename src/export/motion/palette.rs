//! One palette for a whole GIF, and an ordered dither that is stable between frames.
//!
//! The quantization crates weight a colour by its area, which loses small lights. They also use error diffusion, which
//! makes static parts flicker.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::{DVec3, Vec3};

/// One index is kept for pixels that have not changed.
pub const COLORS: usize = 255;
/// The colour cube is cut into this many cells on each side, one for every third level.
const CELLS: usize = 86;
const LUMA: Vec3 = Vec3::new(0.3, 0.59, 0.11);
const REFINEMENTS: usize = 4;
/// The Bayer threshold matrix.
const BAYER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// A colour is dithered only from palette colours that are at most this much further away than the nearest. Others
/// would show as specks.
const MAX_MIX_DISTANCE: f32 = 26.0;

/// The pixels that fell in each cell.
pub struct Histogram(Vec<Bin>);

#[derive(Clone, Copy, Default)]
struct Bin {
    sums: [u64; 3],
    count: u64,
}

#[derive(Clone, Copy)]
struct Cell {
    color: Vec3,
    count: f32,
}

/// Cells that will share one colour of the palette.
struct Cluster {
    cells: Vec<Cell>,
    /// The weighted squared error, on each axis.
    error: Vec3,
}

pub struct Palette {
    colors: Vec<Vec3>,
    pub bytes: Vec<[u8; 3]>,
    /// For each cell, eight indices whose mean is its colour; `u64::MAX` until it is first needed.
    mixtures: Vec<AtomicU64>,
}

fn cell_index([red, green, blue]: [usize; 3]) -> usize {
    (red * CELLS + green) * CELLS + blue
}

fn nearest_step(byte: u8) -> usize {
    (usize::from(byte) * (CELLS - 1) + 127) / 255
}

impl Cell {
    /// A cell's weight grows far more slowly than its area, so that a small light counts.
    fn weight(&self) -> f32 {
        self.count.sqrt()
    }
}

impl Histogram {
    pub fn new() -> Self {
        Self(vec![Bin::default(); CELLS.pow(3)])
    }

    pub fn add(&mut self, rgb: &[u8]) {
        for color in rgb.as_chunks::<3>().0 {
            let bin = &mut self.0[cell_index(color.map(nearest_step))];
            for (sum, channel) in bin.sums.iter_mut().zip(color) {
                *sum += u64::from(*channel);
            }
            bin.count += 1;
        }
    }

    pub fn into_palette(self) -> Palette {
        let mut cells = Vec::new();
        for bin in self.0.iter().filter(|bin| bin.count > 0) {
            let count = bin.count as f32;
            cells.push(Cell { color: Vec3::from(bin.sums.map(|sum| sum as f32)) / count, count });
        }

        let mut colors = initial_colors(&cells);
        for _ in 1..REFINEMENTS {
            colors = refined(&colors, &cells, Cell::weight);
        }
        // The last iteration weights by area, so that a flat background gets exactly its colour.
        colors = refined(&colors, &cells, |cell| cell.count);

        let bytes = colors.iter().map(|color| color.to_array().map(|channel| channel as u8)).collect();
        let mixtures = (0..CELLS.pow(3)).map(|_| AtomicU64::new(u64::MAX)).collect();
        Palette { colors, bytes, mixtures }
    }
}

impl Cluster {
    fn new(cells: Vec<Cell>) -> Self {
        let middle = mean(&cells, Cell::weight);
        let error = cells.iter().map(|cell| (cell.color - middle) * (cell.color - middle) * cell.weight()).sum();
        Self { cells, error }
    }

    /// Cuts through the mean, across the axis with the largest error.
    fn split(self) -> [Self; 2] {
        let axis = self.error.max_position();
        let middle = mean(&self.cells, Cell::weight);
        let (low, high) = self.cells.into_iter().partition(|cell| cell.color[axis] <= middle[axis]);
        [Self::new(low), Self::new(high)]
    }
}

/// Splits the cluster with the largest error until there is one for each colour.
fn initial_colors(cells: &[Cell]) -> Vec<Vec3> {
    let mut clusters = vec![Cluster::new(cells.to_vec())];
    while clusters.len() < COLORS {
        let splittable = clusters.iter().enumerate().filter(|(_, cluster)| cluster.cells.len() > 1);
        let worst = splittable.max_by(|(_, a), (_, b)| a.error.element_sum().total_cmp(&b.error.element_sum()));
        let Some((worst, _)) = worst else { break };
        let halves = clusters.swap_remove(worst).split();
        clusters.extend(halves);
    }
    clusters.iter().map(|cluster| mean(&cluster.cells, Cell::weight)).collect()
}

/// One iteration of Lloyd's algorithm: each colour moves to the mean of the cells that are nearest to it.
fn refined(colors: &[Vec3], cells: &[Cell], weight: fn(&Cell) -> f32) -> Vec<Vec3> {
    let mut clusters = vec![Vec::new(); colors.len()];
    for cell in cells {
        clusters[nearest(colors, cell.color)].push(*cell);
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.iter().map(|cluster| mean(cluster, weight).round()).collect()
}

fn mean(cells: &[Cell], weight: fn(&Cell) -> f32) -> Vec3 {
    let mut sum = DVec3::ZERO;
    let mut total_weight = 0.0;
    for cell in cells {
        sum += cell.color.as_dvec3() * f64::from(weight(cell));
        total_weight += f64::from(weight(cell));
    }
    (sum / f64::max(total_weight, 1.0)).as_vec3()
}

fn nearest(colors: &[Vec3], color: Vec3) -> usize {
    // Floats that are not negative sort in the same order as their bits.
    (0..colors.len()).min_by_key(|&index| colors[index].distance_squared(color).to_bits()).unwrap_or(0)
}

impl Palette {
    /// The same colour at the same position always gets the same index.
    pub fn indices(&self, rgb: &[u8], width: usize) -> Vec<u8> {
        let mut indices = Vec::with_capacity(rgb.len() / 3);
        for (y, row) in rgb.chunks(3 * width).enumerate() {
            indices.extend(row.as_chunks().0.iter().enumerate().map(|(x, color)| self.index(*color, x, y)));
        }
        indices
    }

    fn index(&self, color: [u8; 3], x: usize, y: usize) -> u8 {
        let cell = color.map(nearest_step);
        let slot = &self.mixtures[cell_index(cell)];
        let mut mixture = slot.load(Relaxed);
        if mixture == u64::MAX {
            mixture = self.mixture(Vec3::from(cell.map(|step| step as f32)) * 255.0 / (CELLS - 1) as f32);
            slot.store(mixture, Relaxed);
        }
        let mixture = mixture.to_le_bytes();
        // A colour that the palette has exactly is not dithered. It makes up most of its mixture, and so is its median.
        let is_exact = self.bytes[usize::from(mixture[4])] == color;
        mixture[if is_exact { 4 } else { BAYER[y % 4][x % 4] / 2 }]
    }

    /// Thomas Knoll's pattern dither: each pick makes up for the error of those before it.
    fn mixture(&self, color: Vec3) -> u64 {
        let max_distance = self.colors[nearest(&self.colors, color)].distance(color) + MAX_MIX_DISTANCE;
        let mut near_indices = Vec::new();
        let mut near_colors = Vec::new();
        for (index, other) in self.colors.iter().enumerate() {
            if other.distance(color) <= max_distance {
                near_indices.push(index as u8);
                near_colors.push(*other);
            }
        }

        let mut picks = [0; 8];
        let mut error = Vec3::ZERO;
        for pick in &mut picks {
            let chosen = nearest(&near_colors, color + error);
            error += color - near_colors[chosen];
            *pick = near_indices[chosen];
        }
        // Sorted by brightness, the picks fall into an even pattern under the Bayer matrix.
        picks.sort_by_key(|&pick| self.colors[usize::from(pick)].dot(LUMA).to_bits());
        u64::from_le_bytes(picks)
    }
}
