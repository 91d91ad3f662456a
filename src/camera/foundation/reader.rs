//! Reading a source's frames.
//!
//! The reader is asynchronous. A blocking one could not be stopped while a camera sent nothing.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};
use std::{io, thread};

use windows::Win32::Media::MediaFoundation::*;
use windows::core::{HRESULT, Ref, implement};

use super::api::{Api, Shared};
use super::formats;
use crate::camera::{Format, Frame, Layout, Stream};

const VIDEO: u32 = MF_SOURCE_READER_FIRST_VIDEO_STREAM.0.cast_unsigned();
const ALL: u32 = MF_SOURCE_READER_ALL_STREAMS.0.cast_unsigned();

/// How long a silent source can delay the end of a capture.
const LAST_ANSWER_PATIENCE: Duration = Duration::from_secs(3);

/// The answer to one request for a sample.
struct Answer {
    status: HRESULT,
    flags: u32,
    time: Duration,
    sample: Option<IMFSample>,
}

impl Answer {
    fn has(&self, flag: MF_SOURCE_READER_FLAG) -> bool {
        self.flags & flag.0.cast_unsigned() != 0
    }
}

#[implement(IMFSourceReaderCallback)]
struct Callback(Sender<Shared<Answer>>);

impl IMFSourceReaderCallback_Impl for Callback_Impl {
    fn OnReadSample(
        &self,
        status: HRESULT,
        _stream: u32,
        flags: u32,
        hundreds_of_nanoseconds: i64,
        sample: Ref<'_, IMFSample>,
    ) -> windows::core::Result<()> {
        let time = Duration::from_micros(u64::try_from(hundreds_of_nanoseconds / 10).unwrap_or(0));
        // Nobody listens once the capture has ended.
        let _ = self.0.send(Shared(Answer { status, flags, time, sample: sample.cloned() }));
        Ok(())
    }

    fn OnFlush(&self, _stream: u32) -> windows::core::Result<()> {
        Ok(())
    }

    fn OnEvent(&self, _stream: u32, _event: Ref<'_, IMFMediaEvent>) -> windows::core::Result<()> {
        Ok(())
    }
}

pub struct Reader {
    reader: IMFSourceReader,
    pub source: IMFMediaSource,
    answers: Receiver<Shared<Answer>>,
}

impl Reader {
    pub fn new(api: &Api, source: IMFMediaSource) -> io::Result<Self> {
        let (sender, answers) = channel();
        let reader = api.reader(&source, &Callback(sender).into()).inspect_err(|_| {
            // SAFETY: the object is live, here and in every block below. It leaks unless shut down.
            let _ = unsafe { source.Shutdown() };
        })?;
        Ok(Self { reader, source, answers })
    }

    /// The types that can be converted, each with its place among the source's own.
    pub fn formats(&self) -> Vec<(u32, Format)> {
        // SAFETY: as above.
        let native =
            |index| Some((index, unsafe { self.reader.GetNativeMediaType(VIDEO, index) }.ok()?));
        let mut formats: Vec<(u32, Format)> = Vec::new();
        for (index, media) in (0..).map_while(native) {
            // Cameras list each type twice, once for each of DirectShow's two headers.
            if let Some(Layout { format, .. }) = formats::layout(&media)
                && formats.iter().all(|(_, known)| *known != format)
            {
                formats.push((index, format));
            }
        }
        formats
    }

    pub fn select(&self, type_index: u32, format: Format) -> io::Result<Layout> {
        // SAFETY: as above. Samples of a selected stream that is not read would pile up.
        unsafe {
            self.reader.SetStreamSelection(ALL, false)?;
            self.reader.SetStreamSelection(VIDEO, true)?;
            let media = self.reader.GetNativeMediaType(VIDEO, type_index)?;
            self.reader.SetCurrentMediaType(VIDEO, None, &media)?;
        }
        self.current_layout(format)
    }

    /// Fails unless frames still have the size and encoding of `format`.
    fn current_layout(&self, format: Format) -> io::Result<Layout> {
        // SAFETY: as above.
        let media = unsafe { self.reader.GetCurrentMediaType(VIDEO) }?;
        let same = |now: &Layout| Format { interval: format.interval, ..now.format } == format;
        let layout = formats::layout(&media).filter(same);
        layout.ok_or_else(|| io::Error::other("the device chose another format"))
    }

    fn request(&self) -> io::Result<()> {
        // SAFETY: as above. An asynchronous reader takes no outputs.
        Ok(unsafe { self.reader.ReadSample(VIDEO, 0, None, None, None, None) }?)
    }

    /// `paced` holds each frame back until its time, for a source that is not live.
    pub fn start(self, layout: Layout, paced: bool) -> io::Result<Box<dyn Stream>> {
        self.request()?;
        let began = paced.then(Instant::now);
        Ok(Box::new(Streaming { reader: Shared(self), layout, began, held: None, asked: true }))
    }
}

struct Streaming {
    reader: Shared<Reader>,
    layout: Layout,
    began: Option<Instant>,
    held: Option<Frame>,
    /// A request is outstanding, as one is until the stream fails.
    asked: bool,
}

impl Drop for Streaming {
    /// Lets the request finish: under Wine, releasing a reader that is still starting can hang.
    fn drop(&mut self) {
        if self.asked {
            let _ = self.reader.0.answers.recv_timeout(LAST_ANSWER_PATIENCE);
        }
    }
}

impl Streaming {
    fn receive(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        let Shared(reader) = &self.reader;
        let Ok(Shared(answer)) = reader.answers.recv_timeout(patience) else {
            return Ok(None);
        };
        self.asked = false;
        answer.status.ok()?;
        if answer.has(MF_SOURCE_READERF_ERROR) {
            return Err(io::Error::other("the source failed"));
        }
        if answer.has(MF_SOURCE_READERF_ENDOFSTREAM) {
            return Err(io::Error::other("the stream has ended"));
        }
        if answer.has(MF_SOURCE_READERF_CURRENTMEDIATYPECHANGED) {
            self.layout = reader.current_layout(self.layout.format)?;
        }
        reader.request()?;
        self.asked = true;
        // There is no sample where the stream has a gap.
        Ok(answer.sample.and_then(|sample| self.copy(&sample, answer.time)))
    }

    fn copy(&self, sample: &IMFSample, time: Duration) -> Option<Frame> {
        let (mut start, mut len) = (std::ptr::null_mut(), 0);
        // SAFETY: `Lock` gives `len` valid bytes, in the type's default stride, until `Unlock`.
        unsafe {
            let buffer = sample.ConvertToContiguousBuffer().ok()?;
            buffer.Lock(&mut start, None, Some(&mut len)).ok()?;
            let bytes = (!start.is_null()).then(|| std::slice::from_raw_parts(start, len as usize));
            let frame = bytes.and_then(|bytes| self.layout.frame(bytes, time));
            buffer.Unlock().ok().and(frame)
        }
    }
}

impl Stream for Streaming {
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        if self.held.is_none() {
            self.held = self.receive(patience)?;
        }
        if let (Some(frame), Some(began)) = (&self.held, self.began)
            && let Some(early) = frame.time.checked_sub(began.elapsed())
        {
            thread::park_timeout(early.min(patience));
            return Ok(None);
        }
        Ok(self.held.take())
    }
}
