//! The frames that a recorder has accepted and not yet written.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::camera::Frame;
use crate::camera::monitor::Monitor;

/// Frames are dropped while this much waits. It is half a second of raw 1080p.
const MAX_BACKLOG: usize = 64 << 20;

/// What even the smallest frame counts as.
const LEAST_COST: usize = 64 << 10;

/// A frame may come this much too soon for the rate.
pub(super) const TOLERANCE: Duration = Duration::from_micros(500);

pub(super) fn cost(bytes: &[u8]) -> usize {
    bytes.len().max(LEAST_COST)
}

#[derive(Default)]
pub(super) struct Queue {
    /// The least time between frames.
    pub spacing: Duration,
    /// When the last frame was taken, unless there has been a pause since.
    pub last: Option<Duration>,
    /// The sum and the number of the gaps between frames, pauses apart.
    gaps: (Duration, u32),
    pub frames: VecDeque<Arc<Frame>>,
    /// Ready for an output that only the recorder's owner may write to.
    pub encoded: VecDeque<Vec<u8>>,
    /// The cost of the frames in both queues, and of the one in hand.
    pub backlog: usize,
    /// How many frames were accepted, and how many of them the recorder's thread is done with.
    pub accepted: u64,
    pub handled: u64,
    pub failed: bool,
    /// No more frames will be accepted.
    pub closed: bool,
    /// The recorder's thread has nothing more to do.
    pub finished: bool,
}

impl Queue {
    pub fn is_too_soon(&self, time: Duration) -> bool {
        let gap = self.last.and_then(|last| time.checked_sub(last));
        gap.is_some_and(|gap| gap + TOLERANCE < self.spacing)
    }

    /// Takes a frame, unless it is too soon or the output is too far behind.
    pub fn accept(&mut self, frame: &Arc<Frame>) -> bool {
        if self.failed || self.closed || self.backlog >= MAX_BACKLOG || self.is_too_soon(frame.time)
        {
            return false;
        }
        if let Some(gap) =
            self.last.replace(frame.time).and_then(|last| frame.time.checked_sub(last))
        {
            self.gaps = (self.gaps.0.saturating_add(gap), self.gaps.1.saturating_add(1));
        }
        self.backlog += cost(frame.bytes());
        self.accepted += 1;
        self.frames.push_back(Arc::clone(frame));
        true
    }

    pub fn mean_gap(&self) -> Option<Duration> {
        self.gaps.0.checked_div(self.gaps.1).filter(|gap| !gap.is_zero())
    }

    pub fn is_idle(&self) -> bool {
        self.handled == self.accepted || self.failed
    }

    pub fn fail(&mut self) {
        self.failed = true;
        self.frames.clear();
        self.encoded.clear();
    }
}

/// A capture's way into a recorder.
#[derive(Clone)]
pub struct Tap(pub(super) Arc<Monitor<Queue>>);

impl Tap {
    /// Never waits for the output.
    pub fn offer(&self, frame: &Arc<Frame>) {
        self.0.update(|queue| queue.accept(frame));
    }
}
