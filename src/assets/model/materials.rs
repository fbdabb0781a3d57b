//! Parses MTL libraries and matches their materials to an OBJ's groups. Problems are reported as warnings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec3;

use super::material::{self, AlphaMask, MAX_CHANNEL, Material};
use super::names;
use super::normalize::Group;
use super::statements::{number, split_word, statements, words};
use crate::assets::{Image, images};
use crate::base::system::files::{self, MIB};

const MAX_LIBRARY_BYTES: u64 = 64 * MIB;
/// How many `#` signs in a material's name are tried as the start of a comment.
const MAX_COMMENT_CUTS: usize = 8;

#[derive(Default)]
pub struct MtlLibrary {
    definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    by_name_without_comment: HashMap<String, usize>,
    textures: HashMap<TextureFiles, Option<Arc<Image>>>,
    lacks_library: bool,
}

/// One `newmtl` block. Names are in the library's own encoding.
#[derive(Clone, Default)]
struct Definition {
    name: Vec<u8>,
    library: PathBuf,
    diffuse: Option<Vec3>,
    emissive: Option<Vec3>,
    color_map: Option<Vec<u8>>,
    emission_map: Option<Vec<u8>>,
    mask_map: Option<Vec<u8>>,
    is_translucent: bool,
}

/// What one texture is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
struct TextureFiles {
    color: Option<PathBuf>,
    mask: Option<PathBuf>,
}

impl Definition {
    fn read_statement(&mut self, keyword: &[u8], rest: &[u8]) -> Result<(), &'static str> {
        match keyword {
            b"kd" => self.diffuse = Some(color(rest)?),
            b"ke" => self.emissive = Some(color(rest)?),
            b"map_kd" => self.color_map = Some(without_options(rest).to_vec()),
            b"map_ke" => self.emission_map = Some(without_options(rest).to_vec()),
            b"map_d" => self.mask_map = Some(without_options(rest).to_vec()),
            b"d" => self.is_translucent = words(rest).find_map(number).is_some_and(|opacity| opacity < 0.99),
            _ => {}
        }
        Ok(())
    }

    /// Looks for a texture beside the library, and then beside the model.
    fn find_map(&self, name: Option<&[u8]>, model: &Path, warnings: &mut Vec<String>) -> Option<PathBuf> {
        let name = name?;
        let beside = |file: &Path| names::find_file(name, files::folder(file));
        let found = beside(&self.library).or_else(|| beside(model));
        if found.is_none() {
            warnings.push(format!("{}: texture `{}` was not found", self.library.display(), names::display(name)));
        }
        found
    }
}

impl MtlLibrary {
    /// `statements` are the arguments of each `mtllib`.
    pub fn load_libraries(&mut self, statements: &[Vec<u8>], model: &Path, warnings: &mut Vec<String>) {
        let find = |name: &[u8]| names::find_file(name, files::folder(model));
        for statement in statements {
            // A statement holds one name with spaces in it, or else several names.
            let mut found = match find(statement) {
                Some(only) => vec![only],
                None => words(statement).filter_map(find).collect(),
            };
            found.dedup();
            if found.is_empty() {
                self.lacks_library = true;
                let name = names::display(statement);
                warnings.push(format!("{}: material library `{name}` was not found", model.display()));
            }
            for library in found {
                match files::read(&library, MAX_LIBRARY_BYTES) {
                    Ok(bytes) => self.add_library(&bytes, &library, warnings),
                    Err(error) => warnings.push(error.to_string()),
                }
            }
        }
    }

    pub fn add_library(&mut self, bytes: &[u8], library: &Path, warnings: &mut Vec<String>) {
        let mut definitions: Vec<Definition> = Vec::new();
        for statement in statements(&files::ascii_compatible(bytes)) {
            let (keyword, rest) = statement.keyword_and_rest();
            let keyword = keyword.to_ascii_lowercase();
            if keyword == b"newmtl" {
                definitions.push(Definition { name: rest.to_vec(), library: library.into(), ..Definition::default() });
            } else if let Some(current) = definitions.last_mut()
                && let Err(cause) = current.read_statement(&keyword, rest)
            {
                warnings.push(format!("{}:{}: {cause}", library.display(), statement.line));
            }
        }

        for definition in definitions {
            let index = self.definitions.len();
            for name in names::decodings(&definition.name) {
                self.by_name.insert(name, index);
            }
            for name in names::decodings(names::without_comment(&definition.name)) {
                self.by_name_without_comment.insert(name, index);
            }
            self.definitions.push(definition);
        }
    }

    /// The material of each group.
    pub fn for_groups(
        &mut self,
        groups: &[Group],
        model: &Path,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Vec<Material> {
        let mut known: HashMap<&[u8], Material> = HashMap::new();
        let mut materials = Vec::new();
        for Group { material: name, .. } in groups {
            let material = known.entry(name).or_insert_with(|| self.material(name, model, max_side, warnings));
            materials.push(material.clone());
        }
        materials
    }

    pub fn texture_files(self) -> Vec<PathBuf> {
        self.textures.into_keys().flat_map(|files| [files.color, files.mask]).flatten().collect()
    }

    fn material(&mut self, name: &[u8], model: &Path, max_side: u32, warnings: &mut Vec<String>) -> Material {
        let Some(definition) = self.find(name).cloned() else {
            if !names::without_comment(name).is_empty() && !self.lacks_library {
                warnings.push(format!("{}: material `{}` is not defined", model.display(), names::display(name)));
            }
            return Material::default();
        };
        let color = definition.find_map(definition.color_map.as_deref(), model, warnings);
        let glow = definition.find_map(definition.emission_map.as_deref(), model, warnings);
        let mask = definition.find_map(definition.mask_map.as_deref(), model, warnings);
        let has_color_map = color.is_some();
        let texture = self.texture(TextureFiles { color, mask }, max_side, warnings);
        let emission = self.texture(TextureFiles { color: glow, mask: None }, max_side, warnings);
        if definition.is_translucent {
            material::warn_of_translucence(&names::display(name), model, warnings);
        }

        // Some exporters write a black colour beside the map that is meant to replace it.
        let diffuse = match definition.diffuse {
            None | Some(Vec3::ZERO) if has_color_map && texture.is_some() => Vec3::ONE,
            stated => stated.unwrap_or(Material::default().diffuse),
        };
        let emissive = match definition.emissive {
            None | Some(Vec3::ZERO) if emission.is_some() => Vec3::ONE,
            stated => stated.unwrap_or(Vec3::ZERO),
        };
        Material { diffuse, emissive, texture, emission, ..Material::default() }
    }

    /// Tries the whole name, then the name up to each `#` in turn, as that may start a comment.
    fn find(&self, name: &[u8]) -> Option<&Definition> {
        let is_cut = |&at: &usize| at == name.len() || name[at] == b'#';
        let cuts = (0..=name.len()).rev().filter(is_cut).take(MAX_COMMENT_CUTS);
        let readings: Vec<String> = cuts.flat_map(|at| names::decodings(name[..at].trim_ascii())).collect();
        let look_in = |map: &HashMap<String, usize>| readings.iter().find_map(|reading| map.get(reading).copied());
        let index = look_in(&self.by_name).or_else(|| look_in(&self.by_name_without_comment))?;
        Some(&self.definitions[index])
    }

    fn texture(&mut self, files: TextureFiles, max_side: u32, warnings: &mut Vec<String>) -> Option<Arc<Image>> {
        self.textures.entry(files).or_insert_with_key(|files| files.load(max_side, warnings)).clone()
    }
}

impl TextureFiles {
    fn load(&self, max_side: u32, warnings: &mut Vec<String>) -> Option<Arc<Image>> {
        let path = self.color.as_ref().or(self.mask.as_ref())?;
        let mut read = |path: &Path| images::read_file(path).inspect_err(|error| warnings.push(error.to_string())).ok();
        let image = match &self.color {
            Some(color) => read(color)?,
            None => image::RgbImage::from_pixel(1, 1, image::Rgb([u8::MAX; 3])).into(),
        };
        // If a texture is also its own mask, its alpha channel is the mask.
        let mask = match &self.mask {
            Some(mask) if self.mask != self.color => read(mask),
            _ => None,
        };
        let holes = mask.map_or(AlphaMask::ByAlpha(1.0), AlphaMask::ByMask);
        Some(material::texture(image, holes, path, max_side, warnings))
    }
}

fn color(rest: &[u8]) -> Result<Vec3, &'static str> {
    const MALFORMED: &str = "the colour is not one or three numbers";
    let mut channels = Vec::new();
    for word in words(rest).take(3) {
        let value = number(word).filter(|value| value.is_finite()).ok_or(MALFORMED)?;
        channels.push((value as f32).clamp(0.0, MAX_CHANNEL));
    }
    match channels[..] {
        [grey] => Ok(Vec3::splat(grey)),
        [red, green, blue] => Ok(Vec3::new(red, green, blue)),
        _ => Err(MALFORMED),
    }
}

/// Skips options such as `-s 1 1 1 -clamp on`, leaving the file name.
fn without_options(mut rest: &[u8]) -> &[u8] {
    const ONE_ARGUMENT: [&str; 10] =
        ["-blendu", "-blendv", "-bm", "-boost", "-cc", "-clamp", "-imfchan", "-texres", "-type", "-colorspace"];
    const UP_TO_THREE_NUMBERS: [&str; 4] = ["-mm", "-o", "-s", "-t"];
    loop {
        let (option, after) = split_word(rest);
        let is_one_of = |options: &[&str]| options.iter().any(|known| known.as_bytes() == option);
        if is_one_of(&ONE_ARGUMENT) {
            rest = split_word(after).1;
        } else if is_one_of(&UP_TO_THREE_NUMBERS) {
            rest = after_numbers(after);
        } else {
            return rest;
        }
    }
}

/// Skips up to three numbers. The last word is never skipped, since a file's name may look like a number.
fn after_numbers(mut rest: &[u8]) -> &[u8] {
    for _ in 0..3 {
        let (word, after) = split_word(rest);
        if number(word).is_none() || after.is_empty() {
            break;
        }
        rest = after;
    }
    rest
}
