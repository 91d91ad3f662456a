//! One recording, and the thread that encodes it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::container::Muxer;
use super::queue::{Queue, TOLERANCE, cost};
use super::{Container, Destination, Output, Tap};
use crate::camera::monitor::Monitor;
use crate::camera::{Encoding, Format, Frame, Layout, Notify, avi};
use crate::codec;

/// How long the answer about a supplied frame waits for the disk.
const FRAME_PATIENCE: Duration = Duration::from_millis(250);

/// How long the end of a recording waits for a disk that makes no progress.
const FINISH_PATIENCE: Duration = Duration::from_secs(5);

/// The longest frame time that AVI's 32 bits of microseconds hold.
const LONGEST_FRAME_TIME: Duration = Duration::from_micros(u32::MAX as u64);

pub struct Settings {
    pub format: Format,
    pub container: Container,
    /// Frames a second. It counts only if it is above 0 and below the format's rate.
    pub rate: f64,
    /// Encode raw frames as JPEG even for an AVI file.
    pub jpeg: bool,
    /// Frames come from [`Recorder::supply`], not from the camera.
    pub supplied: bool,
}

/// What became of a supplied frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Written,
    Skipped,
    Failed,
}

/// What the recorder and its thread both use.
#[derive(Clone)]
struct Job {
    queue: Arc<Monitor<Queue>>,
    frame_time: Duration,
    jpeg: bool,
}

/// Dropping it completes the recording and closes the output.
pub struct Recorder {
    job: Job,
    format: Format,
    /// The output, unless the thread has it.
    local: Option<RefCell<(Muxer, Box<dyn Output>)>>,
    thread: Option<JoinHandle<()>>,
    began: Instant,
}

impl Job {
    fn payload<'a>(&self, frame: &'a Frame) -> codec::Result<Cow<'a, [u8]>> {
        if self.jpeg && frame.format().encoding != Encoding::Jpeg {
            return frame.to_jpeg().map(Cow::Owned);
        }
        Ok(avi::chunk_payload(frame)?)
    }

    /// Hands each frame's payload to `deliver`, until the queue is closed and empty.
    fn encode_frames(&self, mut deliver: impl FnMut(Cow<'_, [u8]>) -> io::Result<()>) {
        let ready = |queue: &Queue| queue.closed || queue.failed || !queue.frames.is_empty();
        let next = || self.queue.wait_until(ready).frames.pop_front();
        while let Some(frame) = next() {
            let work = || deliver(self.payload(&frame).map_err(io::Error::other)?);
            let delivered = matches!(catch_unwind(AssertUnwindSafe(work)), Ok(Ok(())));
            self.queue.update(|queue| {
                queue.backlog -= cost(frame.bytes());
                queue.handled += 1;
                if !delivered {
                    queue.fail();
                }
            });
        }
    }

    fn write_to_disk(&self, mut muxer: Muxer, mut file: File) {
        self.encode_frames(|payload| muxer.write(&mut file, &payload));
        self.finish(&mut muxer, &mut file);
    }

    fn hand_to_owner(&self, notify: &Notify) {
        self.encode_frames(|payload| {
            let payload = payload.into_owned();
            self.queue.update(|queue| {
                queue.backlog += cost(&payload);
                queue.encoded.push_back(payload);
            });
            notify();
            Ok(())
        });
    }

    fn finish(&self, muxer: &mut Muxer, output: &mut dyn Output) {
        let measured = self.queue.lock().mean_gap().filter(|_| self.jpeg);
        // The recording is over, so there is no state left in which to report a failure.
        let _ = muxer.finish(output, measured.unwrap_or(self.frame_time));
    }
}

impl Recorder {
    /// `notify` is called, from another thread, when [`pump`](Self::pump) has work.
    pub fn start(
        settings: Settings,
        destination: Destination,
        notify: &Notify,
    ) -> io::Result<Self> {
        let Settings { format, container, rate, jpeg, supplied } = settings;
        let own = format.frame_time();
        let asked = (rate > 0.0)
            .then(|| Duration::from_secs_f64(rate.recip().min(LONGEST_FRAME_TIME.as_secs_f64())))
            .filter(|&asked| own.is_none_or(|own| asked > own + TOLERANCE));
        let frame_time = asked.or(own).unwrap_or(Duration::from_secs(1)).min(LONGEST_FRAME_TIME);
        let jpeg = jpeg
            || supplied
            || format.encoding == Encoding::Jpeg
            || matches!(container, Container::Multipart(_));
        let job = Job { queue: Arc::default(), frame_time, jpeg };
        // At the camera's own rate every frame is kept, however unevenly they come.
        if supplied || own != Some(frame_time) {
            job.queue.lock().spacing = frame_time;
        }

        let stored = Format {
            encoding: if jpeg { Encoding::Jpeg } else { format.encoding },
            interval: ((frame_time.as_micros() as u32).max(1), 1_000_000),
            ..format
        };
        let muxer = Muxer::new(container, stored);
        let (disk, local) = match destination {
            Destination::Disk(file) => (Some((muxer, file)), None),
            Destination::Local(output) => (None, Some(RefCell::new((muxer, output)))),
        };
        let (worker, notify) = (job.clone(), notify.clone());
        let thread = thread::Builder::new().name("camera recorder".into()).spawn(move || {
            match disk {
                Some((muxer, file)) => worker.write_to_disk(muxer, file),
                None => worker.hand_to_owner(&notify),
            }
            worker.queue.update(|queue| queue.finished = true);
        })?;
        Ok(Self { job, format, local, thread: Some(thread), began: Instant::now() })
    }

    /// A way in for a capture's frames.
    pub fn tap(&self) -> Tap {
        Tap(Arc::clone(&self.job.queue))
    }

    /// Notes a pause, which is left out of the measured frame time.
    pub fn interrupt(&self) {
        self.job.queue.lock().last = None;
    }

    /// Whether a write failed, after which nothing more is written.
    pub fn has_failed(&self) -> bool {
        self.job.queue.lock().failed
    }

    /// Writes what is ready for a local output, dropping whole frames while that is congested.
    ///
    /// Returns whether the last of them was written.
    pub fn pump(&self) -> bool {
        // An output can run a script, and that can come back here.
        let Some(Ok(mut local)) = self.local.as_ref().map(RefCell::try_borrow_mut) else {
            return false;
        };
        let (muxer, output) = &mut *local;
        let mut written = false;
        let ready = std::mem::take(&mut self.job.queue.lock().encoded);
        for payload in ready {
            self.job.queue.lock().backlog -= cost(&payload);
            written = !self.has_failed() && !output.is_congested();
            if written && muxer.write(output.as_mut(), &payload).is_err() {
                self.job.queue.update(Queue::fail);
            }
        }
        written
    }

    /// A frame for [`supply`](Self::supply); `None` unless `rgb` fills the format's size.
    pub fn frame_of(&self, rgb: &[u8]) -> Option<Frame> {
        let format = Format { encoding: Encoding::Rgb, ..self.format };
        Layout::packed(format).frame(rgb, self.began.elapsed())
    }

    /// Records a frame, and waits to learn how that went, unless the disk is stalled.
    pub fn supply(&self, frame: Frame) -> Outcome {
        let queue = &self.job.queue;
        let (keeping_up, accepted) = queue.update(|q| (q.is_idle(), q.accept(&Arc::new(frame))));
        let written = if self.local.is_some() {
            drop(queue.wait_until(Queue::is_idle));
            self.pump()
        } else {
            queue.wait_at_most(
                if keeping_up { FRAME_PATIENCE } else { Duration::ZERO },
                Queue::is_idle,
            );
            true
        };
        match accepted && written {
            _ if self.has_failed() => Outcome::Failed,
            true => Outcome::Written,
            false => Outcome::Skipped,
        }
    }

    /// Waits for the thread's end as long as it makes progress, and says whether that came.
    fn await_thread(&self) -> bool {
        loop {
            let handled = self.job.queue.lock().handled;
            let progress = |queue: &Queue| queue.finished || queue.handled > handled;
            let moving = self.job.queue.wait_at_most(FINISH_PATIENCE, progress);
            if self.job.queue.lock().finished || !moving {
                return moving;
            }
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.job.queue.update(|queue| queue.closed = true);
        // A thread that is left behind completes the file whenever the disk comes back.
        if let Some(thread) = self.thread.take().filter(|_| self.await_thread()) {
            let _ = thread.join();
        }
        self.pump();
        if let Some((mut muxer, mut output)) = self.local.take().map(RefCell::into_inner) {
            self.job.finish(&mut muxer, output.as_mut());
        }
    }
}
