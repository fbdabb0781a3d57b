//! MTL libraries: normalised for tobj, then matched to the OBJ's groups. Faults are warnings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::names;
use super::normalise::Group;
use super::statements::{number, statements, words};
use super::surface::{self, Holes, MAX_CHANNEL, Material};
use crate::assets::{Picture, picture};
use crate::system::files::{self, MIB};

const MAX_LIBRARY_BYTES: u64 = 64 * MIB;
/// The statements that name a texture: for colour, for emission, and for holes.
const MAPS: [&[u8]; 3] = [b"map_kd", b"map_ke", b"map_d"];

#[derive(Default)]
pub struct Materials {
    definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    by_name_without_comment: HashMap<String, usize>,
    /// By the files of the colour and of the holes.
    textures: HashMap<[Option<PathBuf>; 2], Option<Arc<Picture>>>,
    lacks_library: bool,
}

struct Definition {
    colors: tobj::Material,
    extras: Extras,
    library: PathBuf,
}

#[derive(Default)]
struct Extras {
    /// The file of each of `MAPS`, in the library's own encoding.
    maps: [Option<Vec<u8>>; 3],
    is_translucent: bool,
}

impl Materials {
    pub fn load_libraries(&mut self, statements: &[Vec<u8>], model: &Path, warnings: &mut Vec<String>) {
        let find = |name: &[u8]| names::find_file(name, files::folder(model));
        for names in statements {
            // One name with spaces in it, or else several names.
            let mut found: Vec<PathBuf> =
                find(names).map_or_else(|| words(names).filter_map(find).collect(), |one| vec![one]);
            if found.is_empty() {
                self.lacks_library = true;
                warnings.push(format!(
                    "{}: material library `{}` was not found",
                    model.display(),
                    names::display(names)
                ));
            }
            found.dedup();
            for library in found {
                match files::read(&library, MAX_LIBRARY_BYTES) {
                    Ok(bytes) => self.add_library(&bytes, &library, warnings),
                    Err(error) => warnings.push(error.to_string()),
                }
            }
        }
    }

    pub fn add_library(&mut self, bytes: &[u8], library: &Path, warnings: &mut Vec<String>) {
        let mut clean = String::new();
        let mut named: Vec<(Vec<u8>, Extras)> = Vec::new();
        for statement in statements(&files::ascii_compatible(bytes)) {
            let (keyword, rest) = statement.keyword_and_rest();
            match (keyword.to_ascii_lowercase().as_slice(), named.last_mut()) {
                (b"newmtl", _) => {
                    clean += &format!("newmtl {}\n", named.len());
                    named.push((rest.to_vec(), Extras::default()));
                }
                (map, Some((_, extras))) if let Some(slot) = MAPS.iter().position(|known| *known == map) => {
                    extras.maps[slot] = Some(without_options(rest).to_vec())
                }
                (b"d", Some((_, extras))) => {
                    extras.is_translucent = words(rest).find_map(number).is_some_and(|opacity| opacity < 0.99)
                }
                (&[b'k', letter @ (b'd' | b'e')], Some(_)) => match color(rest) {
                    Some(DVec3 { x, y, z }) => clean += &format!("K{} {x} {y} {z}\n", char::from(letter)),
                    None => warnings.push(format!(
                        "{}:{}: the colour is not one or three numbers",
                        library.display(),
                        statement.line
                    )),
                },
                _ => {}
            }
        }
        let parsed = tobj::load_mtl_buf(&mut clean.as_bytes()).map(|(parsed, _)| parsed).unwrap_or_default();
        for (colors, (name, extras)) in parsed.into_iter().zip(named) {
            let index = self.definitions.len();
            self.by_name.extend(names::readings(&name).into_iter().map(|name| (name, index)));
            let bare_names = names::readings(names::without_comment(&name)).into_iter();
            self.by_name_without_comment.extend(bare_names.map(|name| (name, index)));
            self.definitions.push(Definition { colors, extras, library: library.to_owned() });
        }
    }

    pub fn for_groups(
        &mut self,
        groups: &[Group],
        model: &Path,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Vec<Material> {
        let mut known: HashMap<&[u8], Material> = HashMap::new();
        let materials = groups.iter().map(|group| {
            known
                .entry(&group.material)
                .or_insert_with(|| self.material(&group.material, model, max_side, warnings))
                .clone()
        });
        materials.collect()
    }

    pub fn texture_files(self) -> Vec<PathBuf> {
        self.textures.into_keys().flatten().flatten().collect()
    }

    fn material(&mut self, name: &[u8], model: &Path, max_side: u32, warnings: &mut Vec<String>) -> Material {
        let Some(index) = self.find(name) else {
            if !names::without_comment(name).is_empty() && !self.lacks_library {
                warnings.push(format!("{}: material `{}` is not defined", model.display(), names::display(name)));
            }
            return Material::default();
        };
        let [color, glow, mask] = [0, 1, 2].map(|map| self.find_map(index, map, model, warnings));
        let has_color_map = color.is_some();
        let [texture, emission] = [[color, mask], [glow, None]].map(|files| self.texture(files, max_side, warnings));
        if self.definitions[index].extras.is_translucent {
            surface::warn_of_translucence(&names::display(name), model, warnings);
        }
        let colors = &self.definitions[index].colors;
        let narrow = |color: Option<[f64; 3]>| color.map(|color| DVec3::from(color).as_vec3());
        let diffuse = match (narrow(colors.diffuse), texture.as_ref().filter(|_| has_color_map)) {
            // Some exporters write a black Kd beside the map that is meant to replace it.
            (None | Some(Vec3::ZERO), Some(_)) => Vec3::ONE,
            (diffuse, _) => diffuse.unwrap_or(Material::default().diffuse),
        };
        let emissive = narrow(colors.emissive)
            .filter(|color| *color != Vec3::ZERO)
            .unwrap_or(Vec3::splat(f32::from(emission.is_some())));
        Material { diffuse, emissive, texture, emission }
    }

    /// Tries the whole name, then the name up to each `#` in turn, as that may start a comment.
    fn find(&self, name: &[u8]) -> Option<usize> {
        let cuts = (0..=name.len()).rev().filter(|&at| name.get(at).is_none_or(|&byte| byte == b'#')).take(8);
        let readings: Vec<String> = cuts.flat_map(|at| names::readings(name[..at].trim_ascii())).collect();
        let look_in = |map: &HashMap<String, usize>| readings.iter().find_map(|reading| map.get(reading).copied());
        look_in(&self.by_name).or_else(|| look_in(&self.by_name_without_comment))
    }

    fn find_map(&self, index: usize, map: usize, model: &Path, warnings: &mut Vec<String>) -> Option<PathBuf> {
        let Definition { extras, library, .. } = &self.definitions[index];
        let name = extras.maps[map].as_deref()?;
        let found = [library, model].iter().find_map(|beside| names::find_file(name, files::folder(beside)));
        if found.is_none() {
            warnings.push(format!("{}: texture `{}` was not found", library.display(), names::display(name)));
        }
        found
    }

    fn texture(
        &mut self,
        files: [Option<PathBuf>; 2],
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Option<Arc<Picture>> {
        let load = |[color, mask]: &[Option<PathBuf>; 2]| {
            let mut read =
                |path: &PathBuf| picture::read_file(path).map_err(|error| warnings.push(error.to_string())).ok();
            let white = || image::RgbImage::from_pixel(1, 1, image::Rgb([u8::MAX; 3])).into();
            let (path, image) =
                (color.as_ref().or(mask.as_ref())?, color.as_ref().map_or_else(|| Some(white()), &mut read)?);
            // A texture that is named as its own mask means its alpha.
            let holes =
                mask.as_ref().filter(|_| mask != color).and_then(read).map_or(Holes::ByAlpha(1.0), Holes::ByMask);
            Some(surface::texture(image, holes, path, max_side, warnings))
        };
        self.textures.entry(files).or_insert_with_key(load).clone()
    }
}

fn color(rest: &[u8]) -> Option<DVec3> {
    let channel =
        |word| number(word).filter(|value| value.is_finite()).map(|value| value.clamp(0.0, MAX_CHANNEL.into()));
    match words(rest).take(3).map(channel).collect::<Option<Vec<f64>>>()?[..] {
        [grey] => Some(DVec3::splat(grey)),
        [r, g, b] => Some(DVec3::new(r, g, b)),
        _ => None,
    }
}

/// Skips options such as `-s 1 1 1 -clamp on`, leaving the file name.
fn without_options(mut rest: &[u8]) -> &[u8] {
    const ONE_ARGUMENT: [&str; 10] =
        ["-blendu", "-blendv", "-bm", "-boost", "-cc", "-clamp", "-imfchan", "-texres", "-type", "-colorspace"];
    const UP_TO_THREE_NUMBERS: [&str; 4] = ["-mm", "-o", "-s", "-t"];
    fn split(text: &[u8]) -> (&[u8], &[u8]) {
        let (word, after) = text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
        (word, after.trim_ascii_start())
    }
    loop {
        let (option, after) = split(rest);
        let is_one_of = |options: &[&str]| options.iter().any(|known| known.as_bytes() == option);
        if is_one_of(&ONE_ARGUMENT) {
            rest = split(after).1;
        } else if is_one_of(&UP_TO_THREE_NUMBERS) {
            rest = (0..3).fold(after, |rest, _| match split(rest) {
                (word, after) if number(word).is_some() && !after.is_empty() => after,
                _ => rest,
            });
        } else {
            return rest;
        }
    }
}
