//! Shares out the entities that wait to be indexed among the threads that write segments.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::store::EntityNo;

/// So many are taken at once, so that each thread reads the store in runs.
const RUN: usize = 256;

pub struct Queue<I>(Mutex<Waiting<I>>);

struct Waiting<I> {
    untaken: I,
    /// What turns had left of their runs when they ended.
    given_back: Vec<EntityNo>,
    turns: usize,
}

/// The entities of one segment. It may be dropped before it has run out.
pub struct Turn<'a, I> {
    queue: &'a Queue<I>,
    run: VecDeque<EntityNo>,
}

impl<I> Queue<I> {
    fn waiting(&self) -> MutexGuard<'_, Waiting<I>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<I: Iterator<Item = EntityNo>> Queue<I> {
    /// `entities` must know how many they are.
    pub fn new(entities: I) -> Self {
        Self(Mutex::new(Waiting { untaken: entities, given_back: Vec::new(), turns: 0 }))
    }

    /// None if nothing waits, or fewer than `fewest` while another thread has a turn: a small segment costs every
    /// search much what a large one does. So a thread must ask again after each of its turns.
    pub fn turn(&self, fewest: usize) -> Option<Turn<'_, I>> {
        let mut waiting = self.waiting();
        let count = waiting.given_back.len() + waiting.untaken.size_hint().0;
        if count == 0 || count < fewest && waiting.turns > 0 {
            return None;
        }
        waiting.turns += 1;
        Some(Turn { queue: self, run: VecDeque::new() })
    }
}

impl<I: Iterator<Item = EntityNo>> Iterator for Turn<'_, I> {
    type Item = EntityNo;

    fn next(&mut self) -> Option<EntityNo> {
        if self.run.is_empty() {
            let mut waiting = self.queue.waiting();
            self.run.extend(waiting.given_back.drain(..));
            self.run.extend(waiting.untaken.by_ref().take(RUN));
        }
        self.run.pop_front()
    }
}

impl<I> Drop for Turn<'_, I> {
    fn drop(&mut self) {
        let mut waiting = self.queue.waiting();
        waiting.given_back.extend(self.run.drain(..));
        waiting.turns -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_rest_is_left_to_a_turn_that_is_under_way() {
        let queue = Queue::new(0..1000);
        let other = queue.turn(0).unwrap();
        assert_eq!(queue.turn(0).unwrap().take(900).count(), 900);
        assert!(queue.turn(101).is_none() && queue.turn(100).is_some());
        assert_eq!(other.take(40).count(), 40);
        assert!(queue.turn(101).unwrap().eq(940..1000));
        assert!(queue.turn(0).is_none());
    }

    #[test]
    fn each_entity_is_taken_once_however_turns_end() {
        let (queue, taken) = (Queue::new(0..20_000), Mutex::new(Vec::new()));
        std::thread::scope(|scope| {
            for most in [1, 100, 300, 7000] {
                let (queue, taken) = (&queue, &taken);
                scope.spawn(move || {
                    while let Some(turn) = queue.turn(3 * most) {
                        let segment = Vec::from_iter(turn.take(most));
                        taken.lock().unwrap().extend(segment);
                    }
                });
            }
        });
        let mut taken = taken.into_inner().unwrap();
        taken.sort_unstable();
        assert!(taken.into_iter().eq(0..20_000));
    }
}
