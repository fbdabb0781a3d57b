//! A parallel map over a stream, which keeps the order and uses bounded memory.

use std::collections::VecDeque;
use std::thread::Scope;

use crate::base::error::{Error, Result};

/// Each item gets a thread of its own, and the results come in the order of the items.
pub fn map<'scope, T: Send + 'scope, U: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    max_in_flight: usize,
    mut items: impl Iterator<Item = Result<T>>,
    work: impl Fn(T) -> Result<U> + Copy + Send + 'scope,
) -> impl Iterator<Item = Result<U>> {
    let mut started = VecDeque::new();
    std::iter::from_fn(move || {
        while started.len() < max_in_flight
            && let Some(item) = items.next()
        {
            match item {
                Ok(item) => started.push_back(scope.spawn(move || work(item))),
                Err(error) => return Some(Err(error)),
            }
        }
        let oldest = started.pop_front()?;
        Some(oldest.join().unwrap_or_else(|_| Err(Error::Failed("encoding a frame failed".into()))))
    })
}
