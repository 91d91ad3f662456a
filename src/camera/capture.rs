//! The threads of a running camera, and what they leave for its owner.

use std::borrow::Cow;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::monitor::Monitor;
use super::record::Tap;
use super::{Frame, Notify, Stream};
use crate::pixels::{Image, Orientation, OutOfMemory};

/// How long a silent device can delay the end of a capture.
const PATIENCE: Duration = Duration::from_millis(50);

/// A decoded frame.
pub struct Picture {
    /// As the camera laid it out.
    pub image: Image,
    /// Turned ahead of time, the way that was wanted then.
    turned: Option<(Orientation, Image)>,
}

impl Picture {
    fn new(frame: &Frame, orientation: Orientation) -> Option<Self> {
        let image = frame.decode().ok()?;
        let turned = (orientation != Orientation::NONE)
            .then(|| Some((orientation, orientation.applied(image.view()).ok()?)));
        Some(Self { turned: turned.flatten(), image })
    }

    pub fn turned(&self, orientation: Orientation) -> Result<Cow<'_, Image>, OutOfMemory> {
        match &self.turned {
            _ if orientation == Orientation::NONE => Ok(Cow::Borrowed(&self.image)),
            Some((ready, image)) if *ready == orientation => Ok(Cow::Borrowed(image)),
            _ => orientation.applied(self.image.view()).map(Cow::Owned),
        }
    }
}

#[derive(Default)]
struct State {
    orientation: Orientation,
    tap: Option<Tap>,
    undecoded: Option<Arc<Frame>>,
    picture: Option<Arc<Picture>>,
    /// The picture has not been announced yet.
    fresh: bool,
    /// No more frames will come.
    ended: bool,
    lost: bool,
    /// Why the last capture was lost.
    failure: Option<Arc<io::Error>>,
}

/// Where a camera's frames arrive. It outlives each [`Capture`], and so does the last picture.
#[derive(Clone, Default)]
pub struct Feed(Arc<Monitor<State>>);

impl Feed {
    /// The newest picture.
    pub fn picture(&self) -> Option<Arc<Picture>> {
        self.0.lock().picture.clone()
    }

    pub fn forget_picture(&self) {
        self.0.lock().picture = None;
    }

    /// Whether a new picture has come since this was last asked.
    pub fn take_fresh(&self) -> bool {
        std::mem::take(&mut self.0.lock().fresh)
    }

    /// Whether the device failed, which ended the capture.
    pub fn is_lost(&self) -> bool {
        self.0.lock().lost
    }

    /// What ended the last capture, if the device did. It is kept until the next one starts.
    pub fn failure(&self) -> Option<Arc<io::Error>> {
        self.0.lock().failure.clone()
    }

    /// Says how pictures will be asked for, so that the decoding thread can turn them.
    pub fn set_orientation(&self, orientation: Orientation) {
        self.0.lock().orientation = orientation;
    }

    /// Sets who is offered every frame, before it is decoded.
    pub fn set_tap(&self, tap: Option<Tap>) {
        self.0.lock().tap = tap;
    }

    /// Takes frames until told to end, or until the device fails.
    fn take_frames(&self, mut stream: Box<dyn Stream>) -> io::Result<()> {
        while !self.0.lock().ended {
            if let Some(frame) = stream.next_frame(PATIENCE)?.map(Arc::new) {
                self.0.update(|state| {
                    if let Some(tap) = &state.tap {
                        tap.offer(&frame);
                    }
                    state.undecoded = Some(frame);
                });
            }
        }
        Ok(())
    }

    fn decode_frames(&self, notify: &Notify) {
        loop {
            let mut state = self.0.wait_until(|state| state.ended || state.undecoded.is_some());
            let (Some(frame), orientation) = (state.undecoded.take(), state.orientation) else {
                return;
            };
            drop(state);
            // A damaged frame is skipped: USB cameras send one now and then.
            if let Ok(Some(picture)) = catch_unwind(|| Picture::new(&frame, orientation)) {
                let mut state = self.0.lock();
                let _older = state.picture.replace(Arc::new(picture));
                state.fresh = true;
                drop(state);
                notify();
            }
        }
    }
}

/// Keeps a [`Feed`] supplied until it is dropped.
pub struct Capture {
    feed: Feed,
    threads: Vec<JoinHandle<()>>,
}

impl Capture {
    /// `notify` is called, from another thread, after each new picture and if the device is lost.
    pub fn start(stream: Box<dyn Stream>, feed: &Feed, notify: &Notify) -> io::Result<Self> {
        feed.0.update(|state| (state.ended, state.failure) = (false, None));
        let mut capture = Self { feed: feed.clone(), threads: Vec::new() };
        capture.spawn("camera decoder", notify, |feed, notify| feed.decode_frames(notify))?;
        capture.spawn("camera", notify, |feed, notify| {
            let outcome = catch_unwind(AssertUnwindSafe(|| feed.take_frames(stream)));
            let outcome = outcome.unwrap_or_else(|_| Err(io::Error::other("internal error")));
            if let Err(cause) = outcome {
                let failure = Some(Arc::new(cause));
                feed.0.update(|state| {
                    (state.ended, state.lost, state.failure) = (true, true, failure)
                });
                notify();
            }
        })?;
        Ok(capture)
    }

    fn spawn(
        &mut self,
        name: &str,
        notify: &Notify,
        work: impl FnOnce(&Feed, &Notify) + Send + 'static,
    ) -> io::Result<()> {
        let (feed, notify) = (self.feed.clone(), notify.clone());
        let builder = thread::Builder::new().name(name.into());
        self.threads.push(builder.spawn(move || work(&feed, &notify))?);
        Ok(())
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        self.feed.0.update(|state| (state.ended, state.undecoded) = (true, None));
        for thread in self.threads.drain(..) {
            // A file waits for its next frame's time by parking.
            thread.thread().unpark();
            let _ = thread.join();
        }
        let mut state = self.feed.0.lock();
        (state.undecoded, state.fresh, state.lost) = (None, false, false);
    }
}
