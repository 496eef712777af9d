//! Single flight: concurrent requests for the same key share one piece of work.

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
};

use parking_lot::Mutex;
use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard};

use super::key::ImageKey;

pub(super) struct SingleFlight<T> {
    /// A flight lasts as long as a request leads it or waits for it.
    in_flight: Mutex<HashMap<ImageKey, Weak<AsyncMutex<Option<T>>>>>,
}

pub(super) enum FlightRole<T> {
    /// Another request did the work, with this result.
    Follower(T),
    /// Do the work and put its result here. If this is dropped empty, the next waiter leads.
    Leader(OwnedMutexGuard<Option<T>>),
}

impl<T: Clone> SingleFlight<T> {
    pub(super) fn new() -> Self {
        Self { in_flight: Mutex::default() }
    }

    pub(super) async fn join(&self, key: ImageKey) -> FlightRole<T> {
        let slot = self.flight(key).lock_owned().await;
        match &*slot {
            Some(result) => FlightRole::Follower(result.clone()),
            None => FlightRole::Leader(slot),
        }
    }

    fn flight(&self, key: ImageKey) -> Arc<AsyncMutex<Option<T>>> {
        let mut in_flight = self.in_flight.lock();
        if let Some(flight) = in_flight.get(&key).and_then(Weak::upgrade) {
            return flight;
        }
        if in_flight.len() == in_flight.capacity() {
            in_flight.retain(|_, flight| flight.strong_count() > 0);
        }
        let flight = Arc::default();
        in_flight.insert(key, Arc::downgrade(&flight));
        flight
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

    use futures_util::FutureExt;

    use super::*;
    use crate::model::Digest;

    const KEY: ImageKey = ImageKey { content: Digest([0; 32]), hash: [0; 16] };

    #[test]
    fn followers_share_a_result_and_take_over_from_a_cancelled_leader() {
        let flights = SingleFlight::<u8>::new();
        let first = flights.join(KEY).now_or_never();
        let mut second = pin!(flights.join(KEY));
        let mut third = pin!(flights.join(KEY));
        assert!((&mut second).now_or_never().is_none() && (&mut third).now_or_never().is_none());

        drop(first);
        let Some(FlightRole::Leader(mut slot)) = second.now_or_never() else { panic!("no leader") };
        *slot = Some(7);
        drop(slot);
        assert!(matches!(third.now_or_never(), Some(FlightRole::Follower(7))));
        assert!(matches!(flights.join(KEY).now_or_never(), Some(FlightRole::Leader(_))));
    }
}
