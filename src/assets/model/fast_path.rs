//! The OBJ fast path: recognises, in one pass, statements that tobj can parse unchanged.
//!
//! Nearly every line of a large file qualifies. Splitting and rewriting them all would add half to tobj's time.

/// What the normaliser must know of a face.
#[derive(Clone, Copy)]
pub struct Face {
    pub corners: usize,
    /// The highest index of its vertices, UVs and normals; 0 for one that it lacks.
    pub highest: [usize; 3],
}

/// How many numbers `text` holds, if all are short decimals with single spaces between.
pub fn decimal_count(text: &[u8]) -> Option<usize> {
    // A longer number might not be finite.
    const LONGEST: usize = 300;
    let mut count = 1;
    let mut has_digit = false;
    let mut has_point = false;
    let mut previous = b' ';
    for &byte in text {
        match byte {
            b'0'..=b'9' => has_digit = true,
            b'.' if !has_point => has_point = true,
            b'-' if previous == b' ' => {}
            b' ' if has_digit => {
                count += 1;
                has_digit = false;
                has_point = false;
            }
            _ => return None,
        }
        previous = byte;
    }
    (has_digit && text.len() <= LONGEST).then_some(count)
}

/// A face whose indices are all positive, and whose corners all have the same attributes.
pub fn face(text: &[u8]) -> Option<Face> {
    const MAX_INDEX: usize = 1 << 28;
    let mut face = Face { corners: 0, highest: [0; 3] };
    let mut index = 0_usize;
    let mut attribute = 0;
    // These are bitmasks of the attributes that this corner and the previous one have.
    let mut present = 0_u8;
    let mut present_before = 0;

    for &byte in text.iter().chain(b" ") {
        match byte {
            b'0' if index == 0 => return None,
            b'0'..=b'9' if index < MAX_INDEX => {
                index = 10 * index + usize::from(byte - b'0');
                continue;
            }
            b'/' | b' ' if index > 0 => present |= 1 << attribute,
            // Only the UV of `v//vn` may be empty.
            b'/' if attribute == 1 => {}
            _ => return None,
        }
        face.highest[attribute] = face.highest[attribute].max(index);
        index = 0;

        if byte == b'/' && attribute < 2 {
            attribute += 1;
        } else if byte == b' ' && (face.corners == 0 || present == present_before) {
            face.corners += 1;
            present_before = present;
            present = 0;
            attribute = 0;
        } else {
            return None;
        }
    }
    Some(face)
}
