//! PLY, as scanners write it: vertices with optional normals, UVs and colours, and faces.

use std::path::Path;

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::parsed::{ParsedModel, check_triangles};
use super::statements::{statements, words};
use crate::base::error::{Error, InFile, Result};

/// The names of each of `Element::numbers`.
const NAMES: [&[&str]; 11] = [
    &["x"],
    &["y"],
    &["z"],
    &["nx"],
    &["ny"],
    &["nz"],
    &["s", "u", "texture_u", "texture_s"],
    &["t", "v", "texture_v", "texture_t"],
    &["red", "diffuse_red", "r"],
    &["green", "diffuse_green", "g"],
    &["blue", "diffuse_blue", "b"],
];

const COLORS: std::ops::Range<usize> = 8..11;

/// A vertex or a face.
#[derive(Default)]
struct Element {
    numbers: Vec<f64>,
    corners: Vec<u32>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        if let Some(slot) = NAMES.iter().position(|names| names.contains(&name))
            && let Some(number) = number(&property)
        {
            self.numbers.resize(self.numbers.len().max(slot + 1), 0.0);
            self.numbers[slot] = if COLORS.contains(&slot) { number / full_scale(&property) } else { number };
        } else if name.starts_with("vertex_ind") {
            self.corners = corners(property);
        }
        PropertyAccessResult::Ignored
    }
}

pub fn parse(bytes: &[u8], path: &Path) -> Result<ParsedModel> {
    let text = normalized(&crate::base::system::files::ascii_compatible(bytes));
    // Only the first two lines of the parser's message are useful. The rest is its internal state.
    let shorten_error = |error: ply_rs_bw::parser::ParseError| {
        let message = error.to_string();
        let first_lines: Vec<&str> = message.lines().take(2).map(str::trim).collect();
        Error::file(path, first_lines.join(" "))
    };
    let parser = Parser::<Element>::new();
    let header = parser.read_ply_header(&mut &*text).map_err(shorten_error)?;
    if let Some((name, element)) = header.elements.iter().find(|(_, element)| element.count > text.len()) {
        return Err(Error::file(path, format!("it is cut off: its header promises {} of `{name}`", element.count)));
    }

    let payload = parser.read_ply(&mut &*text).map_err(shorten_error)?.payload;
    let all = |name: &str| payload.get(name).into_iter().flatten();
    let columns = |slots: std::ops::Range<usize>| -> Vec<f64> {
        all("vertex").filter_map(|vertex| vertex.numbers.get(slots.clone())).flatten().copied().collect()
    };
    let faces = || all("face").map(|face| &face.corners).filter(|corners| corners.len() >= 3);
    check_triangles(faces().map(|corners| corners.len() - 2).sum()).in_file(path)?;

    Ok(ParsedModel::of_mesh(tobj::Mesh {
        positions: columns(0..3),
        normals: columns(3..6),
        texcoords: columns(6..8),
        vertex_color: columns(COLORS),
        indices: faces().flatten().copied().collect(),
        face_arities: faces().map(|corners| corners.len() as u32).collect(),
        ..Default::default()
    }))
}

/// The parser needs single spaces, `\n` and UTF-8, and real files have none of these reliably.
fn normalized(bytes: &[u8]) -> Vec<u8> {
    const END: &[u8] = b"end_header";
    let header_length = memchr::memmem::find(bytes, END).map_or(bytes.len(), |at| at + END.len());
    let (header, body) = bytes.split_at(header_length);

    let mut tidy = normalize_lines(header);
    if memchr::memmem::find(header, b"binary_").is_none() {
        tidy.extend(normalize_lines(body));
    } else {
        let line_end = if header.contains(&b'\n') && body.starts_with(b"\r\n") { 2 } else { 1 };
        tidy.extend_from_slice(body.get(line_end..).unwrap_or_default());
    }
    tidy
}

fn normalize_lines(text: &[u8]) -> Vec<u8> {
    let mut tidy = Vec::new();
    for line in statements(text) {
        let (keyword, rest) = line.keyword_and_rest();
        if matches!(keyword, b"" | b"comment" | b"obj_info") {
            continue;
        }
        tidy.extend_from_slice(keyword);
        for word in words(rest) {
            tidy.push(b' ');
            tidy.extend_from_slice(word);
        }
        tidy.push(b'\n');
    }
    tidy
}

fn number(property: &Property) -> Option<f64> {
    Some(match *property {
        Property::Char(number) => number.into(),
        Property::UChar(number) => number.into(),
        Property::Short(number) => number.into(),
        Property::UShort(number) => number.into(),
        Property::Int(number) => number.into(),
        Property::UInt(number) => number.into(),
        Property::Float(number) => number.into(),
        Property::Double(number) => number,
        _ => return None,
    })
}

/// The value of white in a colour channel of this type. Wider types and floats are detected later, by their values.
fn full_scale(property: &Property) -> f64 {
    match property {
        Property::UChar(_) => u8::MAX.into(),
        Property::UShort(_) => u16::MAX.into(),
        _ => 1.0,
    }
}

/// A negative index becomes one that is out of range.
fn corners(property: Property) -> Vec<u32> {
    fn widened<T: TryInto<u32>>(list: Vec<T>) -> Vec<u32> {
        list.into_iter().map(|index| index.try_into().unwrap_or(u32::MAX)).collect()
    }
    match property {
        Property::ListChar(list) => widened(list),
        Property::ListUChar(list) => widened(list),
        Property::ListShort(list) => widened(list),
        Property::ListUShort(list) => widened(list),
        Property::ListInt(list) => widened(list),
        Property::ListUInt(list) => list,
        _ => Vec::new(),
    }
}
