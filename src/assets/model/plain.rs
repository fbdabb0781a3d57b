//! Recognises, in one pass over their bytes, statements that tobj can take as they are.
//!
//! Nearly every line of a large file is such a one. Splitting and rewriting them all would take
//! half as long as tobj does.

/// What the normaliser must know of a face.
#[derive(Clone, Copy)]
pub struct Face {
    pub corners: usize,
    /// The highest index of its vertices, UVs and normals; 0 for one that it lacks.
    pub highest: [usize; 3],
}

/// How many numbers `text` holds, if all are short decimals with single spaces between.
pub fn decimal_count(text: &[u8]) -> Option<usize> {
    // Any longer and a number might not be finite.
    const LONGEST: usize = 300;
    let (mut count, mut has_digit, mut has_point, mut previous) = (1, false, false, b' ');
    for &byte in text {
        match byte {
            b'0'..=b'9' => has_digit = true,
            b'.' if !has_point => has_point = true,
            b'-' if previous == b' ' => {}
            b' ' if has_digit => (count, has_digit, has_point) = (count + 1, false, false),
            _ => return None,
        }
        previous = byte;
    }
    (has_digit && text.len() <= LONGEST).then_some(count)
}

/// A face whose indices are all positive, and whose corners all have the same attributes.
pub fn face(text: &[u8]) -> Option<Face> {
    let mut face = Face { corners: 0, highest: [0; 3] };
    let (mut index, mut attribute, mut present, mut present_before) = (0_usize, 0, 0_u8, 0);
    for &byte in text.iter().chain(b" ") {
        match byte {
            b'0'..=b'9' if (index > 0 || byte != b'0') && index < 1 << 28 => {
                index = 10 * index + usize::from(byte - b'0')
            }
            // Only the UV of `v//vn` may be empty.
            b'/' if attribute < 2 && (index > 0 || attribute == 1) => {
                face.highest[attribute] = face.highest[attribute].max(index);
                present |= u8::from(index > 0) << attribute;
                (index, attribute) = (0, attribute + 1);
            }
            b' ' if index > 0 && (face.corners == 0 || present | 1 << attribute == present_before) => {
                face.highest[attribute] = face.highest[attribute].max(index);
                face.corners += 1;
                (present_before, present, index, attribute) = (present | 1 << attribute, 0, 0, 0);
            }
            _ => return None,
        }
    }
    Some(face)
}
