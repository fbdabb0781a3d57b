//! The STL reader. The file's face normals are often wrong, so they are ignored and generated again.

use std::io::Cursor;
use std::path::Path;

use super::parsed::{ParsedModel, check_triangles};
use super::statements::{number, statements, words};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::files;

const HEADER_BYTES: usize = 80;

pub fn parse(mut bytes: Vec<u8>, path: &Path) -> Result<ParsedModel> {
    let positions = if is_text(&bytes) {
        from_text(&files::ascii_compatible(&bytes), path)?
    } else {
        from_binary(&mut bytes, path)?
    };
    let triangles = positions.len() / 9;
    check_triangles(triangles).in_file(path)?;
    let indices = (0..3 * triangles as u32).collect();
    Ok(ParsedModel::of_mesh(tobj::Mesh { positions, indices, ..Default::default() }))
}

/// A binary file may begin with `solid` too, but soon has a zero byte.
fn is_text(bytes: &[u8]) -> bool {
    // The length is even, in case the text is UTF-16.
    let start = &bytes[..bytes.len().min(1024) & !1];
    let text = files::ascii_compatible(start).to_ascii_lowercase();
    !text.contains(&0) && text.trim_ascii_start().starts_with(b"solid")
}

fn from_binary(bytes: &mut [u8], path: &Path) -> Result<Vec<f64>> {
    // stl_io would take a header that starts with `solid` for text.
    let header_length = HEADER_BYTES.min(bytes.len());
    bytes[..header_length].fill(0);

    let damaged = |cause| Error::file(path, format!("it is cut off, or no STL: {cause}"));
    let mut reader = Cursor::new(bytes);
    let mut positions = Vec::new();
    for triangle in stl_io::create_stl_reader(&mut reader).map_err(damaged)? {
        for vertex in triangle.map_err(damaged)?.vertices {
            positions.extend(vertex.0.map(f64::from));
        }
    }
    Ok(positions)
}

/// stl_io rejects capitals, several solids and a nameless one, all of which exporters write.
fn from_text(bytes: &[u8], path: &Path) -> Result<Vec<f64>> {
    let mut positions = Vec::new();
    for statement in statements(bytes) {
        let (keyword, rest) = statement.keyword_and_rest();
        if !keyword.eq_ignore_ascii_case(b"vertex") {
            continue;
        }
        let point: Vec<f64> = words(rest).take(3).filter_map(number).collect();
        if point.len() < 3 {
            let cause = "a vertex needs three coordinates".into();
            return Err(Error::Line { path: path.into(), line: statement.line, cause });
        }
        positions.extend(point);
    }
    Ok(positions)
}
