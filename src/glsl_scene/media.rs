//! The pictures, cubemaps, volumes, videos and sounds that a shader names. They are looked for beside it, and never fetched.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::assets::{self, Asset, AssetKind, Encoding, Picture, Sound, StandIn, Video, cubemap};
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Result};
use crate::shader::{Fallback, TextProvider};
use crate::system::files::{self, last_part};

pub const PICTURE: AssetKind = AssetKind::Picture(Encoding::Straight);
pub const CUBEMAP: AssetKind = AssetKind::Cubemap(Encoding::Straight);
/// Every adapter that runs the viewer takes a texture with this many texels on a side.
const MAX_SIDE: u32 = 8192;

/// Shadertoy names its media by their hashes. These are the ones whose kind matters, by how their names start.
const KNOWN: [(&str, StandIn); 11] = [
    ("0a40562379", StandIn::RedNoise(64)),
    ("0c7bf5fe94", StandIn::RedNoise(256)),
    ("3083c722c0", StandIn::ColorNoise(64)),
    ("f735bee5b6", StandIn::ColorNoise(256)),
    ("cb49c003b4", StandIn::BlueNoise),
    ("85a6d68622", StandIn::Bayer),
    ("08b42b43ae", StandIn::Font),
    ("8de3a3924c", StandIn::Sample),
    ("cbcbb5a6cf", StandIn::SecondSample),
    ("tex16.", StandIn::ColorNoise(256)),
    ("tex12.", StandIn::RedNoise(256)),
];

/// A picture as a shader names it.
pub struct Named<'a> {
    /// There is one name, or one for each face of a cubemap. A `{}` in a name stands for each face in turn.
    pub names: Vec<&'a str>,
    /// The folder of the file that names it, and then the scene's own.
    pub folders: [PathBuf; 2],
}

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

/// What the input `input` reads until it is given a file. Adds a notice if that is not the picture that was named.
pub fn fallback(
    input: &str,
    kind: AssetKind,
    named: &Named<'_>,
    texts: &TextProvider,
    notices: &mut Vec<Diagnostic>,
) -> Fallback {
    match named.load(kind, texts, notices) {
        Ok(own) => Fallback::Own(own),
        Err(cause) => {
            let stand_in = stand_in(kind, named.first());
            notices.push(Diagnostic::warning(format!("{input}: {cause}, so {} stands in", stand_in.description())));
            Fallback::StandIn(stand_in)
        }
    }
}

/// As `fallback`, for a video. `still` stood in for it in the releases that played none.
pub fn video_fallback(
    input: &str,
    kind: AssetKind,
    named: &Named<'_>,
    still: StandIn,
    texts: &TextProvider,
    notices: &mut Vec<Diagnostic>,
) -> Fallback {
    let video = match named.load(kind, texts, notices) {
        Ok(Asset::Video { video, .. }) => Ok(video),
        Ok(picture) => return Fallback::Own(picture),
        Err(cause) => {
            notices.push(Diagnostic::warning(format!("{input}: {cause}, so a moving picture stands in")));
            Video::stand_in()
        }
    };
    match video {
        Ok(video) if matches!(kind, AssetKind::Picture(_)) => {
            Fallback::Own(Asset::Video { video, still: still.picture().ok() })
        }
        _ => Fallback::StandIn(still),
    }
}

impl Named<'_> {
    pub fn load_sound(&self, texts: &TextProvider) -> Result<Arc<Sound>> {
        let path = &self.find_all(texts).ok_or_else(|| self.missing())?[0];
        texts.await_file(path);
        Sound::open(path)
    }

    fn missing(&self) -> Error {
        Error::Failed(format!("{} is not beside the shader", last_part(without_query(self.first()))))
    }

    fn first(&self) -> &str {
        self.names.first().copied().unwrap_or_default()
    }

    fn load(&self, kind: AssetKind, texts: &TextProvider, notices: &mut Vec<Diagnostic>) -> Result<Asset> {
        if let AssetKind::Picture(encoding) = kind
            && let Some(address) = self.first().strip_prefix("data:")
        {
            return Ok(Asset::Picture(Arc::new(decode_address(address, encoding)?)));
        }
        let name = last_part(without_query(self.first()));
        if files::extension(Path::new(name)) == "dds" {
            return Err(Error::Failed(format!("{name} is a DDS texture, which shaderscope does not read")));
        }

        let paths = self.find_all(texts).ok_or_else(|| self.missing())?;
        let paths = if paths.len() == 1 { kind.files_of(&paths[0]) } else { paths };
        for path in &paths {
            // A picture is hashed, and a video is too large for that.
            if assets::is_video(path) {
                texts.await_file(path);
            } else {
                texts.note_picture(path);
            }
        }
        if let AssetKind::Cubemap(encoding) = kind {
            return Ok(Asset::Picture(Arc::new(cubemap::open_faces(&paths, encoding)?)));
        }
        let mut warnings = Vec::new();
        let asset = kind.load(&paths[0], None, MAX_SIDE, &mut warnings);
        notices.extend(warnings.into_iter().map(Diagnostic::warning));
        asset
    }

    /// One file, or six. Returns `None` if any is missing.
    fn find_all(&self, texts: &TextProvider) -> Option<Vec<PathBuf>> {
        let find_one = |name: &str| self.folders.iter().find_map(|folder| find(without_query(name), folder, texts));
        if self.names.len() == 6 {
            return self.names.iter().map(|name| find_one(name)).collect();
        }
        if !self.first().contains("{}") {
            return Some(vec![find_one(self.first())?]);
        }
        let find_faces =
            |endings: &[&str; 6]| endings.iter().map(|end| find_one(&self.first().replace("{}", end))).collect();
        cubemap::FACE_ENDINGS.iter().find_map(find_faces)
    }
}

/// An address may end in options, such as `?repeat=true`.
pub fn without_query(name: &str) -> &str {
    name.split('?').next().unwrap_or_default()
}

/// Reads what follows `data:` in an address that holds the picture itself.
fn decode_address(address: &str, encoding: Encoding) -> Result<Picture> {
    let label = Path::new("its data: address");
    let encoded = address.split_once(";base64,").map_or("", |(_, encoded)| without_query(encoded));
    let bytes = STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).map_err(|cause| Error::file(label, cause))?;
    Picture::decode(&bytes, label, encoding)
}

/// The picture of ours that is most like the one called `name`.
pub fn stand_in(kind: AssetKind, name: &str) -> StandIn {
    let known = KNOWN.iter().find(|(start, _)| last_part(name).starts_with(start));
    match (kind, known) {
        (AssetKind::Cubemap(_), _) => StandIn::Sky,
        (AssetKind::Volume, _) => StandIn::NoiseVolume,
        (_, Some((_, known))) => *known,
        _ if name.to_lowercase().contains("noise") => StandIn::ColorNoise(256),
        _ if name.contains("/media/") || name.contains("/presets/") => StandIn::Surface,
        _ => StandIn::Sample,
    }
}
