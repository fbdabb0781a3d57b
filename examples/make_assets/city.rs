//! A city square at night: a tower with a monorail round it, neon signs, and a skyline.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec2, Vec3, vec2, vec3};

use crate::noise::Random;
use crate::shapes::{Model, circle, line};

/// Name, diffuse and emissive colour, in linear light.
const MATERIALS: [(&str, [f32; 3], [f32; 3]); 14] = [
    ("white", [1.0; 3], [0.0; 3]),
    ("concrete", [0.2, 0.21, 0.25], [0.0; 3]),
    ("steel", [0.2, 0.22, 0.28], [0.0; 3]),
    ("window_warm", [0.0; 3], [0.85, 0.48, 0.17]),
    ("window_cool", [0.0; 3], [0.16, 0.38, 0.62]),
    ("window_dim", [0.05; 3], [0.16, 0.1, 0.06]),
    ("window_dark", [0.05, 0.06, 0.09], [0.0; 3]),
    ("neon_pink", [0.0; 3], [7.0, 0.35, 2.6]),
    ("neon_cyan", [0.0; 3], [0.15, 3.4, 6.0]),
    ("neon_amber", [0.0; 3], [6.5, 2.0, 0.2]),
    ("neon_green", [0.0; 3], [0.3, 4.5, 1.2]),
    ("neon_violet", [0.0; 3], [1.8, 0.55, 3.9]),
    ("lamp", [0.0; 3], [3.8, 2.9, 1.7]),
    ("train_light", [0.0; 3], [4.2, 3.7, 3.0]),
];

const TRACK_RADIUS: f32 = 3.0;
const TRACK_HEIGHT: f32 = 1.35;

/// The centre of its base, its size, and its rotation about y.
#[derive(Clone, Copy)]
struct Building(Vec3, Vec3, f32);

const LEFT_SHOP: Building = Building(vec3(-5.4, 0.0, 1.2), vec3(3.4, 3.3, 2.4), 0.42);
const RIGHT_SHOP: Building = Building(vec3(5.4, 0.0, 1.0), vec3(3.0, 4.6, 2.4), -0.45);
const LEFT_BLOCK: Building = Building(vec3(-4.2, 0.0, -4.0), vec3(2.3, 7.2, 2.3), 0.2);
const RIGHT_BLOCK: Building = Building(vec3(4.0, 0.0, -4.4), vec3(2.5, 8.4, 2.3), -0.25);

impl Building {
    /// A point on side 0 (the front) to 3: `across` from its middle, `up` from the ground.
    fn on_side(self, side: u8, position: Vec2, depth_offset: f32) -> Vec3 {
        let Self(base, size, angle) = self;
        let depth = if side.is_multiple_of(2) { size.z } else { size.x };
        base + Quat::from_rotation_y(angle + f32::from(side) * PI / 2.0) * position.extend(0.5 * depth + depth_offset)
    }

    fn sign(self, model: &mut Model, stroke: impl IntoIterator<Item = Vec2>, radius: f32) {
        model.tube(&stroke.into_iter().map(|position| self.on_side(0, position, 0.14)).collect::<Vec<_>>(), radius);
    }
}

pub fn materials() -> String {
    MATERIALS
        .map(|(name, diffuse, emissive)| format!("newmtl {name}\n{}{}", line("Kd", diffuse), line("Ke", emissive)))
        .concat()
}

pub fn street() -> Model {
    let mut street = Model::default();
    street.begin("street", "white");
    street.polygon(circle(Vec3::ZERO, 150.0, 4));
    street
}

pub fn city() -> Model {
    let mut city = Model::default();
    let buildings = buildings();
    // Objects are numbered in this order, and the scene's default selection counts on it.
    neon(&mut city);
    train(&mut city);
    lamps(&mut city);
    windows(&mut city, &buildings);
    structures(&mut city, &buildings);
    city
}

fn buildings() -> Vec<Building> {
    let mut random = Random(11);
    let mut buildings = vec![LEFT_SHOP, RIGHT_SHOP, LEFT_BLOCK, RIGHT_BLOCK];
    buildings.push(Building(vec3(-9.0, 0.0, -1.6), vec3(2.4, 5.6, 2.6), 0.3));
    buildings.push(Building(vec3(9.0, 0.0, -2.2), vec3(2.4, 6.4, 2.6), -0.3));
    // The skyline stands outside the camera's orbit.
    for (count, radius, tallest) in [(28, 20.5, 11.0), (26, 31.0, 20.0)] {
        for index in 0..count {
            let bearing = TAU * (index as f32 + random.between(-0.25, 0.25)) / count as f32;
            let base = (radius + random.between(-1.5, 2.0)) * vec3(bearing.sin(), 0.0, bearing.cos());
            let size = vec3(random.between(2.6, 4.0), tallest * random.between(0.4, 1.0), 3.0);
            buildings.push(Building(base, size, bearing + PI + random.between(-0.4, 0.4)));
        }
    }
    buildings
}

fn arc(center: Vec2, radii: Vec2, from_turn: f32, to_turn: f32) -> impl Iterator<Item = Vec2> {
    (0..=14).map(move |step| {
        center + radii * Vec2::from_angle(TAU * (from_turn + (to_turn - from_turn) * step as f32 / 14.0))
    })
}

/// The strokes of a letter that is 0.6 wide and 1 high.
fn letter(letter: char) -> Vec<Vec<Vec2>> {
    let bowl = |middle: f32, width: f32| {
        let curve = arc(vec2(0.27, middle), vec2(width, 0.25), 0.25, -0.25);
        [vec2(0.0, middle + 0.25)].into_iter().chain(curve).chain([vec2(0.0, middle - 0.25)]).collect()
    };
    let bar = |from: [f32; 2], to: [f32; 2]| vec![from.into(), to.into()];
    let stem = bar([0.0, 0.0], [0.0, 1.0]);
    match letter {
        'B' => vec![stem, bowl(0.75, 0.26), bowl(0.25, 0.32)],
        'L' => vec![stem, bar([0.0, 0.0], [0.55, 0.0])],
        'O' => vec![arc(vec2(0.27, 0.5), vec2(0.34, 0.5), 0.0, 1.0).collect()],
        _ => vec![stem, bar([0.0, 1.0], [0.35, 0.3]), bar([0.35, 0.3], [0.7, 1.0]), bar([0.7, 1.0], [0.7, 0.0])],
    }
}

fn neon(city: &mut Model) {
    city.begin("rings", "neon_pink");
    for (height, radius) in [(3.7, 1.55), (4.35, 1.3), (5.0, 1.05)] {
        city.hoop(Vec3::Y * height, radius, 0.035);
    }

    city.begin("sign", "neon_amber");
    for (index, character) in "BLOOM".chars().enumerate() {
        for stroke in letter(character) {
            LEFT_SHOP.sign(
                city,
                stroke.into_iter().map(|point| vec2(-1.4 + 0.58 * index as f32, 2.15) + 0.68 * point),
                0.026,
            );
        }
    }
    LEFT_SHOP.sign(city, [vec2(-1.45, 1.9), vec2(1.45, 1.9)], 0.012);

    city.begin("cross", "neon_green");
    let cross_outline = [vec2(1.0, 3.0), vec2(1.0, 1.0), vec2(3.0, 1.0), vec2(3.0, -1.0)];
    for quarter in [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y] {
        for edge in cross_outline.windows(2) {
            LEFT_BLOCK.sign(city, edge.iter().map(|corner| vec2(0.2, 5.9) + 0.17 * quarter.rotate(*corner)), 0.03);
        }
    }

    city.begin("wave", "neon_cyan");
    RIGHT_SHOP.sign(city, arc(vec2(-0.1, 3.1), Vec2::splat(0.95), 0.0, 0.5), 0.028);
    RIGHT_SHOP.sign(city, arc(vec2(-0.1, 3.1), Vec2::splat(0.62), 0.0, 0.5), 0.018);
    for row in [2.85, 2.5, 2.15] {
        RIGHT_SHOP.sign(
            city,
            (0..=30).map(|step| vec2(-1.25 + 0.077 * step as f32, row + 0.08 * (0.63 * step as f32).sin())),
            0.024,
        );
    }

    city.begin("thin lines", "neon_violet");
    for across in [-1.2, -0.4, 0.4, 1.2] {
        RIGHT_BLOCK.sign(city, [vec2(across, 4.9), vec2(across, 8.4)], 0.018);
    }
    city.hoop(Vec3::Y * (TRACK_HEIGHT - 0.07), TRACK_RADIUS + 0.2, 0.012);
    city.tube(&[Vec3::Y * 6.1, Vec3::Y * 7.6], 0.02);
}

fn train(city: &mut Model) {
    let cars = (0..5).map(|car| -0.95 + 0.27 * car as f32).map(|angle| {
        Building(
            Quat::from_rotation_y(angle) * vec3(0.0, TRACK_HEIGHT + 0.03, TRACK_RADIUS),
            vec3(0.75, 0.34, 0.3),
            angle,
        )
    });
    city.begin("train", "concrete");
    for Building(base, size, angle) in cars.clone() {
        city.block(base, size, angle);
    }
    city.begin("train", "train_light");
    for car in cars {
        for (side, across) in [0, 2].into_iter().flat_map(|side| [-0.23, 0.0, 0.23].map(|across| (side, across))) {
            pane(city, car, side, vec2(across, 0.21), vec2(0.075, 0.04));
        }
    }
}

/// Strings of bulbs from the tower to the shops.
fn lamps(city: &mut Model) {
    let ends = [LEFT_SHOP.on_side(0, vec2(1.7, 3.25), 0.0), RIGHT_SHOP.on_side(0, vec2(-1.5, 4.1), 0.0)];
    let strings = ends.map(|end| {
        let start = vec3(0.8 * end.x.signum(), 3.25, 0.3);
        (0..=10)
            .map(|step| step as f32 / 10.0)
            .map(|along| start.lerp(end, along) - Vec3::Y * 2.2 * along * (1.0 - along))
            .collect::<Vec<_>>()
    });
    city.begin("bulbs", "steel");
    for string in &strings {
        city.tube(string, 0.008);
    }
    city.begin("bulbs", "lamp");
    for &hook in strings.iter().flat_map(|string| &string[1..10]) {
        city.lathe(hook, 5, &[(0.005, -0.1), (0.035, -0.06), (0.01, -0.01)]);
    }
}

fn pane(city: &mut Model, building: Building, side: u8, center: Vec2, half: Vec2) {
    let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
    city.polygon(corners.map(|corner| building.on_side(side, center + corner * half, 0.012)));
}

fn windows(city: &mut Model, buildings: &[Building]) {
    let mut random = Random(5);
    let mut panes: [Vec<(Building, u8, Vec2, Vec2)>; 4] = Default::default();
    for (index, &building @ Building(base, size, _)) in buildings.iter().enumerate() {
        let is_far = base.length() > 12.0;
        let (pitch, lit_fraction) = if is_far { (vec2(0.42, 0.56), 0.34) } else { (vec2(0.3, 0.38), 0.42) };
        // The part of each front that carries a sign has no windows.
        let sign_heights = [1.4..3.3, 1.4..4.6, 5.1..6.7, 4.8..9.0].get(index).cloned().unwrap_or_default();
        for side in if is_far { 0..1 } else { 0..4 } {
            let columns = (if side % 2 == 0 { size.x } else { size.z } / pitch.x) as u8 - 1;
            for row in 1..(size.y / pitch.y) as u8 {
                let floor_tone = random.unit();
                for column in 0..columns {
                    let center = vec2(f32::from(column) - 0.5 * f32::from(columns - 1), f32::from(row) + 0.1) * pitch;
                    let is_lit = random.unit() < lit_fraction;
                    if (is_lit || !is_far) && !(side == 0 && sign_heights.contains(&center.y)) {
                        let tone = if is_lit { (2.0 * floor_tone + 0.9 * random.unit()) as usize } else { 3 };
                        panes[tone].push((building, side, center, pitch * vec2(0.3, 0.24)));
                    }
                }
            }
        }
    }
    for (material, panes) in ["window_warm", "window_cool", "window_dim", "window_dark"].into_iter().zip(panes) {
        city.begin("windows", material);
        for (building, side, center, half) in panes {
            pane(city, building, side, center, half);
        }
    }
}

fn structures(city: &mut Model, buildings: &[Building]) {
    city.begin("tower", "concrete");
    let profile = [
        (1.7, 0.0),
        (1.7, 0.3),
        (1.15, 0.45),
        (0.8, 2.9),
        (1.15, 3.15),
        (1.15, 3.3),
        (0.72, 3.45),
        (0.45, 5.4),
        (0.75, 5.65),
        (0.75, 5.85),
        (0.1, 6.2),
    ];
    city.lathe(Vec3::ZERO, 6, &profile);
    city.begin("tower", "steel");
    let section = [(-0.17, 0.0), (-0.17, -0.14), (0.17, -0.14), (0.17, 0.0)];
    city.loft((0..=48).map(|step| {
        let turn = Quat::from_rotation_y(TAU * step as f32 / 48.0);
        section.map(|(outwards, up)| turn * vec3(0.0, TRACK_HEIGHT + up, TRACK_RADIUS + outwards)).to_vec()
    }));
    for foot in circle(Vec3::ZERO, TRACK_RADIUS, 8) {
        city.lathe(foot, 4, &[(0.14, 0.0), (0.08, TRACK_HEIGHT - 0.1)]);
    }

    city.begin("buildings", "concrete");
    let mut random = Random(3);
    for &Building(base, size, angle) in buildings {
        let roof = base + Vec3::Y * size.y;
        city.block(base, size, angle);
        city.block(roof, size * vec3(random.between(0.3, 0.7), random.between(0.05, 0.12), 0.5), angle);
        if base.length() < 12.0 {
            city.block(roof - Vec3::Y * 0.08, vec3(size.x + 0.16, 0.12, size.z + 0.16), angle);
            city.block(base + Vec3::Y * 1.56, vec3(size.x + 0.3, 0.06, size.z + 0.3), angle);
        }
    }
}
