//! A WGSL program in which a uniform stands in for the numbers that the user is dragging.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::rewritten::{DRAGGED, Rewritten};
use crate::document::Drag;
use crate::error::{Error, Result};
use crate::shader::{Code, Docs, Program, Tuning};
use crate::system::panics;
use crate::system::progress::Progress;

/// This is room for each type that a whole number may have, and for the number written out.
const KEPT_VARIANTS: usize = 6;

pub struct Draggable {
    as_written: Arc<Program>,
    docs: Arc<Docs>,
    /// The newest is last.
    variants: Mutex<Vec<Variant>>,
}

struct Variant {
    /// The code that takes the place of each number.
    replacements: Vec<(Range<usize>, String)>,
    program: Option<Arc<Program>>,
}

impl Code for Draggable {
    fn programs(&self, tuning: Tuning<'_>, _: &Progress) -> Vec<Result<Arc<Program>>> {
        vec![Ok(tuning.drag.and_then(|drag| self.dragged(drag)).unwrap_or_else(|| self.as_written.clone()))]
    }
}

impl Draggable {
    pub fn new(as_written: Arc<Program>, docs: Arc<Docs>) -> Self {
        Self { as_written, docs, variants: Mutex::default() }
    }

    fn dragged(&self, drag: &Drag) -> Option<Arc<Program>> {
        let places = self.as_written.source.places_of(drag)?;
        for ty in possible_types(&drag.numbers.first()?.spelling) {
            let read =
                |(index, place): (usize, &Range<usize>)| (place.clone(), format!("{ty}({DRAGGED}.numbers[{index}])"));
            if let Some(program) = self.variant(places.iter().enumerate().map(read).collect()) {
                return Some(program);
            }
        }
        // The language needs a constant here, as it does for an array's length.
        let spellings = drag.numbers.iter().map(|number| format!("({})", number.spelling));
        self.variant(places.into_iter().zip(spellings).collect())
    }

    fn variant(&self, replacements: Vec<(Range<usize>, String)>) -> Option<Arc<Program>> {
        let mut variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        let known = variants.iter().position(|variant| variant.replacements == replacements);
        let variant = match known {
            Some(index) => variants.remove(index),
            None => {
                let program = panics::on_large_stack(|| Ok(self.compile(&replacements)), Error::Failed);
                Variant { replacements, program: program.ok().flatten() }
            }
        };
        let program = variant.program.clone();
        variants.push(variant);
        if variants.len() > KEPT_VARIANTS {
            variants.remove(0);
        }
        program
    }

    fn compile(&self, replacements: &[(Range<usize>, String)]) -> Option<Arc<Program>> {
        let source = self.as_written.source.clone();
        let rewritten = Rewritten { source, docs: self.docs.clone(), replacements: replacements.into() };
        rewritten.into_program().ok().map(Arc::new)
    }
}

/// A whole number with no suffix takes whichever type its place calls for.
fn possible_types(spelling: &str) -> &'static [&'static str] {
    match spelling.chars().last() {
        Some('u') => &["u32"],
        Some('i') => &["i32"],
        _ if spelling.parse::<i64>().is_ok() => &["i32", "u32", "f32"],
        _ => &["f32"],
    }
}
