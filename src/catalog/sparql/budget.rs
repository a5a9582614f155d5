//! Stops a query that has had its time or its memory.
//!
//! spareval's own cancellation is noticed only when a triple is read, and MINUS and EXISTS drop errors, so a join or sort
//! of rows already read would run on. But no row is made or compared without touching its terms. So the terms keep the
//! accounts, and end the query by unwinding the thread that it has to itself.

use std::cell::{Cell, OnceCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{panic, thread};

use oxrdf::{Term, TermRef};

use super::refusal;
use crate::error::{Error, Result};

const MOST_MEMORY: usize = 256 << 20;
/// The most bytes in a text that a query makes.
const LONGEST_TEXT: usize = 1 << 20;
/// Room for the deepest query that is let through. Only what is used is ever mapped.
const STACK: usize = 64 << 20;
/// About what a term or a row takes besides its content.
const OVERHEAD: usize = 96;

thread_local! {
    static IS_LATE: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
    static MEMORY: Cell<usize> = const { Cell::new(0) };
    static ROW: Cell<usize> = const { Cell::new(0) };
}

enum Stop {
    Late,
    Failed(Error),
}

/// Runs `work` until it ends or is stopped, and returns only when its thread is gone.
pub fn within<T: Send>(time: Duration, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let is_late = Arc::new(AtomicBool::new(false));
    let (running, ended) = mpsc::channel::<()>();
    let outcome = thread::scope(|scope| {
        let worker = thread::Builder::new().name("sparql".into()).stack_size(STACK).spawn_scoped(scope, || {
            let _running = running;
            let _ = IS_LATE.with(|flag| flag.set(Arc::clone(&is_late)));
            work()
        })?;
        let _ = ended.recv_timeout(time);
        is_late.store(true, Ordering::Relaxed);
        Ok::<_, Error>(worker.join())
    })?;
    outcome.unwrap_or_else(|cause| {
        Err(match cause.downcast::<Stop>().map(|stop| *stop) {
            Ok(Stop::Failed(error)) => error,
            Ok(Stop::Late) => refusal(format!(
                "it was stopped at the time limit of {} ms; start from a known subject or object, or take a dump",
                time.as_millis()
            )),
            Err(_) => refusal("it could not be evaluated; if it sorts values of mixed types, sort by their STR()"),
        })
    })
}

/// Ends the query with this error.
pub fn stop(error: Error) -> ! {
    panic::resume_unwind(Box::new(Stop::Failed(error)))
}

pub fn check_time() {
    if IS_LATE.with(|flag| flag.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        panic::resume_unwind(Box::new(Stop::Late));
    }
}

pub fn check_length(bytes: usize) {
    check_time();
    if bytes > LONGEST_TEXT {
        stop(refusal(format!("it makes a text of more than {LONGEST_TEXT} bytes")));
    }
}

/// Says how many places a row may have. A row with one term takes them all, so each term is charged for them.
pub fn set_row_width(places: usize) {
    ROW.set(OVERHEAD / 2 + places * size_of::<Option<Held>>());
}

pub fn charge(bytes: usize) {
    check_time();
    MEMORY.set(MEMORY.get().saturating_add(bytes));
    if MEMORY.get() > MOST_MEMORY {
        let megabytes = MOST_MEMORY >> 20;
        stop(refusal(format!("it was stopped at the memory limit of {megabytes} MiB; join, group or sort fewer rows")));
    }
}

/// About how many bytes a term takes.
pub fn size(term: TermRef<'_>) -> usize {
    OVERHEAD
        + match term {
            TermRef::NamedNode(node) => node.as_str().len(),
            TermRef::BlankNode(node) => node.as_str().len(),
            TermRef::Literal(literal) => {
                literal.value().len() + literal.language().unwrap_or(literal.datatype().as_str()).len()
            }
        }
}

/// A term in the evaluator's hands, charged for as long as it is held.
pub struct Held(Rc<Term>);

impl Held {
    pub fn new(term: impl Into<Term>) -> Self {
        let term = term.into();
        charge(ROW.get() + size(term.as_ref()));
        Self(Rc::new(term))
    }

    pub fn term(&self) -> &Term {
        &self.0
    }
}

impl Clone for Held {
    fn clone(&self) -> Self {
        charge(ROW.get());
        Self(Rc::clone(&self.0))
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let content = if Rc::strong_count(&self.0) == 1 { size(self.term().as_ref()) } else { 0 };
        MEMORY.set(MEMORY.get().saturating_sub(ROW.get() + content));
    }
}

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        check_time();
        self.0 == other.0
    }
}

impl Eq for Held {}

impl Hash for Held {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
