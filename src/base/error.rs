//! The crate's error type, and the message for a name that was not found.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, Location};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The program was called wrongly: exit status 2.
    #[error("{0}")]
    Usage(String),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{}:{line}: {cause}", path.display())]
    Line { path: PathBuf, line: usize, cause: String },
    /// A shader does not compile. The terminal shows only the first error.
    #[error("{first}")]
    Shader { first: Box<Diagnostic>, others: Vec<Diagnostic> },
    #[error("{0}")]
    Failed(String),
    #[error("cancelled")]
    Cancelled,
    /// The result needs a compile that is still running on another thread. Asking again later may give it.
    #[error("it is still being compiled")]
    NotReady,
}

impl Error {
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    /// Where in a shader's source the first error is.
    pub fn location(&self) -> Option<&Location> {
        let Self::Shader { first, .. } = self else { return None };
        first.location.as_ref()
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        match self {
            Self::Shader { first, others } => [std::slice::from_ref(&**first), others].concat(),
            other => vec![Diagnostic::error(other.to_string())],
        }
    }
}

/// Attaches the file's name to another library's error.
pub trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}

/// Says that `name` is no known `noun`, and offers the nearest valid names.
pub fn unknown<S: AsRef<str>>(noun: &str, name: &str, valid: impl IntoIterator<Item = S>) -> String {
    const MIN_SIMILARITY: f64 = 0.75;
    let valid: Vec<S> = valid.into_iter().collect();
    let mut names: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    if names.is_empty() {
        return format!("unknown {noun} `{name}`; there are none");
    }
    let similarity = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), other);
    if names.iter().all(|other| similarity(other) < MIN_SIMILARITY) {
        return format!("unknown {noun} `{name}`; choose from {}", names.join(", "));
    }
    names.retain(|other| similarity(other) >= MIN_SIMILARITY);
    names.sort_by(|a, b| similarity(b).total_cmp(&similarity(a)));
    names.truncate(3);
    format!("unknown {noun} `{name}`; did you mean {}?", names.join(" or "))
}
