//! MTL libraries: normalised for tobj, then matched to the OBJ's groups. Faults are warnings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::normalise::Group;
use super::statements::{number, statements, words};
use super::{Material, names};
use crate::assets::{Encoding, Picture};
use crate::files::{self, MIB};

const MAX_LIBRARY_BYTES: u64 = 64 * MIB;
const DEFAULT_DIFFUSE: Vec3 = Vec3::splat(0.8);
/// Keeps emitters, and sums of them, inside a 16-bit float.
const MAX_CHANNEL: f64 = 10_000.0;

#[derive(Default)]
pub struct Materials {
    definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    by_name_without_comment: HashMap<String, usize>,
    textures: HashMap<PathBuf, Option<Arc<Picture>>>,
    lacks_library: bool,
}

struct Definition {
    colors: tobj::Material,
    /// `map_Kd`'s file, in the library's own encoding.
    texture: Option<Vec<u8>>,
    library: PathBuf,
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
        let mut named: Vec<(Vec<u8>, Option<Vec<u8>>)> = Vec::new();
        for statement in statements(&files::ascii_compatible(bytes)) {
            let (keyword, rest) = statement.keyword_and_rest();
            match (keyword.to_ascii_lowercase().as_slice(), named.last_mut()) {
                (b"newmtl", _) => {
                    clean += &format!("newmtl {}\n", named.len());
                    named.push((rest.to_vec(), None));
                }
                (b"map_kd", Some((_, texture))) => *texture = Some(without_options(rest).to_vec()),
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
        for (colors, (name, texture)) in parsed.into_iter().zip(named) {
            let index = self.definitions.len();
            self.by_name.extend(names::readings(&name).into_iter().map(|name| (name, index)));
            let bare_names = names::readings(names::without_comment(&name)).into_iter();
            self.by_name_without_comment.extend(bare_names.map(|name| (name, index)));
            self.definitions.push(Definition { colors, texture, library: library.to_owned() });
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
        self.textures.into_keys().collect()
    }

    fn material(&mut self, name: &[u8], model: &Path, max_side: u32, warnings: &mut Vec<String>) -> Material {
        let Some(index) = self.find(name) else {
            if !names::without_comment(name).is_empty() && !self.lacks_library {
                warnings.push(format!("{}: material `{}` is not defined", model.display(), names::display(name)));
            }
            return Material { diffuse: DEFAULT_DIFFUSE, emissive: Vec3::ZERO, texture: None };
        };
        let texture = self.texture(index, model, max_side, warnings);
        let colors = &self.definitions[index].colors;
        let narrow = |color: Option<[f64; 3]>| color.map(|color| DVec3::from(color).as_vec3());
        let diffuse = match (narrow(colors.diffuse), &texture) {
            // Some exporters write a black Kd beside the map that is meant to replace it.
            (None | Some(Vec3::ZERO), Some(_)) => Vec3::ONE,
            (diffuse, _) => diffuse.unwrap_or(DEFAULT_DIFFUSE),
        };
        Material { diffuse, emissive: narrow(colors.emissive).unwrap_or_default(), texture }
    }

    /// Tries the whole name, then the name up to each `#` in turn, as that may start a comment.
    fn find(&self, name: &[u8]) -> Option<usize> {
        let cuts = (0..=name.len()).rev().filter(|&at| name.get(at).is_none_or(|&byte| byte == b'#')).take(8);
        let readings: Vec<String> = cuts.flat_map(|at| names::readings(name[..at].trim_ascii())).collect();
        let look_in = |map: &HashMap<String, usize>| readings.iter().find_map(|reading| map.get(reading).copied());
        look_in(&self.by_name).or_else(|| look_in(&self.by_name_without_comment))
    }

    fn texture(
        &mut self,
        index: usize,
        model: &Path,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Option<Arc<Picture>> {
        let Definition { texture, library, .. } = &self.definitions[index];
        let name = texture.as_deref()?;
        let Some(path) = [library, model].iter().find_map(|beside| names::find_file(name, files::folder(beside)))
        else {
            warnings.push(format!("{}: texture `{}` was not found", library.display(), names::display(name)));
            return None;
        };
        let load = |path: &PathBuf| {
            let picture = Picture::open(path, Encoding::Linear, max_side, warnings);
            picture.map(Arc::new).map_err(|error| warnings.push(error.to_string())).ok()
        };
        self.textures.entry(path).or_insert_with_key(load).clone()
    }
}

fn color(rest: &[u8]) -> Option<DVec3> {
    let channel = |word| number(word).filter(|value| value.is_finite()).map(|value| value.clamp(0.0, MAX_CHANNEL));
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
