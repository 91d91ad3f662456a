//! Spreading work over threads.
//!
//! Threads live only as long as the call. There is no pool, so a forked child cannot wait for a
//! worker that it did not inherit, and nothing runs when the library is idle.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

/// Starting a thread costs about as much as converting this many pixels.
const PIXELS_PER_THREAD: usize = 1 << 17;

/// The most threads that one job may use, its caller's included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads(usize);

impl Default for Threads {
    /// One for each processor, up to 8: memory, not arithmetic, is the limit beyond that.
    fn default() -> Self {
        static COUNT: OnceLock<usize> = OnceLock::new();
        Self(*COUNT.get_or_init(|| thread::available_parallelism().map_or(1, |n| n.get().min(8))))
    }
}

impl Threads {
    pub const ONE: Self = Self(1);

    pub fn new(count: usize) -> Self {
        Self(count.max(1))
    }

    pub fn count(self) -> usize {
        self.0
    }

    /// As many of these threads as a picture of this many pixels repays.
    pub fn for_pixels(self, pixels: usize) -> Self {
        Self::new(self.0.min(pixels / PIXELS_PER_THREAD))
    }

    /// Does `work` on every job, handing the jobs out in order, until one fails.
    ///
    /// Each thread has its own `S`, for scratch buffers. The error is that of the earliest job
    /// that failed, so it does not depend on timing.
    pub fn try_for_each<J, S: Default, E: Send>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut S, J) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let helpers = self.0.min(jobs.size_hint().1.unwrap_or(usize::MAX)).saturating_sub(1);
        let queue = Mutex::new((jobs.enumerate(), None::<(usize, E)>));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || match &mut *lock() {
            (jobs, None) => jobs.next(),
            _ => None,
        };
        let drain = || {
            let mut scratch = S::default();
            while let Some((index, job)) = next() {
                if let Err(error) = work(&mut scratch, job) {
                    let failure = &mut lock().1;
                    if failure.as_ref().is_none_or(|(earliest, _)| index < *earliest) {
                        *failure = Some((index, error));
                    }
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..helpers {
                // If no thread can be started, the caller does all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, drain);
            }
            drain();
        });
        let failure = lock().1.take();
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Does `work`, which cannot fail, on every job.
    pub fn for_each<J>(self, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
        let Ok(()) = self.try_for_each(jobs, |(): &mut (), job| {
            work(job);
            Ok::<(), std::convert::Infallible>(())
        });
    }
}
