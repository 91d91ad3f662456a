//! Jobs on several threads that must pass some stages one at a time and in order.
//!
//! A compressed stream can only be read from front to back, but what follows need not wait. Each
//! thread takes a band of the picture through every stage, so that the band stays in that
//! processor's cache, and the next thread follows one stage behind.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{hint, thread};

use super::parallel::Threads;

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

/// A job's place in the order.
pub struct Ticket<'a> {
    index: usize,
    first_failure: &'a AtomicUsize,
    finished: bool,
}

impl Ticket<'_> {
    /// Waits until all earlier jobs have passed `stage`, then does `work` there.
    pub fn pass<T, R, E>(
        &self,
        stage: &Stage<T>,
        work: impl FnOnce(&mut T) -> Result<R, E>,
    ) -> Result<R, Stop<E>> {
        // Most waits are far shorter than it takes to wake a sleeping thread.
        let mut tries = 0u32;
        while stage.turn.load(Ordering::Acquire) != self.index {
            if self.first_failure.load(Ordering::Relaxed) < self.index {
                return Err(Stop::Abandoned);
            }
            match tries {
                0..64 => hint::spin_loop(),
                64..4096 => thread::yield_now(),
                _ => thread::sleep(Duration::from_micros(50)),
            }
            tries = tries.saturating_add(1);
        }
        let result = work(&mut stage.state.lock().unwrap_or_else(PoisonError::into_inner))?;
        stage.turn.store(self.index + 1, Ordering::Release);
        Ok(result)
    }
}

impl Drop for Ticket<'_> {
    /// Also runs on a panic, which must not leave the later jobs waiting.
    fn drop(&mut self) {
        if !self.finished {
            self.first_failure.fetch_min(self.index, Ordering::Relaxed);
        }
    }
}

impl<E> From<E> for Stop<E> {
    fn from(error: E) -> Self {
        Self::Failed(error)
    }
}

/// Does `work` on every job, as [`Threads::try_for_each`] does, with a ticket for the stages.
pub fn run<J, S: Default, E: Send>(
    threads: Threads,
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(&mut S, &Ticket<'_>, J) -> Result<(), Stop<E>> + Sync,
) -> Result<(), E> {
    let first_failure = AtomicUsize::new(usize::MAX);
    threads.try_for_each(jobs.enumerate(), |scratch, (index, job)| {
        let mut ticket = Ticket { index, first_failure: &first_failure, finished: false };
        let result = work(scratch, &ticket, job);
        ticket.finished = result.is_ok();
        match result {
            Err(Stop::Failed(error)) => Err(error),
            Ok(()) | Err(Stop::Abandoned) => Ok(()),
        }
    })
}
