//! An AVI file that stands in for a camera: it plays at its own rate, over and over.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::avi::Reader;
use super::{Device, Format, Frame, StartError, Stream};
use crate::codec::{self, Source};

/// For a file that gives no rate.
const USUAL_FRAME_TIME: Duration = Duration::from_millis(40);

/// So that no file keeps a processor busy by claiming an absurd rate.
const SHORTEST_FRAME_TIME: Duration = Duration::from_millis(1);

/// How many empty or damaged frames a file may begin with.
const MAX_LEADING_GAP: usize = 1000;

struct Movie {
    source: Arc<Source<'static>>,
    /// At the first frame.
    reader: Reader,
}

/// Opens an AVI file as a camera.
pub fn open_file(path: &Path) -> io::Result<Box<dyn Device>> {
    // Opening a named pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    let source = Source::file(File::open(path)?).map_err(io::Error::other)?;
    let reader = Reader::new(&source).map_err(io::Error::other)?;
    check_frames(reader.clone(), &source).map_err(io::Error::other)?;
    Ok(Box::new(Movie { source: Arc::new(source), reader }))
}

/// Playing skips frames that are not whole, so a file of nothing else would just stay dark.
fn check_frames(mut reader: Reader, source: &Source<'_>) -> codec::Result<()> {
    for _ in 0..MAX_LEADING_GAP {
        if !reader.advance(source)? {
            break;
        }
        if reader.frame(source, Duration::ZERO)?.is_some() {
            return Ok(());
        }
    }
    let Format { fourcc, width, height, .. } = reader.format();
    let name = fourcc.escape_ascii();
    Err(codec::Error::corrupt(format_args!(
        "the frames are not whole {width}x{height} {name} pictures"
    )))
}

impl Device for Movie {
    fn formats(&self) -> &[Format] {
        std::slice::from_ref(self.reader.format())
    }

    fn start(&self, _format: usize) -> Result<Box<dyn Stream>, StartError> {
        let frame_time = self.reader.format().frame_time().unwrap_or(USUAL_FRAME_TIME);
        Ok(Box::new(Playback {
            source: Arc::clone(&self.source),
            reader: self.reader.clone(),
            frame_time: frame_time.max(SHORTEST_FRAME_TIME),
            due: Instant::now(),
            played: Duration::ZERO,
        }))
    }
}

struct Playback {
    source: Arc<Source<'static>>,
    reader: Reader,
    frame_time: Duration,
    due: Instant,
    played: Duration,
}

impl Playback {
    fn read(&mut self) -> codec::Result<Option<Frame>> {
        if !self.reader.advance(&self.source)? {
            self.reader.rewind();
            if !self.reader.advance(&self.source)? {
                return Err(codec::Error::truncated());
            }
        }
        self.reader.frame(&self.source, self.played)
    }
}

impl Stream for Playback {
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        thread::park_timeout(self.due.saturating_duration_since(Instant::now()).min(patience));
        let now = Instant::now();
        if now < self.due {
            return Ok(None);
        }
        // After a hold-up, play on from here: neither skip frames nor send a burst of them.
        self.due = (self.due + self.frame_time).max(now);
        let frame = self.read().map_err(io::Error::other)?;
        self.played += self.frame_time;
        Ok(frame)
    }
}
