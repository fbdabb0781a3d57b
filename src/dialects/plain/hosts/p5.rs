//! p5.js. Its rectangle runs from 0 to 1, and its pictures have their top row first.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{PLAIN, Pictures, Rules};
use crate::dialects::plain::scene;
use crate::glsl::tokens::{Token, mentions};
use crate::recipes::mesh_pass::Surface;
use crate::render::Rows;
use crate::shader::{Filter, Sampling, Wrap};

pub const HOST: Host = Host {
    name: "p5",
    title: "p5.js",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    pictures: Pictures {
        rows: Rows::TopFirst,
        sampling: Sampling { filter: Filter::PictureWithoutMips, wrap: Wrap::Clamp },
        ..PLAIN.pictures
    },
    surface: |code| if code.projects { Surface::ModelOrShape } else { Surface::UnitSquare },
    ..PLAIN
};

/// WebGL tutorials have an `aPosition` too, but theirs runs from -1 and so is never doubled.
fn recognises(evidence: &Evidence<'_>) -> bool {
    let is_two = |token: &Token| token.text.parse() == Ok(2.0);
    let doubles =
        |pair: &[Token]| (pair[0].is_any(&["*", "*="]) && is_two(&pair[1])) || (is_two(&pair[0]) && pair[1].is("*"));
    let vertex = evidence.vertex;
    let places_as_p5 = mentions(vertex, &["uModelViewMatrix"]) || vertex.windows(2).any(doubles);
    any::is_fragment_shader(evidence) && mentions(vertex, &["aPosition"]) && places_as_p5
}
