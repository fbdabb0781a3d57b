//! One palette for a whole GIF, and a dither that stands still.
//!
//! The quantising crates weigh a colour by its area, which loses small lights, and diffuse the error,
//! which makes a still part flicker.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::{DVec3, Vec3};

/// One index is kept for pixels that have not changed.
pub const COLORS: usize = 255;
/// The colour cube is cut into this many cells on each side, one for every third level.
const CELLS: usize = 86;
const LUMA: Vec3 = Vec3::new(0.3, 0.59, 0.11);
const REFINEMENTS: usize = 4;
/// Bayer's order, in which near thresholds lie far apart.
const BAYER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// A colour is dithered from palette colours at most this much further away than the nearest. Others show as specks.
const MIXING_REACH: f32 = 26.0;

/// The pixels that fell in each cell.
pub struct Histogram(Vec<Tally>);

#[derive(Clone, Copy, Default)]
struct Tally {
    sums: [u64; 3],
    count: u64,
}

#[derive(Clone, Copy)]
struct Cell {
    color: Vec3,
    count: f32,
}

/// Cells that will share one colour of the palette.
struct Group {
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
        Self(vec![Tally::default(); CELLS.pow(3)])
    }

    pub fn add(&mut self, rgb: &[u8]) {
        for color in rgb.as_chunks::<3>().0 {
            let tally = &mut self.0[cell_index(color.map(nearest_step))];
            for (sum, channel) in tally.sums.iter_mut().zip(color) {
                *sum += u64::from(*channel);
            }
            tally.count += 1;
        }
    }

    pub fn into_palette(self) -> Palette {
        let mut cells = Vec::new();
        for tally in self.0.iter().filter(|tally| tally.count > 0) {
            let count = tally.count as f32;
            cells.push(Cell { color: Vec3::from(tally.sums.map(|sum| sum as f32)) / count, count });
        }

        let mut colors = first_colors(&cells);
        for _ in 1..REFINEMENTS {
            colors = refined(&colors, &cells, Cell::weight);
        }
        // The last round weighs by area, so that a flat background gets exactly its colour.
        colors = refined(&colors, &cells, |cell| cell.count);

        let bytes = colors.iter().map(|color| color.to_array().map(|channel| channel as u8)).collect();
        let mixtures = (0..CELLS.pow(3)).map(|_| AtomicU64::new(u64::MAX)).collect();
        Palette { colors, bytes, mixtures }
    }
}

impl Group {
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

/// Splits the group with the largest error until there is a group for each colour.
fn first_colors(cells: &[Cell]) -> Vec<Vec3> {
    let mut groups = vec![Group::new(cells.to_vec())];
    while groups.len() < COLORS {
        let splittable = groups.iter().enumerate().filter(|(_, group)| group.cells.len() > 1);
        let worst = splittable.max_by(|(_, a), (_, b)| a.error.element_sum().total_cmp(&b.error.element_sum()));
        let Some((worst, _)) = worst else { break };
        let halves = groups.swap_remove(worst).split();
        groups.extend(halves);
    }
    groups.iter().map(|group| mean(&group.cells, Cell::weight)).collect()
}

/// One round of Lloyd's method: each colour moves to the mean of the cells that are nearest to it.
fn refined(colors: &[Vec3], cells: &[Cell], weight: fn(&Cell) -> f32) -> Vec<Vec3> {
    let mut groups = vec![Vec::new(); colors.len()];
    for cell in cells {
        groups[nearest(colors, cell.color)].push(*cell);
    }
    groups.retain(|group| !group.is_empty());
    groups.iter().map(|group| mean(group, weight).round()).collect()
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
    /// The same colour at the same place always gets the same index.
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
        // A flat colour that the palette has is not dithered. It is most of its mixture, and so in the middle.
        let is_exact = self.bytes[usize::from(mixture[4])] == color;
        mixture[if is_exact { 4 } else { BAYER[y % 4][x % 4] / 2 }]
    }

    /// Thomas Knoll's pattern dither: each pick makes up for the error of those before it.
    fn mixture(&self, color: Vec3) -> u64 {
        let reach = self.colors[nearest(&self.colors, color)].distance(color) + MIXING_REACH;
        let mut near_indices = Vec::new();
        let mut near_colors = Vec::new();
        for (index, other) in self.colors.iter().enumerate() {
            if other.distance(color) <= reach {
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
