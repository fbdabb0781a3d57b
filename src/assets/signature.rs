//! Recognises video and sound files by their contents, since an extension may be missing, unusual or wrong.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use memchr::memmem;

use crate::base::system::files::{self, MIB};

/// The track list of a Matroska or Ogg file is within this many bytes of its start.
const HEAD_BYTES: u64 = 64 * 1024;
const MAX_MP4_INDEX_BYTES: u64 = 16 * MIB;
const MAX_MP4_BOXES: usize = 64;

/// Each signature has its offset.
const VIDEO_SIGNATURES: [(usize, &[u8]); 6] = [
    (8, b"AVI "),
    (0, b"\x00\x00\x01\xba"),
    (0, b"\x06\x0e\x2b\x34"),
    (0, b"FLV\x01"),
    (0, b"DKIF"),
    (0, b"YUV4MPEG2"),
];
const SOUND_SIGNATURES: [(usize, &[u8]); 6] =
    [(8, b"WAVE"), (8, b"AIFF"), (8, b"AIFC"), (0, b"fLaC"), (0, b"ID3"), (0, b"caff")];
const ASF: &[u8] = b"\x30\x26\xb2\x75";
const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";
const FIRST_MP4_BOXES: [&[u8]; 5] = [b"ftyp", b"moov", b"mdat", b"wide", b"free"];
/// These image formats use MP4's boxes.
const IMAGE_BRANDS: [&[u8]; 5] = [b"avif", b"heic", b"heix", b"mif1", b"crx "];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// A file that has video, or that may have. Only ffmpeg can tell for some containers.
    Video,
    Sound,
    Image,
    Unknown,
}

/// Reads little enough that the window's thread may call it. A file that cannot be read is `Unknown`.
pub fn content_of(path: &Path) -> Content {
    let Ok(mut file) = files::open(path, u64::MAX) else { return Content::Unknown };
    let head = read_at(&mut file, 0, HEAD_BYTES).unwrap_or_default();
    let has = |offset: usize, signature: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    let has_any = |signatures: &[(usize, &[u8])]| signatures.iter().any(|(offset, bytes)| has(*offset, bytes));
    let video_if = |has_video: bool| if has_video { Content::Video } else { Content::Sound };
    // A transport stream's packets start with this byte. M2TS puts four more bytes before each.
    let has_packets = |first: usize, length: usize| (0..4).all(|index| has(first + index * length, b"\x47"));

    if image::guess_format(&head).is_ok() || IMAGE_BRANDS.iter().any(|brand| has(4, b"ftyp") && has(8, brand)) {
        Content::Image
    } else if has_any(&SOUND_SIGNATURES) {
        Content::Sound
    } else if FIRST_MP4_BOXES.iter().any(|name| has(4, name)) {
        video_if(mp4_has_video(&mut file).unwrap_or(true))
    } else if has(0, MATROSKA) {
        video_if(has_matroska_codec(&head, b"V_") || !has_matroska_codec(&head, b"A_"))
    } else if has(0, b"OggS") {
        video_if(memmem::find(&head, b"\x80theora").is_some() || memmem::find(&head, b"OVP80").is_some())
    } else if has(0, ASF) {
        // This is the start of the GUID of a video stream.
        video_if(memmem::find(&head, b"\xc0\xef\x19\xbc\x4d\x5b").is_some())
    } else if has_any(&VIDEO_SIGNATURES) || has_packets(0, 188) || has_packets(4, 192) {
        Content::Video
    } else {
        Content::Unknown
    }
}

fn read_at(file: &mut File, offset: u64, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset)).ok()?;
    file.take(length).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// A codec's name follows the element id 0x86 and a length of one byte.
fn has_matroska_codec(head: &[u8], prefix: &[u8]) -> bool {
    memmem::find_iter(head, prefix).any(|offset| offset >= 2 && head[offset - 2] == 0x86)
}

/// Returns `None` if the file's index is missing or too large to search.
fn mp4_has_video(file: &mut File) -> Option<bool> {
    let mut offset = 0_u64;
    for _ in 0..MAX_MP4_BOXES {
        let header = read_at(file, offset, 16)?;
        let length = match u32::from_be_bytes(*header.first_chunk()?) {
            1 => u64::from_be_bytes(*header.get(8..)?.first_chunk()?),
            length => length.into(),
        };
        if header.get(4..8)? == b"moov" {
            let index = read_at(file, offset, Some(length).filter(|length| *length <= MAX_MP4_INDEX_BYTES)?)?;
            // Each track has a handler box, which names its kind.
            let is_video = |handler: usize| index.get(handler + 12..handler + 16) == Some(b"vide");
            return Some(memmem::find_iter(&index, b"hdlr").any(is_video));
        }
        offset = offset.checked_add(length)?;
    }
    None
}
