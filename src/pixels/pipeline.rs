//! Jobs on several threads that must pass some stages one at a time and in order.
//!
//! A compressed stream can only be read from front to back, but what follows need not wait. Each
//! thread takes a band of the picture through every stage, so that the band stays in that
//! processor's cache, and the next thread follows one stage behind.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{hint, thread};

use super::parallel::Threads;

/// A wait this long suggests that the thread ahead has lost its processor.
const STALL: Duration = Duration::from_micros(1500);

/// State that every job must visit exactly once.
pub struct Stage<T> {
    turn: AtomicUsize,
    state: Mutex<T>,
}

impl<T> Stage<T> {
    pub fn new(state: T) -> Self {
        Self { turn: AtomicUsize::new(0), state: Mutex::new(state) }
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why a job ended early.
pub enum Stop<E> {
    Failed(E),
    /// An earlier job failed, so this one's turn will never come.
    Abandoned,
}

/// What the threads of one run tell each other.
struct Shared {
    first_failure: AtomicUsize,
    /// The microseconds lost in stalls.
    stalled: AtomicU64,
}

/// A job's place in the order.
pub struct Ticket<'a> {
    index: usize,
    shared: &'a Shared,
    finished: bool,
}

impl Ticket<'_> {
    /// Waits until all earlier jobs have passed `stage`, then does `work` there.
    pub fn pass<T, R, E>(
        &self,
        stage: &Stage<T>,
        work: impl FnOnce(&mut T) -> Result<R, E>,
    ) -> Result<R, Stop<E>> {
        if stage.turn.load(Ordering::Acquire) != self.index && !self.wait(&stage.turn) {
            return Err(Stop::Abandoned);
        }
        let result = work(&mut stage.state.lock().unwrap_or_else(PoisonError::into_inner))?;
        stage.turn.store(self.index + 1, Ordering::Release);
        Ok(result)
    }

    /// False if the turn will never come.
    fn wait(&self, turn: &AtomicUsize) -> bool {
        let start = Instant::now();
        while turn.load(Ordering::Acquire) != self.index {
            if self.shared.first_failure.load(Ordering::Relaxed) < self.index {
                return false;
            }
            // Most waits are shorter than it takes to wake a sleeping thread.
            match start.elapsed().as_micros() {
                0..20 => hint::spin_loop(),
                20..1000 => thread::yield_now(),
                _ => thread::sleep(Duration::from_micros(50)),
            }
        }
        let waited = start.elapsed();
        if waited > STALL {
            self.shared.stalled.fetch_add(waited.as_micros() as u64, Ordering::Relaxed);
        }
        true
    }
}

impl Drop for Ticket<'_> {
    /// Also runs on a panic, which must not leave the later jobs waiting.
    fn drop(&mut self) {
        if !self.finished {
            self.shared.first_failure.fetch_min(self.index, Ordering::Relaxed);
        }
    }
}

impl<E> From<E> for Stop<E> {
    fn from(error: E) -> Self {
        Self::Failed(error)
    }
}

/// Does `work` on every job, as [`Threads::try_for_each`] does, with a ticket for the stages.
///
/// On a busy machine threads in step are slower than one alone, so if they stall, one goes on.
pub fn run<J, S: Default, E: Send>(
    threads: Threads,
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(&mut S, &Ticket<'_>, J) -> Result<(), Stop<E>> + Sync,
) -> Result<(), E> {
    let count = threads.count().min(jobs.size_hint().1.unwrap_or(usize::MAX));
    let shared = Shared { first_failure: AtomicUsize::new(usize::MAX), stalled: AtomicU64::new(0) };
    let start = Instant::now();
    let is_busy = || {
        let stalled = Duration::from_micros(shared.stalled.load(Ordering::Relaxed));
        stalled > 2 * STALL && stalled > start.elapsed() / 4
    };
    let queue = Mutex::new((jobs.enumerate(), None));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    threads.for_each(0..count, |worker| {
        let mut scratch = S::default();
        while shared.first_failure.load(Ordering::Relaxed) == usize::MAX
            && (worker == 0 || !is_busy())
        {
            let Some((index, job)) = lock().0.next() else { return };
            let mut ticket = Ticket { index, shared: &shared, finished: false };
            let result = work(&mut scratch, &ticket, job);
            ticket.finished = result.is_ok();
            if let Err(Stop::Failed(error)) = result {
                let failure = &mut lock().1;
                if failure.as_ref().is_none_or(|&(earliest, _)| index < earliest) {
                    *failure = Some((index, error));
                }
            }
        }
    });
    let failure = lock().1.take();
    failure.map_or(Ok(()), |(_, error)| Err(error))
}
