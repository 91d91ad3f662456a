//! A recording that is under way.

use std::cell::Cell;

use crate::camera::record::{Recorder, Tap};

pub struct Recording {
    pub recorder: Recorder,
    /// The script supplies the frames.
    pub by_user: bool,
    /// By `record pause`, not merely because capture is stopped.
    pub paused: Cell<bool>,
}

impl Recording {
    /// The way in for the camera's frames, if they are wanted now.
    pub fn tap(&self) -> Option<Tap> {
        (!self.by_user && !self.paused.get()).then(|| self.recorder.tap())
    }
}
