//! Rewrites an OBJ file as the plain subset that tobj reads correctly.
//!
//! All vertices come first. Faces follow in groups that share an object, a material and the same
//! attributes, since tobj misaligns a group in which only some faces have normals or UVs.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use super::normals::Smoothing;
use super::parsed::{MAX_TRIANGLES, check_triangles, object_index};
use super::statements::{number, statements, words};
use super::{fast_path, names};
use crate::base::error::{Error, Result};
use crate::base::system::files;

/// Ear clipping takes quadratic time on the worst outlines.
const MAX_CORNERS: usize = 65_536;
/// The attributes that a face corner indexes. Arrays of three in this file follow this order.
const ATTRIBUTES: [&str; 3] = ["vertex", "texture coordinate", "normal"];
const UV: usize = 1;
const NORMAL: usize = 2;

pub struct Normalized {
    pub vertices: Vec<u8>,
    pub faces: Vec<u8>,
    /// In the order of the meshes that tobj will return.
    pub groups: Vec<Group>,
    pub objects: Vec<String>,
    /// The arguments of each `mtllib`, in the file's own encoding.
    pub libraries: Vec<Vec<u8>>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Group {
    pub object: usize,
    pub material: Vec<u8>,
    /// It matters only where there are no normals.
    pub smoothing: Smoothing,
    has_uvs: bool,
    has_normals: bool,
}

pub fn normalize(bytes: &[u8], path: &Path) -> Result<Normalized> {
    let bytes = files::ascii_compatible(bytes);
    let at = |line, cause| Error::Line { path: path.to_owned(), line, cause };
    let mut writer = Writer::default();
    for statement in statements(&bytes) {
        let (keyword, rest) = statement.keyword_and_rest();
        writer.statement(keyword, rest, statement.line).map_err(|cause| at(statement.line, cause))?;
    }

    // Faces may name UVs or normals although the file has none. They get zeros, which are replaced later.
    for (attribute, zero) in [(UV, &b"vt 0 0\n"[..]), (NORMAL, b"vn 0 0 0\n")] {
        let named = writer.highest[attribute].index;
        if writer.counts[attribute] == 0 && named <= (3 * MAX_TRIANGLES).min(bytes.len()) {
            writer.other_attributes.extend(zero.repeat(named));
            writer.counts[attribute] = named;
        }
    }
    // A face may come before its vertices, so the highest index is checked last.
    for (attribute, noun) in ATTRIBUTES.into_iter().enumerate() {
        let HighestIndex { index, line } = writer.highest[attribute];
        let count = writer.counts[attribute];
        if index > count {
            return Err(at(line, format!("{noun} index {index} is out of range: the file has {count}")));
        }
    }
    if writer.triangles == 0 {
        return Err(Error::file(path, "the file has no faces"));
    }
    Ok(writer.finish())
}

/// The highest index of one attribute that any face has used.
#[derive(Clone, Copy, Default)]
struct HighestIndex {
    index: usize,
    line: usize,
}

#[derive(Default)]
struct Writer {
    positions: Vec<u8>,
    other_attributes: Vec<u8>,
    has_colors: bool,
    /// How many of each of `ATTRIBUTES` have been read.
    counts: [usize; 3],
    highest: [HighestIndex; 3],
    triangles: usize,
    objects: Vec<String>,
    /// The name of the current object, until its first face gives it an index.
    next_object: Option<String>,
    /// Once the file has used `o`, its `g` statements no longer name objects.
    named_by_o: bool,
    smoothing: Smoothing,
    libraries: Vec<Vec<u8>>,
    group: Group,
    /// The index of `group` in `groups`, once it is known.
    current_slot: Option<usize>,
    slots: HashMap<Group, usize>,
    groups: Vec<Group>,
    /// The text of the faces of each of `groups`.
    faces: Vec<Vec<u8>>,
}

impl Writer {
    fn statement(&mut self, keyword: &[u8], rest: &[u8], line: usize) -> Result<(), String> {
        let is_plain = |count| fast_path::decimal_count(rest) == Some(count);
        match keyword {
            b"v" if is_plain(if self.has_colors { 6 } else { 3 }) => push_line(&mut self.positions, b"v ", rest),
            b"vt" if is_plain(2) => push_line(&mut self.other_attributes, b"vt ", rest),
            b"vn" if is_plain(3) => push_line(&mut self.other_attributes, b"vn ", rest),
            b"v" => self.position(rest)?,
            b"vt" => self.uv(rest)?,
            b"vn" => self.normal(rest),
            b"f" => self.face(rest, line)?,
            b"o" | b"g" if keyword == b"o" || !self.named_by_o => {
                self.named_by_o = keyword == b"o";
                self.next_object = Some(names::display(names::without_comment(rest)));
                self.current_slot = None;
            }
            b"s" => {
                self.smoothing = smoothing(words(rest).next().unwrap_or_default());
                self.current_slot = None;
            }
            b"usemtl" => {
                self.group.material = rest.to_vec();
                self.current_slot = None;
            }
            b"mtllib" if !self.libraries.iter().any(|known| known == rest) => self.libraries.push(rest.to_vec()),
            _ => {}
        }
        if let Some(attribute) = [&b"v"[..], b"vt", b"vn"].iter().position(|counted| *counted == keyword) {
            self.counts[attribute] += 1;
        }
        Ok(())
    }

    fn position(&mut self, rest: &[u8]) -> Result<(), String> {
        let mut fields: [&[u8]; 7] = Default::default();
        let mut count = 0;
        for word in words(rest).take(fields.len()) {
            fields[count] = word;
            count += 1;
        }
        if count < 3 {
            return Err("a vertex needs three coordinates".into());
        }
        // Four numbers end in a weight, which only curves use; six or seven in RGB or RGBA.
        let is_colored = count >= 6;
        if is_colored && !self.has_colors {
            self.has_colors = true;
            let earlier_lines = self.positions.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
            self.positions = earlier_lines.flat_map(|line| [line, b" 1 1 1\n"]).flatten().copied().collect();
        }
        self.positions.push(b'v');
        for field in &fields[..if is_colored { 6 } else { 3 }] {
            push_number(&mut self.positions, field)?;
        }
        self.positions.extend_from_slice(if self.has_colors && !is_colored { b" 1 1 1\n" } else { b"\n" });
        Ok(())
    }

    fn uv(&mut self, rest: &[u8]) -> Result<(), String> {
        self.other_attributes.extend_from_slice(b"vt");
        for word in words(rest).chain([&b"0"[..]; 2]).take(2) {
            push_number(&mut self.other_attributes, word)?;
        }
        self.other_attributes.push(b'\n');
        Ok(())
    }

    fn normal(&mut self, rest: &[u8]) {
        let out = &mut self.other_attributes;
        out.extend_from_slice(b"vn");
        let start = out.len();
        // Exporters write NaN for a degenerate face's normal; a zero one is generated from scratch.
        if words(rest).take(3).filter(|word| push_number(out, word).is_ok()).count() < 3 {
            out.truncate(start);
            out.extend_from_slice(b" 0 0 0");
        }
        out.push(b'\n');
    }

    fn face(&mut self, rest: &[u8], line: usize) -> Result<(), String> {
        if let Some(face) = fast_path::face(rest) {
            return self.add_face(face, rest, line);
        }
        let corners = words(rest).take(MAX_CORNERS + 1).map(|word| corner(word, self.counts));
        let corners = corners.collect::<Result<Vec<_>, _>>()?;
        let face = face_of(&corners);
        self.add_face(face, format_face(face, &corners).as_bytes(), line)
    }

    fn add_face(&mut self, face: fast_path::Face, text: &[u8], line: usize) -> Result<(), String> {
        match face.corners {
            0..3 => return Ok(()),
            count @ 3..=MAX_CORNERS => self.triangles += count - 2,
            _ => return Err(format!("a face is over the limit of {MAX_CORNERS} corners")),
        }
        check_triangles(self.triangles)?;
        for (highest, index) in self.highest.iter_mut().zip(face.highest) {
            if index > highest.index {
                *highest = HighestIndex { index, line };
            }
        }
        let slot = self.slot(face.highest[UV] > 0, face.highest[NORMAL] > 0);
        push_line(&mut self.faces[slot], b"f ", text);
        Ok(())
    }

    /// The index in `groups` for a face with these attributes.
    fn slot(&mut self, has_uvs: bool, has_normals: bool) -> usize {
        let has_same_attributes = self.group.has_uvs == has_uvs && self.group.has_normals == has_normals;
        if has_same_attributes && let Some(slot) = self.current_slot {
            return slot;
        }

        if self.next_object.is_some() || self.objects.is_empty() {
            let name = self.next_object.take().unwrap_or_default();
            self.group.object = object_index(&mut self.objects, if name.is_empty() { "model" } else { &name });
        }
        self.group.has_uvs = has_uvs;
        self.group.has_normals = has_normals;
        self.group.smoothing = if has_normals { Smoothing::ByAngle } else { self.smoothing };

        let slot = *self.slots.entry(self.group.clone()).or_insert(self.groups.len());
        if slot == self.groups.len() {
            self.groups.push(self.group.clone());
            self.faces.push(b"g group\n".to_vec());
        }
        self.current_slot = Some(slot);
        slot
    }

    fn finish(mut self) -> Normalized {
        self.positions.append(&mut self.other_attributes);
        // The first group's text, which is often all there is, is not copied.
        let mut texts = self.faces.into_iter();
        let mut faces = texts.next().unwrap_or_default();
        for text in texts {
            faces.extend(text);
        }
        Normalized {
            vertices: self.positions,
            faces,
            groups: self.groups,
            objects: self.objects,
            libraries: self.libraries,
        }
    }
}

/// Reads the word after `s`: a group's number, `on` or `off`.
fn smoothing(word: &[u8]) -> Smoothing {
    let group = if word == b"on" { 1 } else { number(word).unwrap_or(0.0) as u32 };
    if group == 0 { Smoothing::Flat } else { Smoothing::Group(group) }
}

fn push_line(out: &mut Vec<u8>, keyword: &[u8], rest: &[u8]) {
    out.extend_from_slice(keyword);
    out.extend_from_slice(rest);
    out.push(b'\n');
}

/// A face has only the attributes that all its corners have.
fn face_of(corners: &[[usize; 3]]) -> fast_path::Face {
    let highest = std::array::from_fn(|attribute| {
        let indices = || corners.iter().map(|corner| corner[attribute]);
        if indices().any(|index| index == 0) { 0 } else { indices().max().unwrap_or(0) }
    });
    fast_path::Face { corners: corners.len(), highest }
}

fn format_face(face: fast_path::Face, corners: &[[usize; 3]]) -> String {
    let format = |[vertex, uv, normal]: &[usize; 3]| match face.highest {
        [_, 0, 0] => format!("{vertex} "),
        [_, _, 0] => format!("{vertex}/{uv} "),
        [_, 0, _] => format!("{vertex}//{normal} "),
        _ => format!("{vertex}/{uv}/{normal} "),
    };
    corners.iter().map(format).collect()
}

/// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn` as indices from 1, with 0 for one that is absent.
fn corner(word: &[u8], counts: [usize; 3]) -> Result<[usize; 3], String> {
    let malformed = || format!("`{}` is not a face corner such as 1/2/3", String::from_utf8_lossy(word));
    let mut corner = [0; 3];
    for (attribute, field) in word.split(|&byte| byte == b'/').take(3).enumerate() {
        let from_end = field.starts_with(b"-");
        let ([b'-' | b'+', digits @ ..] | digits) = field;
        let mut index = 0_usize;
        for digit in digits {
            if !digit.is_ascii_digit() {
                return Err(malformed());
            }
            index = index.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
        }
        let count = counts[attribute];
        if (from_end && index > count) || (index == 0 && attribute == 0) {
            let noun = ATTRIBUTES[attribute];
            let index = String::from_utf8_lossy(field);
            return Err(format!("{noun} index {index} is out of range: {count} have been given, numbered from 1"));
        }
        corner[attribute] = if from_end && index > 0 { count + 1 - index } else { index };
    }
    Ok(corner)
}

fn push_number(out: &mut Vec<u8>, word: &[u8]) -> Result<(), String> {
    out.push(b' ');
    if fast_path::decimal_count(word).is_some() {
        out.extend_from_slice(word);
        return Ok(());
    }
    let text = String::from_utf8_lossy(word);
    match number(word) {
        Some(value) if value.is_finite() => write!(out, "{value:e}").map_err(|error| error.to_string()),
        Some(_) => Err(format!("the coordinate `{text}` is not finite")),
        None => Err(format!("the coordinate `{text}` is not a finite number")),
    }
}
