//! Rewrites an OBJ file as the plain subset that tobj reads correctly.
//!
//! All vertices come first. Faces follow in groups that share an object, a material and the same
//! attributes, since tobj misaligns a group in which only some faces have normals or UVs.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use super::normals::Smoothing;
use super::parsed::{MAX_TRIANGLES, check_triangles};
use super::statements::{number, statements, words};
use super::{names, plain};
use crate::error::{Error, Result};
use crate::params::MAX_OBJECTS;
use crate::system::files;

/// Ear clipping takes quadratic time on the worst outlines.
const MAX_CORNERS: usize = 65_536;
const ATTRIBUTES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

pub struct Normalised {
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

pub fn normalise(bytes: &[u8], path: &Path) -> Result<Normalised> {
    let bytes = files::ascii_compatible(bytes);
    let at = |line, cause| Error::Line { path: path.to_owned(), line, cause };
    let mut writer = Writer::default();
    for statement in statements(&bytes) {
        let (keyword, rest) = statement.keyword_and_rest();
        writer.statement(keyword, rest, statement.line).map_err(|cause| at(statement.line, cause))?;
    }
    // Faces may name UVs or normals of which the file has none. Zeros are generated afresh.
    for (attribute, zero) in [(1, &b"vt 0 0\n"[..]), (2, b"vn 0 0 0\n")] {
        let named = writer.highest[attribute].0;
        if writer.counts[attribute] == 0 && named <= (3 * MAX_TRIANGLES).min(bytes.len()) {
            writer.other_attributes.extend(zero.repeat(named));
            writer.counts[attribute] = named;
        }
    }
    // A face may come before its vertices, so the highest index is checked last.
    for ((&(index, line), count), noun) in writer.highest.iter().zip(writer.counts).zip(ATTRIBUTES) {
        if index > count {
            return Err(at(line, format!("{noun} index {index} is out of range: the file has {count}")));
        }
    }
    if writer.triangles == 0 {
        return Err(Error::file(path, "the file has no faces"));
    }
    Ok(writer.finish())
}

#[derive(Default)]
struct Writer {
    positions: Vec<u8>,
    other_attributes: Vec<u8>,
    has_colors: bool,
    /// How many of each of `ATTRIBUTES` have been read.
    counts: [usize; 3],
    /// The highest index used of each, and its line.
    highest: [(usize, usize); 3],
    triangles: usize,
    objects: Vec<String>,
    /// An object is numbered by its first face; until then its name waits here.
    next_object: Option<String>,
    named_by_o: bool,
    smoothing: Smoothing,
    libraries: Vec<Vec<u8>>,
    group: Group,
    current_slot: Option<usize>,
    slots: HashMap<Group, usize>,
    groups: Vec<(Group, Vec<u8>)>,
}

impl Writer {
    fn statement(&mut self, keyword: &[u8], rest: &[u8], line: usize) -> Result<(), String> {
        let is_plain = |count| plain::decimal_count(rest) == Some(count);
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
                let group = words(rest)
                    .next()
                    .map(|word| number(word).map_or(u32::from(word == b"on"), |number| number as u32));
                self.smoothing = group.filter(|&group| group > 0).map_or(Smoothing::Flat, Smoothing::Group);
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
        let count = fields.iter_mut().zip(words(rest)).map(|(field, word)| *field = word).count();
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
        // Exporters write NaN for a degenerate face's normal; a zero one is generated afresh.
        if words(rest).take(3).filter(|word| push_number(out, word).is_ok()).count() < 3 {
            out.truncate(start);
            out.extend_from_slice(b" 0 0 0");
        }
        out.push(b'\n');
    }

    fn face(&mut self, rest: &[u8], line: usize) -> Result<(), String> {
        let rewritten;
        let (face, text) = match plain::face(rest) {
            Some(face) => (face, rest),
            None => {
                rewritten = rewrite_face(rest, self.counts)?;
                (rewritten.0, rewritten.1.as_bytes())
            }
        };
        match face.corners {
            0..3 => return Ok(()),
            count @ 3..=MAX_CORNERS => self.triangles += count - 2,
            _ => return Err(format!("a face is over the limit of {MAX_CORNERS} corners")),
        }
        check_triangles(self.triangles)?;
        for (highest, index) in self.highest.iter_mut().zip(face.highest).filter(|(highest, index)| *index > highest.0)
        {
            *highest = (index, line);
        }
        let slot = self.slot(face.highest[1] > 0, face.highest[2] > 0);
        push_line(&mut self.groups[slot].1, b"f ", text);
        Ok(())
    }

    /// The place in `groups` for a face with these attributes.
    fn slot(&mut self, has_uvs: bool, has_normals: bool) -> usize {
        let same_attributes = (self.group.has_uvs, self.group.has_normals) == (has_uvs, has_normals);
        if let Some(slot) = self.current_slot.filter(|_| same_attributes) {
            return slot;
        }
        if self.next_object.is_some() || self.objects.is_empty() {
            let name = self.next_object.take().filter(|name| !name.is_empty()).unwrap_or_else(|| "model".into());
            if !self.objects.contains(&name) && self.objects.len() < MAX_OBJECTS {
                self.objects.push(name.clone());
            }
            self.group.object = self.objects.iter().position(|known| *known == name).unwrap_or(MAX_OBJECTS - 1);
        }
        (self.group.has_uvs, self.group.has_normals) = (has_uvs, has_normals);
        self.group.smoothing = if has_normals { Smoothing::ByAngle } else { self.smoothing };
        let slot = *self.slots.entry(self.group.clone()).or_insert_with(|| {
            self.groups.push((self.group.clone(), b"g group\n".to_vec()));
            self.groups.len() - 1
        });
        *self.current_slot.insert(slot)
    }

    fn finish(mut self) -> Normalised {
        self.positions.append(&mut self.other_attributes);
        let (groups, texts): (Vec<_>, Vec<_>) = self.groups.into_iter().unzip();
        let faces = texts.into_iter().reduce(|mut all, mut text| {
            all.append(&mut text);
            all
        });
        Normalised {
            vertices: self.positions,
            faces: faces.unwrap_or_default(),
            groups,
            objects: self.objects,
            libraries: self.libraries,
        }
    }
}

fn push_line(out: &mut Vec<u8>, keyword: &[u8], rest: &[u8]) {
    out.extend_from_slice(keyword);
    out.extend_from_slice(rest);
    out.push(b'\n');
}

/// With positive indices, and only the attributes that every corner has.
fn rewrite_face(rest: &[u8], counts: [usize; 3]) -> Result<(plain::Face, String), String> {
    let corners = words(rest).take(MAX_CORNERS + 1).map(|word| corner(word, counts)).collect::<Result<Vec<_>, _>>()?;
    let highest = std::array::from_fn(|attribute| {
        let indices = || corners.iter().map(|corner| corner[attribute]);
        indices().max().filter(|_| indices().all(|index| index > 0)).unwrap_or(0)
    });
    let spell = |[vertex, uv, normal]: &[usize; 3]| match highest {
        [_, 0, 0] => format!("{vertex} "),
        [_, _, 0] => format!("{vertex}/{uv} "),
        [_, 0, _] => format!("{vertex}//{normal} "),
        _ => format!("{vertex}/{uv}/{normal} "),
    };
    Ok((plain::Face { corners: corners.len(), highest }, corners.iter().map(spell).collect()))
}

/// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn` as indices from 1, with 0 for one that is absent.
fn corner(word: &[u8], counts: [usize; 3]) -> Result<[usize; 3], String> {
    let malformed = || format!("`{}` is not a face corner such as 1/2/3", String::from_utf8_lossy(word));
    let mut corner = [0; 3];
    for (attribute, field) in word.split(|&byte| byte == b'/').take(3).enumerate() {
        let (from_end, digits) = match field {
            [b'-', digits @ ..] => (true, digits),
            [b'+', digits @ ..] | digits => (false, digits),
        };
        let mut index = 0_usize;
        for digit in digits {
            if !digit.is_ascii_digit() {
                return Err(malformed());
            }
            index = index.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
        }
        let count = counts[attribute];
        if (from_end && index > count) || (index == 0 && attribute == 0) {
            let (noun, index) = (ATTRIBUTES[attribute], String::from_utf8_lossy(field));
            return Err(format!("{noun} index {index} is out of range: {count} have been given, numbered from 1"));
        }
        corner[attribute] = if from_end && index > 0 { count + 1 - index } else { index };
    }
    Ok(corner)
}

fn push_number(out: &mut Vec<u8>, word: &[u8]) -> Result<(), String> {
    out.push(b' ');
    if plain::decimal_count(word).is_some() {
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
