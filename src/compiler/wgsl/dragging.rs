//! Variants of a WGSL program that read the dragged numbers from a uniform.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;

use super::rewritten::{DRAGGED, Rewritten};
use crate::base::error::{Error, Result};
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Docs, Program, ProgramOptions, ProgramSource};
use crate::document::Drag;

/// This leaves room for each type that an integer may have, and for the variant with a literal.
const CACHED_VARIANTS: NonZeroUsize = NonZeroUsize::new(6).unwrap();

pub struct Draggable {
    original: Arc<Program>,
    docs: Arc<Docs>,
    /// A variant that does not compile is cached as `None`.
    variants: Mutex<LruCache<Replacements, Option<Arc<Program>>>>,
}

/// The span of each dragged number, with the code that replaces it.
type Replacements = Vec<(Range<usize>, String)>;

impl ProgramSource for Draggable {
    fn programs(&self, tuning: ProgramOptions<'_>, _: &Progress) -> Vec<Result<Arc<Program>>> {
        vec![Ok(tuning.drag.and_then(|drag| self.dragged(drag)).unwrap_or_else(|| self.original.clone()))]
    }
}

impl Draggable {
    pub fn new(original: Arc<Program>, docs: Arc<Docs>) -> Self {
        Self { original, docs, variants: Mutex::new(LruCache::new(CACHED_VARIANTS)) }
    }

    fn dragged(&self, drag: &Drag) -> Option<Arc<Program>> {
        let spans = self.original.source.spans_of(drag)?;
        for ty in possible_types(&drag.numbers.first()?.literal) {
            let read =
                |(index, span): (usize, &Range<usize>)| (span.clone(), format!("{ty}({DRAGGED}.numbers[{index}])"));
            if let Some(program) = self.variant(spans.iter().enumerate().map(read).collect()) {
                return Some(program);
            }
        }
        // The language needs a constant here, as it does for an array's length.
        let literals = drag.numbers.iter().map(|number| format!("({})", number.literal));
        self.variant(spans.into_iter().zip(literals).collect())
    }

    fn variant(&self, replacements: Replacements) -> Option<Arc<Program>> {
        let compile = || panics::on_large_stack(|| Ok(self.compile(&replacements)), Error::Failed).ok().flatten();
        let mut variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        variants.get_or_insert(replacements.clone(), compile).clone()
    }

    fn compile(&self, replacements: &[(Range<usize>, String)]) -> Option<Arc<Program>> {
        let source = self.original.source.clone();
        let rewritten = Rewritten { source, docs: self.docs.clone(), replacements: replacements.into() };
        rewritten.into_program().ok().map(Arc::new)
    }
}

/// An integer literal with no suffix takes whichever type its context needs.
fn possible_types(literal: &str) -> &'static [&'static str] {
    match literal.chars().last() {
        Some('u') => &["u32"],
        Some('i') => &["i32"],
        _ if literal.parse::<i64>().is_ok() => &["i32", "u32", "f32"],
        _ => &["f32"],
    }
}
