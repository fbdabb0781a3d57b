//! A shader's files as tokens, with all that they `#include`.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::tokens::{self, Token};
use crate::base::error::{Error, Result};
use crate::base::system::files::{self, MIB};
use crate::compiler::shader::{ShaderFile, SourceMap, TextProvider};

const MAX_FILES: usize = 1000;
const MAX_BYTES: usize = 8 * MIB as usize;

pub type FileId = usize;

#[derive(Clone, Default)]
pub struct SourceFiles {
    pub source: SourceMap,
    pub texts: TextProvider,
    files: Vec<TokenizedFile>,
    by_canonical_path: HashMap<PathBuf, FileId>,
    /// The result of each `#include`, by its offset. A failure counts only if the preprocessor reaches that line.
    includes: HashMap<usize, Result<FileId, String>>,
}

#[derive(Clone)]
struct TokenizedFile {
    path: PathBuf,
    span: Range<usize>,
    tokens: Vec<Token>,
}

/// The text of a comment, and its offset in the source.
#[derive(Clone, Debug)]
pub struct Comment {
    pub text: String,
    pub offset: usize,
}

impl SourceFiles {
    pub fn new(texts: &TextProvider) -> Self {
        Self { texts: texts.clone(), ..Self::default() }
    }

    /// Adds a file, and all that it includes at any depth.
    pub fn add(&mut self, file: ShaderFile) -> FileId {
        let first = self.push(file);
        let mut next = first;
        while next < self.files.len() {
            self.read_includes_of(next);
            next += 1;
        }
        first
    }

    /// Reads a file, unless it has been read before.
    pub fn open(&mut self, path: &Path) -> Result<FileId> {
        match self.find_loaded(path)? {
            Some(loaded) => Ok(loaded),
            None => Ok(self.add(self.texts.open(path)?)),
        }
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

    /// All the tokens of the file that holds `offset`.
    pub fn tokens_at(&self, offset: usize) -> &[Token] {
        self.files.iter().find(|file| file.span.contains(&offset)).map_or(&[], |file| &file.tokens)
    }

    /// Replaces the tokens within `span` with `code`. The source text does not change.
    pub fn replace_tokens(&mut self, span: &Range<usize>, code: &str) {
        for file in &mut self.files {
            tokens::replace(&mut file.tokens, span, code);
        }
    }

    /// Each line that starts with `#`, without that sign. Lines that an `#if` leaves out are listed too.
    pub fn directives(&self, file: FileId) -> impl Iterator<Item = &[Token]> {
        tokens::lines(self.tokens(file)).filter(|line| line.len() > 1 && line[0].is("#")).map(|line| &line[1..])
    }

    /// The file, and all that it includes at any depth.
    pub fn with_includes(&self, file: FileId) -> Vec<FileId> {
        let mut all = vec![file];
        let mut next = 0;
        while let Some(&includer) = all.get(next) {
            for line in self.directives(includer) {
                if let Some(Ok(included)) = self.includes.get(&line[0].offset)
                    && !all.contains(included)
                {
                    all.push(*included);
                }
            }
            next += 1;
        }
        all
    }

    /// The word or quoted string after a directive's token. It is read from the text, because a URL such as
    /// `file://wood.png` would be tokenized as a comment.
    pub fn argument_after(&self, token: &Token) -> &str {
        let after = self.source.text.get(token.offset.saturating_add(token.text.len())..).unwrap_or_default();
        let line = after.split('\n').next().unwrap_or_default().trim_start();
        let argument = match line.chars().next() {
            Some(quote @ ('"' | '\'')) => line[1..].split(quote).next(),
            Some('<') => line[1..].split('>').next(),
            _ => line.split([' ', '\t', ';']).next(),
        };
        argument.unwrap_or_default()
    }

    pub fn included_by(&self, directive: &Token) -> Result<FileId, String> {
        self.includes.get(&directive.offset).cloned().unwrap_or_else(|| Err("nothing can be included here".into()))
    }

    /// The comment that follows `offset` on its line, or else a `///` comment on the line above.
    pub fn comment(&self, offset: usize) -> Comment {
        let none = Comment { text: String::new(), offset };
        let Some((before, after)) = self.source.text.split_at_checked(offset) else { return none };

        let rest_of_line = after.split('\n').next().unwrap_or_default();
        let starts = [rest_of_line.find("//"), rest_of_line.find("/*")];
        if let Some(start) = starts.into_iter().flatten().min() {
            let unmarked = rest_of_line[start + 2..].trim_start_matches(['/', '*', '!']);
            let text = unmarked.split("*/").next().unwrap_or_default();
            return Comment { text: text.into(), offset: offset + rest_of_line.len() - unmarked.len() };
        }

        let Some((lines_above, _)) = before.rsplit_once('\n') else { return none };
        let line_above = lines_above.rsplit('\n').next().unwrap_or_default();
        match line_above.trim_start().strip_prefix("///") {
            Some(text) => Comment { text: text.into(), offset: lines_above.len() - text.len() },
            None => none,
        }
    }

    fn push(&mut self, file: ShaderFile) -> FileId {
        let id = self.files.len();
        let path = file.path.clone();
        if file.tab.is_none() {
            self.by_canonical_path.insert(files::canonical(&path), id);
        }
        let span = self.source.add(file);
        let tokens = tokens::tokenize(&self.source.text[span.clone()], span.start);
        self.files.push(TokenizedFile { path, span, tokens });
        id
    }

    /// The file at `path`, if it is loaded. Fails if it is not, and the file limit has been reached.
    fn find_loaded(&self, path: &Path) -> Result<Option<FileId>> {
        let loaded = self.by_canonical_path.get(&files::canonical(path)).copied();
        if loaded.is_none() && (self.files.len() >= MAX_FILES || self.source.text.len() > MAX_BYTES) {
            let limit = MAX_BYTES as u64 / MIB;
            return Err(Error::file(path, format!("a shader has at most {MAX_FILES} files and {limit} MiB in all")));
        }
        Ok(loaded)
    }

    fn read_includes_of(&mut self, file: FileId) {
        let folder = files::folder(self.path(file)).to_owned();
        let lines = self.directives(file).filter(|line| line[0].is("include"));
        let wanted: Vec<(usize, String)> =
            lines.map(|line| (line[0].offset, self.argument_after(&line[0]).to_owned())).collect();
        for (offset, name) in wanted {
            let included = self.include(&folder, name.trim_start_matches("file://"));
            self.includes.insert(offset, included.map_err(|error| error.to_string()));
        }
    }

    fn include(&mut self, folder: &Path, name: &str) -> Result<FileId> {
        let path = self.find_include(folder, name)?;
        match self.find_loaded(&path)? {
            Some(loaded) => Ok(loaded),
            None => Ok(self.push(self.texts.open(&path)?)),
        }
    }

    /// A library such as LYGIA is often kept further up and named from there, so the folders above are tried too.
    fn find_include(&self, folder: &Path, name: &str) -> Result<PathBuf> {
        let beside = files::resolve_reference(folder, name)?;
        for above in folder.ancestors() {
            // Bundlers let the extension be left out.
            for candidate in [name, &format!("{name}.glsl")] {
                let path = files::resolve_reference(above, candidate)?;
                if self.texts.exists(&path) {
                    return Ok(path);
                }
            }
        }
        self.texts.watch_missing(&beside);
        Err(Error::Failed(format!("`{name}` was not found beside the shader or in a folder above it")))
    }
}
