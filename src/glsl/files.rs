//! A shader's files as tokens, with all that they `#include`.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::tokens::{self, Token};
use crate::error::{Error, Result};
use crate::shader::{ShaderFile, Source};
use crate::system::files::{self, MIB};

const MAX_FILES: usize = 1000;
const MAX_BYTES: usize = 8 * MIB as usize;

pub type FileId = usize;

#[derive(Default)]
pub struct Files {
    pub source: Source,
    files: Vec<File>,
    by_path: HashMap<PathBuf, FileId>,
    /// By the directive's offset. A failure counts only if the preprocessor gets there.
    includes: HashMap<usize, Result<FileId, String>>,
    /// Included files that are not there yet, to be watched.
    pub missing: Vec<PathBuf>,
}

struct File {
    path: PathBuf,
    span: Range<usize>,
    tokens: Vec<Token>,
}

impl Files {
    pub fn add(&mut self, file: ShaderFile) -> FileId {
        let first = self.push(file);
        let mut next = first;
        while next < self.files.len() {
            let folder = files::folder(&self.files[next].path).to_owned();
            let wanted = self.directives(next).filter(|line| line[0].is("include"));
            let wanted: Vec<(usize, String)> = wanted.map(|line| (line[0].offset, included_name(&line[1..]))).collect();
            for (offset, name) in wanted {
                let included = self.include(&folder, &name);
                self.includes.insert(offset, included);
            }
            next += 1;
        }
        first
    }

    /// Reads a file, unless it has been read.
    pub fn open(&mut self, path: &Path) -> Result<FileId> {
        self.known(path)?.map_or_else(|| Ok(self.add(ShaderFile::open(path)?)), Ok)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file].path
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.source.text[self.span(file)]
    }

    pub fn span(&self, file: FileId) -> Range<usize> {
        self.files[file].span.clone()
    }

    pub fn tokens(&self, file: FileId) -> &[Token] {
        &self.files[file].tokens
    }

    /// Each line that starts with `#`, from the word after it, whatever the conditions round it.
    pub fn directives(&self, file: FileId) -> impl Iterator<Item = &[Token]> {
        tokens::lines(self.tokens(file)).filter(|line| line.len() > 1 && line[0].is("#")).map(|line| &line[1..])
    }

    pub fn included_by(&self, directive: &Token) -> Result<FileId, String> {
        self.includes.get(&directive.offset).cloned().unwrap_or_else(|| Err("nothing can be included here".into()))
    }

    /// The comment on the line of `offset` and after it, or else a `///` comment just above; and where it starts.
    pub fn comment(&self, offset: usize) -> (&str, usize) {
        let text = &self.source.text;
        let Some((before, after)) = text.split_at_checked(offset) else { return ("", offset) };
        let line = after.split('\n').next().unwrap_or_default();
        if let Some(at) = [line.find("//"), line.find("/*")].into_iter().flatten().min() {
            let comment = line[at + 2..].trim_start_matches(['/', '*', '!']);
            return (comment.split("*/").next().unwrap_or_default(), offset + line.len() - comment.len());
        }
        let above = before.rsplit_once('\n').map_or("", |(above, _)| above);
        let comment = above.rsplit('\n').next().and_then(|line| line.trim_start().strip_prefix("///"));
        comment.map_or(("", offset), |comment| (comment, above.len() - comment.len()))
    }

    fn push(&mut self, file: ShaderFile) -> FileId {
        let path = file.path.clone();
        if file.tab.is_none() {
            self.by_path.extend(path.canonicalize().map(|real| (real, self.files.len())));
        }
        let span = self.source.add(file);
        self.files.push(File { path, tokens: tokens::read(&self.source.text[span.clone()], span.start), span });
        self.files.len() - 1
    }

    fn known(&self, path: &Path) -> Result<Option<FileId>> {
        let known = path.canonicalize().ok().and_then(|real| self.by_path.get(&real).copied());
        if known.is_none() && (self.files.len() >= MAX_FILES || self.source.text.len() > MAX_BYTES) {
            let limit = MAX_BYTES as u64 / MIB;
            return Err(Error::file(path, format!("a shader has at most {MAX_FILES} files and {limit} MiB in all")));
        }
        Ok(known)
    }

    fn include(&mut self, folder: &Path, name: &str) -> Result<FileId, String> {
        let name = name.trim_start_matches("file://");
        let beside = files::named_in(folder, name).map_err(|error| error.to_string())?;
        // A library such as LYGIA is often kept further up, and named from there.
        let mut places = folder.ancestors().take(if Path::new(name).is_relative() { usize::MAX } else { 0 });
        let further = || places.find_map(|above| files::named_in(above, name).ok().filter(|path| path.is_file()));
        let Some(path) = Some(beside.clone()).filter(|path| path.is_file()).or_else(further) else {
            self.missing.push(beside);
            return Err(format!("`{name}` was not found beside the shader or in a folder above it"));
        };
        let known = self.known(&path).map_err(|error| error.to_string())?;
        known.map_or_else(|| ShaderFile::open(&path).map(|file| self.push(file)).map_err(|error| error.to_string()), Ok)
    }
}

/// From `"name"` or `<name>`.
pub fn included_name(arguments: &[Token]) -> String {
    arguments.iter().filter(|token| !token.is_any(&["<", ">"])).map(Token::unquoted).collect()
}
