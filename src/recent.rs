//! A map that forgets what has not been asked for lately.

use std::borrow::Borrow;
use std::hash::Hash;

use foldhash::HashMap;

/// Two generations, which cost a hit far less than a list in order of use would.
pub struct Recent<K, V> {
    newer: HashMap<K, V>,
    /// What `newer` held when it last filled up. An entry that is asked for again moves back.
    older: HashMap<K, V>,
    capacity: usize,
}

impl<K: Hash + Eq, V> Recent<K, V> {
    /// Holds up to twice `capacity` entries.
    pub fn new(capacity: usize) -> Self {
        Self { newer: HashMap::default(), older: HashMap::default(), capacity }
    }

    /// What `read` makes of the key's entry, if it has one.
    #[inline]
    pub fn read<Q: Hash + Eq + ?Sized, T>(&mut self, key: &Q, read: impl FnOnce(&K, &V) -> T) -> Option<T>
    where
        K: Borrow<Q>,
    {
        if let Some((key, value)) = self.newer.get_key_value(key) {
            return Some(read(key, value));
        }
        let (key, value) = self.older.remove_entry(key)?;
        let outcome = read(&key, &value);
        self.insert(key, value);
        Some(outcome)
    }

    pub fn insert(&mut self, key: K, value: V) {
        if self.newer.len() >= self.capacity {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        self.newer.insert(key, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_asked_for_stays() {
        let mut recent = Recent::new(4);
        recent.insert(0, 0);
        for key in 1..100 {
            recent.insert(key, key);
            assert_eq!(recent.read(&0, |_, value| *value), Some(0));
        }
        assert_eq!(recent.read(&99, |_, value| *value), Some(99));
        assert_eq!(recent.read(&90, |_, value| *value), None);
    }
}
