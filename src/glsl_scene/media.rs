//! The pictures, cubemaps and volumes that a shader names. They are looked for beside it, and never fetched.

use std::path::{Path, PathBuf};

use crate::assets::{Asset, AssetKind, Encoding, StandIn};
use crate::shader::{Fallback, TextProvider};
use crate::system::files::{self, last_part};

pub const PICTURE: AssetKind = AssetKind::Picture(Encoding::Straight);
/// Every adapter that runs the viewer takes a texture with this many texels on a side.
const MAX_SIDE: u32 = 8192;

/// Shadertoy names its media by their hashes. These are the ones whose kind matters, by how their names start.
const KNOWN: [(&str, StandIn); 11] = [
    ("0a40562379", StandIn::GreyNoise(64)),
    ("0c7bf5fe94", StandIn::GreyNoise(256)),
    ("3083c722c0", StandIn::ColorNoise(64)),
    ("f735bee5b6", StandIn::ColorNoise(256)),
    ("cb49c003b4", StandIn::BlueNoise),
    ("85a6d68622", StandIn::Bayer),
    ("08b42b43ae", StandIn::Font),
    ("8de3a3924c", StandIn::Sample),
    ("cbcbb5a6cf", StandIn::SecondSample),
    ("tex16.", StandIn::ColorNoise(256)),
    ("tex12.", StandIn::GreyNoise(256)),
];

/// The file that a shader in `folder` calls `name`, if it is there. If not, its likely places are watched.
pub fn find(name: &str, folder: &Path, texts: &TextProvider) -> Option<PathBuf> {
    let name = name.trim_start_matches("file://");
    let in_media_folder = format!("media/{}", last_part(name));
    let spellings = [name, name.trim_start_matches('/'), last_part(name), &in_media_folder];
    // A shader that a PNG carries finds its pictures beside the PNG.
    let beside_png = files::enclosing_png(folder).map(files::folder);

    let mut places = Vec::new();
    for folder in std::iter::once(folder).chain(beside_png) {
        places.extend(spellings.iter().filter_map(|spelling| files::named_in(folder, spelling).ok()));
    }
    let found = places.iter().find(|path| texts.exists(path)).cloned();
    if found.is_none() {
        for place in &places {
            texts.await_file(place);
        }
    }
    found
}

/// What the input `input` reads until it is given a file. Adds a notice if that is not the file `name`.
pub fn fallback(
    input: &str,
    kind: AssetKind,
    name: &str,
    folder: &Path,
    texts: &TextProvider,
    notices: &mut Vec<String>,
) -> Fallback {
    let mut cause = format!("{} is not beside the shader", last_part(name));
    if let Some(path) = find(name, folder, texts) {
        for file in kind.files_of(&path) {
            texts.note_picture(&file);
        }
        match kind.load(&path, None, MAX_SIDE, notices) {
            Ok(Asset::Picture(picture)) => return Fallback::Own(picture),
            Ok(Asset::Model(_)) => {}
            Err(error) => cause = error.to_string(),
        }
    }

    let stand_in = stand_in(kind, name);
    notices.push(format!("{input}: {cause}, so {} stands in", stand_in.description()));
    Fallback::StandIn(stand_in)
}

/// The picture of ours that is most like the one called `name`.
pub fn stand_in(kind: AssetKind, name: &str) -> StandIn {
    let known = KNOWN.iter().find(|(start, _)| last_part(name).starts_with(start));
    match (kind, known) {
        (AssetKind::Cubemap, _) => StandIn::Sky,
        (AssetKind::Volume, _) => StandIn::NoiseVolume,
        (_, Some((_, known))) => *known,
        _ if name.to_lowercase().contains("noise") => StandIn::ColorNoise(256),
        _ if name.contains("/media/") || name.contains("/presets/") => StandIn::Surface,
        _ => StandIn::Sample,
    }
}
