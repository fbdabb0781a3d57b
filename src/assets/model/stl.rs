//! STL. Its normals are those of its faces, and often wrong, so they are made afresh.

use std::io::Cursor;
use std::path::Path;

use super::parsed::{Parsed, check_triangles};
use super::statements::{number, statements, words};
use crate::error::{Error, InFile, Result};
use crate::system::files;

const HEADER_BYTES: usize = 80;

pub fn parse(mut bytes: Vec<u8>, path: &Path) -> Result<Parsed> {
    // Binary files may begin with `solid` too, so that word tells nothing.
    let text = files::ascii_compatible(&bytes[..bytes.len().min(1024) & !1]).to_ascii_lowercase();
    let is_text = !text.contains(&0) && text.trim_ascii_start().starts_with(b"solid");
    let positions =
        if is_text { from_text(&files::ascii_compatible(&bytes), path)? } else { from_binary(&mut bytes, path)? };
    check_triangles(positions.len() / 9).in_file(path)?;
    Ok(Parsed::of_mesh(tobj::Mesh {
        indices: (0..(positions.len() / 9 * 3) as u32).collect(),
        positions,
        ..Default::default()
    }))
}

fn from_binary(bytes: &mut [u8], path: &Path) -> Result<Vec<f64>> {
    bytes.iter_mut().take(HEADER_BYTES).for_each(|byte| *byte = 0);
    let (mut reader, mut positions) = (Cursor::new(bytes), Vec::new());
    let damaged = |cause| Error::file(path, format!("it is cut off, or no STL: {cause}"));
    for triangle in stl_io::create_stl_reader(&mut reader).map_err(damaged)? {
        positions.extend(triangle.map_err(damaged)?.vertices.iter().flat_map(|vertex| vertex.0).map(f64::from));
    }
    Ok(positions)
}

/// stl_io refuses capitals, several solids and a nameless one, all of which exporters write.
fn from_text(bytes: &[u8], path: &Path) -> Result<Vec<f64>> {
    let mut positions = Vec::new();
    for statement in
        statements(bytes).filter(|statement| statement.keyword_and_rest().0.eq_ignore_ascii_case(b"vertex"))
    {
        let point: Option<Vec<f64>> = words(statement.keyword_and_rest().1).take(3).map(number).collect();
        let malformed = || Error::Line {
            path: path.into(),
            line: statement.line,
            cause: "a vertex needs three coordinates".into(),
        };
        positions.extend(point.filter(|point| point.len() == 3).ok_or_else(malformed)?);
    }
    Ok(positions)
}
