//! Comparing large shared things by their address.

use std::ops::Deref;
use std::sync::Arc;

/// An `Arc` that is equal only to its own clones, so that plans compare in no time.
#[derive(Debug)]
pub struct Identity<T>(pub Arc<T>);

impl<T> Clone for Identity<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Identity<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
