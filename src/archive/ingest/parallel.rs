//! Shares the files of one batch out among threads.

use std::io;

use parking_lot::Mutex;

use super::crawler::Crawler;

/// Each thread has a state of its own, from `new_state`. Fails if the crawl is cancelled.
pub(super) fn for_each_on_all_cores<T, S>(
    crawler: &Crawler,
    items: impl ExactSizeIterator<Item = T> + Send,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, T) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let count = crawler.cores.min(items.len());
    let queue = Mutex::new(items);
    let next = || queue.lock().next().filter(|_| !crawler.cancel.is_cancelled());
    let run = || {
        // Best effort: give way to HTTP requests. On Linux, `nice` applies to this thread alone.
        let _ = rustix::process::nice(10);
        let mut state = new_state();
        std::iter::from_fn(next).try_for_each(|item| work(&mut state, item))
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..count).map(|_| scope.spawn(run)));
        let join = |it: std::thread::ScopedJoinHandle<'_, _>| {
            it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().try_for_each(join)
    })?;
    crawler.check_cancelled()
}
