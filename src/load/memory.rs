//! Counts the memory that buffers hold while clients read them. A buffer that many share counts
//! once.

use std::{collections::HashMap, sync::Arc};

use bytes::Bytes;
use parking_lot::Mutex;

use super::Busy;

/// A buffer's address and length.
type BufferId = (usize, usize);

pub(crate) struct MemoryBudget {
    limit_bytes: u64,
    usage: Mutex<MemoryUsage>,
}

#[derive(Default)]
struct MemoryUsage {
    readers: HashMap<BufferId, usize>,
    bytes: u64,
    refused: u64,
}

/// Keeps its buffer alive, so that no other can get the same address.
pub(crate) struct MemoryReservation {
    budget: Arc<MemoryBudget>,
    buffer: Bytes,
}

impl MemoryBudget {
    pub fn new(limit_bytes: u64) -> Arc<Self> {
        Arc::new(Self { limit_bytes, usage: Mutex::default() })
    }

    /// Succeeds while any of the budget is left, so that a buffer larger than all of it can be sent
    /// too. The total can therefore exceed the limit by one buffer.
    pub fn reserve(self: &Arc<Self>, buffer: &Bytes) -> Result<MemoryReservation, Busy> {
        let mut usage = self.usage.lock();
        if !usage.readers.contains_key(&id_of(buffer)) {
            if usage.bytes >= self.limit_bytes {
                usage.refused += 1;
                return Err(Busy);
            }
            usage.bytes += buffer.len() as u64;
        }
        *usage.readers.entry(id_of(buffer)).or_default() += 1;
        Ok(MemoryReservation { budget: Arc::clone(self), buffer: buffer.clone() })
    }

    pub fn used_bytes(&self) -> u64 {
        self.usage.lock().bytes
    }

    pub fn refused(&self) -> u64 {
        self.usage.lock().refused
    }
}

impl Drop for MemoryReservation {
    fn drop(&mut self) {
        let id = id_of(&self.buffer);
        let mut usage = self.budget.usage.lock();
        match usage.readers.get_mut(&id) {
            Some(readers @ 2..) => *readers -= 1,
            _ => {
                usage.readers.remove(&id);
                usage.bytes -= self.buffer.len() as u64;
            }
        }
    }
}

fn id_of(buffer: &Bytes) -> BufferId {
    (buffer.as_ptr().addr(), buffer.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_buffer_counts_once_and_until_its_last_reader_leaves() {
        let budget = MemoryBudget::new(100);
        let large = Bytes::from(vec![0; 150]);
        let other = Bytes::from(vec![0; 10]);
        let first = budget.reserve(&large).unwrap();
        let second = budget.reserve(&large.clone()).unwrap();
        drop(first);
        assert!(budget.reserve(&other).is_err());
        assert_eq!((budget.used_bytes(), budget.refused()), (150, 1));

        drop(second);
        let _third = budget.reserve(&other).unwrap();
        assert_eq!(budget.used_bytes(), 10);
    }
}
