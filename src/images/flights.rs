//! Lets requests for the same thing share one piece of work.

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
};

use parking_lot::Mutex;
use tokio::sync::{Mutex as Turns, OwnedMutexGuard};

use super::Key;

pub struct Flights<T> {
    /// A flight lasts as long as anybody leads it or waits for it.
    under_way: Mutex<HashMap<Key, Weak<Turns<Option<T>>>>>,
}

pub enum Place<T> {
    /// Another request did the work, with this outcome.
    Follower(T),
    /// Do the work and put its outcome here. If this is dropped empty, the next in line leads.
    Leader(OwnedMutexGuard<Option<T>>),
}

impl<T: Clone> Flights<T> {
    pub fn new() -> Self {
        Self { under_way: Mutex::default() }
    }

    pub async fn join(&self, key: Key) -> Place<T> {
        let outcome = self.flight(key).lock_owned().await;
        match &*outcome {
            Some(outcome) => Place::Follower(outcome.clone()),
            None => Place::Leader(outcome),
        }
    }

    fn flight(&self, key: Key) -> Arc<Turns<Option<T>>> {
        let mut under_way = self.under_way.lock();
        if let Some(flight) = under_way.get(&key).and_then(Weak::upgrade) {
            return flight;
        }
        if under_way.len() == under_way.capacity() {
            under_way.retain(|_, flight| flight.strong_count() > 0);
        }
        let flight = Arc::default();
        under_way.insert(key, Arc::downgrade(&flight));
        flight
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

    use futures_util::FutureExt;

    use super::*;
    use crate::model::Digest;

    const KEY: Key = Key { content: Digest([0; 32]), name: [0; 16] };

    #[test]
    fn followers_share_an_outcome_and_take_over_from_a_leader_who_leaves() {
        let flights = Flights::<u8>::new();
        let first = flights.join(KEY).now_or_never();
        let (mut second, mut third) = (pin!(flights.join(KEY)), pin!(flights.join(KEY)));
        assert!((&mut second).now_or_never().is_none() && (&mut third).now_or_never().is_none());

        drop(first);
        let Some(Place::Leader(mut outcome)) = second.now_or_never() else { panic!("no leader") };
        *outcome = Some(7);
        drop(outcome);
        assert!(matches!(third.now_or_never(), Some(Place::Follower(7))));
        assert!(matches!(flights.join(KEY).now_or_never(), Some(Place::Leader(_))));
    }
}
