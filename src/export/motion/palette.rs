//! One palette for a whole GIF, and a dither that stands still.
//!
//! The quantising crates weigh a colour by its area, which loses small lights, and diffuse the error,
//! which makes a still part flicker.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::{DVec3, Vec3};

/// One index is kept for pixels that have not changed.
pub const COLORS: usize = 255;
/// On each side of the colour cube: one for every third level.
const CELLS: usize = 86;
const REFINEMENTS: usize = 4;
/// Bayer's order, in which near thresholds lie far apart.
const BAYER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// A colour is mixed only from those this much further from it than the nearest. Others would be seen as specks.
const MIXING_REACH: f32 = 26.0;

/// Each cell's sum of colours, and their count.
pub struct Histogram(Vec<[u64; 4]>);

#[derive(Clone, Copy)]
struct Cell {
    color: Vec3,
    count: f32,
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
    /// Far less than its area, so that a small light counts.
    fn weight(&self) -> f32 {
        self.count.sqrt()
    }
}

impl Histogram {
    pub fn new() -> Self {
        Self(vec![[0; 4]; CELLS.pow(3)])
    }

    pub fn add(&mut self, rgb: &[u8]) {
        for &[red, green, blue] in rgb.as_chunks().0 {
            let sums = &mut self.0[cell_index([red, green, blue].map(nearest_step))];
            *sums = [sums[0] + u64::from(red), sums[1] + u64::from(green), sums[2] + u64::from(blue), sums[3] + 1];
        }
    }

    /// Splits the group with the largest error until there are enough, then moves each colour to the mean of its own (Lloyd's method).
    pub fn into_palette(self) -> Palette {
        let cell = |&[red, green, blue, count]: &[u64; 4]| Cell {
            color: Vec3::new(red as f32, green as f32, blue as f32) / count as f32,
            count: count as f32,
        };
        let cells: Vec<Cell> = self.0.iter().filter(|sums| sums[3] > 0).map(cell).collect();
        let mut groups = vec![(error_by_axis(&cells), cells.clone())];
        while groups.len() < COLORS
            && let Some(worst) = (0..groups.len())
                .filter(|&group| groups[group].1.len() > 1)
                .max_by(|&a, &b| groups[a].0.element_sum().total_cmp(&groups[b].0.element_sum()))
        {
            let (error, group) = groups.swap_remove(worst);
            let (axis, middle) = (error.max_position(), mean(&group, Cell::weight));
            let halves: (Vec<Cell>, Vec<Cell>) = group.iter().partition(|cell| cell.color[axis] <= middle[axis]);
            groups.extend(<[_; 2]>::from(halves).map(|half| (error_by_axis(&half), half)));
        }
        let mut colors: Vec<Vec3> = groups.iter().map(|(_, group)| mean(group, Cell::weight)).collect();
        for round in 1..=REFINEMENTS {
            let mut groups = vec![Vec::new(); colors.len()];
            cells.iter().for_each(|cell| groups[nearest(&colors, cell.color)].push(*cell));
            // In the end by area, so that a flat background gets exactly its colour.
            let weight = if round == REFINEMENTS { |cell: &Cell| cell.count } else { Cell::weight };
            colors = groups.iter().filter(|group| !group.is_empty()).map(|group| mean(group, weight).round()).collect();
        }
        let bytes = colors.iter().map(|color| color.to_array().map(|channel| channel as u8)).collect();
        Palette { colors, bytes, mixtures: (0..CELLS.pow(3)).map(|_| AtomicU64::new(u64::MAX)).collect() }
    }
}

fn mean(cells: &[Cell], weight: fn(&Cell) -> f32) -> Vec3 {
    let total: f64 = cells.iter().map(|cell| f64::from(weight(cell))).sum();
    (cells.iter().map(|cell| cell.color.as_dvec3() * f64::from(weight(cell))).sum::<DVec3>() / total.max(1.0)).as_vec3()
}

fn error_by_axis(cells: &[Cell]) -> Vec3 {
    let middle = mean(cells, Cell::weight);
    cells.iter().map(|cell| (cell.color - middle) * (cell.color - middle) * cell.weight()).sum()
}

fn nearest(colors: &[Vec3], color: Vec3) -> usize {
    // The bits of floats that are not negative are in their order.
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
        let (indices, near): (Vec<u8>, Vec<Vec3>) =
            (0..=u8::MAX).zip(self.colors.iter().copied()).filter(|(_, other)| other.distance(color) <= reach).unzip();
        let mut error = Vec3::ZERO;
        let mut picks = [0; 8].map(|_| {
            let pick = nearest(&near, color + error);
            error += color - near[pick];
            indices[pick]
        });
        picks.sort_by_key(|&pick| self.colors[usize::from(pick)].dot(Vec3::new(0.3, 0.59, 0.11)).to_bits());
        u64::from_le_bytes(picks)
    }
}
