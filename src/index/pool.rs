//! Large working arrays, kept between searches. There are few more than searches run at once.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

/// So many are left for the threads that had them before one is taken from another.
const KEPT_FOR_OTHERS: usize = 1;

/// Each item with the thread that had it last.
pub struct Pool<T>(Mutex<Vec<(ThreadId, T)>>);

impl<T: Default> Pool<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// If it can, the one that this thread had last, which its core may still have at hand.
    pub fn take(&self) -> T {
        let (mut idle, thread) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), thread::current().id());
        let own = idle.iter().position(|(last, _)| *last == thread);
        let longest_idle = (idle.len() > KEPT_FOR_OTHERS).then_some(0);
        own.or(longest_idle).map(|at| idle.remove(at).1).unwrap_or_default()
    }

    pub fn give_back(&self, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((thread::current().id(), item));
    }
}
