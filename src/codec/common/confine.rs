//! Running other crates' code, which may panic. A renderer also recurses, and cannot be interrupted.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::codec::{Error, Kind, Result};

/// A filter can ask for any amount of work.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// The caller's stack may be small.
const STACK_BYTES: usize = 32 << 20;

/// While this many threads are still at work that was given up on, no other is started.
const MOST_ABANDONED: usize = 2;

/// Threads that ran out of time, each with its process, since a forked child has none of them.
#[derive(Default)]
struct Abandoned(Mutex<Vec<(u32, JoinHandle<()>)>>);

static ABANDONED: Abandoned = Abandoned(Mutex::new(Vec::new()));

fn failed() -> Error {
    Error::unsupported("the renderer failed on this drawing")
}

/// For work that is known to be short and shallow, which a thread would take longer to start.
pub fn directly<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(failed()))
}

/// For another crate's decoder, which is known to panic over some kinds of damage.
pub fn panic_means_damage<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::corrupt("the data is damaged")))
}

/// Runs `work` on a thread of its own, and gives up waiting after [`TIME_LIMIT`].
pub fn confined<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    ABANDONED.run(TIME_LIMIT, work)
}

impl Abandoned {
    fn count(&self) -> usize {
        let mut threads = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The handle of another process's thread must not even be dropped.
        threads
            .extract_if(.., |(process, _)| *process != std::process::id())
            .for_each(std::mem::forget);
        threads.retain(|(_, thread)| !thread.is_finished());
        threads.len()
    }

    fn run<T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if self.count() >= MOST_ABANDONED {
            return Err(Error::limit(format_args!(
                "{MOST_ABANDONED} earlier drawings that ran out of time are still being drawn"
            )));
        }
        let (sender, receiver) = mpsc::channel();
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work())));
        let thread =
            thread.map_err(|_| Error::new(Kind::Memory, "not enough memory for a thread"))?;
        match receiver.recv_timeout(limit) {
            Ok(outcome) => thread.join().map_or_else(|_| Err(failed()), |()| outcome),
            Err(RecvTimeoutError::Disconnected) => Err(failed()),
            Err(RecvTimeoutError::Timeout) => {
                self.0
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push((std::process::id(), thread));
                Err(Error::limit(format_args!(
                    "drawing took over the limit of {} seconds",
                    limit.as_secs()
                )))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_that_ran_out_of_time_cannot_pile_up() {
        let abandoned = Abandoned::default();
        let gates: Vec<_> = (0..MOST_ABANDONED)
            .map(|_| {
                let (gate, closed) = mpsc::channel::<()>();
                let error = abandoned.run(Duration::ZERO, move || Ok(closed.recv())).unwrap_err();
                assert!(error.message.starts_with("drawing took over the limit"));
                gate
            })
            .collect();
        let refusal = abandoned.run(TIME_LIMIT, || Ok(1)).unwrap_err();
        assert_eq!(
            refusal.message,
            "2 earlier drawings that ran out of time are still being drawn"
        );
        drop(gates);
        while abandoned.count() > 0 {
            thread::yield_now();
        }
        assert_eq!(abandoned.run(TIME_LIMIT, || Ok(1)), Ok(1));
    }
}
