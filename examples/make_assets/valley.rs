//! A winding river valley: banks, rocks, a jetty on posts, and pines. The water's level is 0.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use crate::noise::{Random, fractal, smoothstep};
use crate::shapes::{Model, circle};

const RIVER_DEPTH: f32 = 10.0;
const SAND: Vec3 = vec3(0.89, 0.8, 0.6);
const GRASS: Vec3 = vec3(0.46, 0.64, 0.25);
const MOSS: Vec3 = vec3(0.27, 0.5, 0.24);
const STONE: Vec3 = vec3(0.56, 0.54, 0.51);
const TIMBER: Vec3 = vec3(0.56, 0.4, 0.26);

pub fn models() -> [Model; 4] {
    [banks(), rocks(), posts(), trees()]
}

fn rough(position: Vec2, period: i32, seed: u64) -> f32 {
    fractal(position / 1000.0 + 0.5, period, 3, seed)
}

/// The distance from a position to the water's edge, which is negative in the river.
fn inland(position: Vec2) -> f32 {
    let middle = 20.0 * (position.y / 44.0 + 0.25).sin() + 6.0 * (position.y / 19.0).sin();
    let half_width = 21.0 + 17.0 * (-((position.y - 8.0) / 55.0).powi(2)).exp();
    (position.x - middle).abs() - half_width + 5.0 * rough(position, 26, 1)
}

fn height(position: Vec2) -> f32 {
    let inland = inland(position);
    let bed = -RIVER_DEPTH * (1.0 - (inland.min(0.0) / 17.0).exp());
    let beach = 2.6 * (1.0 - (-inland.max(0.0) / 6.0).exp());
    let bluffs = 9.0
        * smoothstep(5.0, 15.0, inland + 9.0 * rough(position, 14, 5))
        * smoothstep(70.0, -20.0, position.y)
        * smoothstep(0.0, 5.0, inland);
    let hills = smoothstep(12.0, 130.0, inland) * (26.0 + 30.0 * rough(position, 8, 9));
    bed + beach + bluffs + hills + 0.9 * rough(position, 70, 13)
}

fn on_ground(position: Vec2) -> Vec3 {
    vec3(position.x, height(position), position.y)
}

fn steepness(position: Vec2) -> f32 {
    vec2(
        height(position + Vec2::X) - height(position - Vec2::X),
        height(position + Vec2::Y) - height(position - Vec2::Y),
    )
    .length()
        / 2.0
}

fn banks() -> Model {
    const CELLS: usize = 60;
    let mut banks = Model::default();
    let mut random = Random(1);
    banks.begin("banks", "white");
    for index in 0..(CELLS + 1) * (CELLS + 1) {
        let column = index % (CELLS + 1);
        let row = index / (CELLS + 1);
        let jitter = vec2(random.between(-0.3, 0.3), random.between(-0.3, 0.3));
        let even = (vec2(column as f32, row as f32) + jitter) * 2.0 / CELLS as f32 - 1.0;
        // Fine in the middle, and ever coarser towards the horizon.
        let position = 105.0 * even + 520.0 * even * even.abs().powf(6.0);
        let point = on_ground(position);
        let green = GRASS.lerp(MOSS, smoothstep(-0.4, 0.5, rough(position, 30, 17)));
        let soil = SAND.lerp(green, smoothstep(1.7, 2.8, point.y));
        banks.color = Some(
            soil.lerp(STONE, smoothstep(0.65, 1.0, steepness(position)) * smoothstep(1.0, 3.0, point.y))
                * random.between(0.96, 1.03),
        );
        banks.point(point);
        if column > 0 && row > 0 {
            let square = [index, index - CELLS - 1, index - CELLS - 2, index - 1];
            let first = usize::from(random.unit() < 0.5);
            banks.face(&[0, 1, 2].map(|corner| square[(first + corner) % 4]));
            banks.face(&[2, 3, 0].map(|corner| square[(first + corner) % 4]));
        }
    }
    banks
}

/// A boulder that widens under the water, so that foam shows on all its sides.
fn rock(rocks: &mut Model, random: &mut Random, position: Vec2, radius: f32, top: f32) {
    let floor = height(position) - 1.0;
    let waist = (top - 0.9 * radius).max(floor + 0.3).min(top - 0.5);
    let flare = 1.5 + 0.3 * (waist - floor) / radius;
    let shelf = (-0.9_f32).clamp(floor + 0.15, waist - 0.1);
    let profile = [(flare, floor), (1.42, shelf), (1.0, waist), (0.72, top - 0.28 * (top - waist)), (0.3, top)];
    let sides = if radius > 2.5 { 7 } else { 5 };
    rocks.color = Some(STONE * random.between(0.85, 1.12) * vec3(1.03, 1.0, 0.97));
    let stretch = random.between(0.8, 1.25);
    let turn = Vec2::from_angle(random.between(0.0, TAU));
    rocks.loft(profile.map(|(share, level)| {
        let rough_point = |point: Vec3| {
            let outwards =
                position + turn.rotate(point.xz() * vec2(stretch, 1.0 / stretch)) * random.between(0.82, 1.15);
            vec3(outwards.x, level + radius * random.between(-0.1, 0.1), outwards.y)
        };
        circle(Vec3::ZERO, share * radius, sides).into_iter().map(rough_point).collect()
    }));
}

fn rocks() -> Model {
    // x, z, radius and top.
    const IN_THE_STREAM: [[f32; 4]; 11] = [
        [-14.0, 6.0, 5.6, 5.6],
        [-7.5, 11.0, 2.8, 2.3],
        [-19.0, 13.0, 2.0, 1.4],
        [4.0, -34.0, 3.8, 3.6],
        [-20.0, -42.0, 4.4, 4.6],
        [-13.0, -47.0, 2.2, 1.8],
        [14.0, 33.0, 3.6, 3.0],
        [19.5, 36.5, 1.8, 1.2],
        [3.0, 42.0, 2.2, 1.5],
        [-26.0, -88.0, 3.6, 3.2],
        [32.0, 28.0, 1.7, -0.6],
    ];
    let mut rocks = Model::default();
    let mut random = Random(2);
    rocks.begin("rocks", "white");
    for [x, z, radius, top] in IN_THE_STREAM {
        rock(&mut rocks, &mut random, vec2(x, z), radius, top);
    }
    let mut scatter = Random(7);
    let positions = std::iter::repeat_with(|| vec2(scatter.between(-80.0, 80.0), scatter.between(-120.0, 70.0)));
    for position in
        positions.filter(|&position| (-3.0..5.0).contains(&inland(position)) && rough(position, 20, 21) > 0.05).take(26)
    {
        let radius = random.between(1.2, 3.2);
        rock(&mut rocks, &mut random, position, radius, height(position).max(0.0) + 0.85 * radius);
    }
    rocks
}

fn posts() -> Model {
    const DECK: f32 = 3.4;
    let shore = vec2(52.0, 5.0);
    let end = vec2(22.0, 9.0);
    let along = (end - shore).normalize();
    let mut posts = Model::default();
    let mut random = Random(3);
    posts.begin("posts", "white");
    for plank in 0..20 {
        let position = shore.lerp(end, plank as f32 / 19.0);
        posts.color = Some(TIMBER * random.between(1.1, 1.4));
        posts.block(vec3(position.x, DECK, position.y), vec3(1.42, 0.35, random.between(5.6, 6.2)), -along.to_angle());
    }
    let under_deck =
        (1..=4).flat_map(|pair| [-2.7, 2.7].map(|side| shore.lerp(end, pair as f32 / 4.05) + side * along.perp()));
    for position in under_deck.chain([vec2(21.0, -12.0), vec2(23.5, -14.0), vec2(15.0, -21.0)]) {
        let base = vec3(position.x, 0.0, position.y);
        posts.color = Some(TIMBER * random.between(1.0, 1.2));
        posts.lathe(base, 7, &[(0.62, -RIVER_DEPTH), (0.55, DECK + random.between(1.3, 2.0))]);
        // Each stands in a cairn that reaches just under the surface.
        posts.color = Some(STONE * 0.8);
        posts.lathe(base, 7, &[(2.4, -RIVER_DEPTH), (1.9, -1.0), (1.0, -0.25)]);
    }
    posts
}

fn trees() -> Model {
    let mut trees = Model::default();
    let mut random = Random(4);
    let mut scatter = Random(8);
    trees.begin("trees", "white");
    let positions = std::iter::repeat_with(|| vec2(scatter.between(-125.0, 125.0), scatter.between(-150.0, 90.0)));
    // None stands where the camera starts.
    let is_wooded = |position: Vec2| {
        inland(position) > 9.0
            && steepness(position) < 0.6
            && rough(position, 16, 25) > 0.0
            && position.distance(vec2(22.0, 86.0)) > 45.0
    };
    for position in positions.filter(|&position| is_wooded(position)).take(120) {
        let foot = on_ground(position);
        let size = random.between(0.8, 1.45);
        let needles = vec3(0.16, 0.42, 0.26).lerp(vec3(0.36, 0.55, 0.2), random.unit());
        for (color, radius, bottom, top) in
            [(TIMBER * 0.7, 0.6, -1.5, 5.0), (needles * 0.9, 3.1, 1.4, 8.0), (needles * 1.08, 2.2, 4.8, 11.0)]
        {
            trees.color = Some(color);
            let tip = trees.point(foot + Vec3::Y * top * size);
            let rim = circle(foot + Vec3::Y * bottom * size, radius * size, if radius < 1.0 { 3 } else { 6 });
            let rim: Vec<usize> = rim.into_iter().map(|point| trees.point(point)).collect();
            for side in 0..rim.len() {
                trees.face(&[rim[side], rim[(side + 1) % rim.len()], tip]);
            }
        }
    }
    trees
}
