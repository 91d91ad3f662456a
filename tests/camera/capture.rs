//! The threads of a capture and of a recording, fed by a stream that a test controls.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;
use std::{fs, io};

use ferrotype::camera::record::{Container, Destination, Recorder, Settings};
use ferrotype::camera::{Capture, Feed, Format, Frame, Layout, Notify, Stream, avi};

use crate::common::{format, numbered_frame};

/// Sends what it is given, and is lost once the sender is dropped.
struct Scripted(Receiver<Frame>);

impl Stream for Scripted {
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        match self.0.recv_timeout(patience) {
            Err(RecvTimeoutError::Disconnected) => Err(io::ErrorKind::NotConnected.into()),
            received => Ok(received.ok()),
        }
    }
}

/// Sends frames through a capture, until its device is lost.
fn play(feed: &Feed, send: impl FnOnce(Sender<Frame>, &Receiver<()>)) {
    let ((sender, frames), (notifier, notices)) = (channel(), channel());
    let notify: Notify = Arc::new(move || notifier.send(()).unwrap());
    let capture = Capture::start(Box::new(Scripted(frames)), feed, &notify).unwrap();
    send(sender, &notices);
    while !feed.is_lost() {
        notices.recv().unwrap();
    }
    drop(capture);
}

fn recorder(format: Format, rate: f64, file: fs::File) -> Recorder {
    let container = Container::Avi { origin: 0 };
    let settings = Settings { format, container, rate, jpeg: false, supplied: false };
    Recorder::start(settings, Destination::Disk(file), &(Arc::new(|| {}) as Notify)).unwrap()
}

#[test]
fn a_damaged_frame_is_skipped_and_capture_goes_on() {
    let good = numbered_frame(format(b"RGB3", 16, 16), 0).to_jpeg().unwrap();
    let frame = |side, bytes: &[u8]| {
        Layout::packed(format(b"MJPG", side, 16)).frame(bytes, Duration::ZERO).unwrap()
    };
    let large = numbered_frame(format(b"RGB3", 32, 16), 0).to_jpeg().unwrap();
    assert!(frame(16, &large).decode().is_err());
    let feed = Feed::default();
    play(&feed, |sender, notices| {
        sender.send(frame(16, &good[..20])).unwrap();
        sender.send(frame(16, &good)).unwrap();
        notices.recv().unwrap();
        assert!(feed.take_fresh() && !feed.take_fresh() && !feed.is_lost());
    });
    assert_eq!(feed.picture().unwrap().image, frame(16, &good).decode().unwrap());
}

#[test]
fn the_recorder_keeps_every_frame_or_those_that_its_rate_allows() {
    let format = format(b"GREY", 4, 2);
    for (rate, kept) in [(0.0, 100), (1e9, 100), (12.5, 50), (10.0, 34), (1e-300, 1)] {
        let path =
            std::env::temp_dir().join(format!("ferrotype-{}-{kept}.avi", std::process::id()));
        let (recorder, feed) =
            (recorder(format, rate, fs::File::create(&path).unwrap()), Feed::default());
        feed.set_tap(Some(recorder.tap()));
        play(&feed, |sender, _| {
            (0..100).for_each(|n| sender.send(numbered_frame(format, n)).unwrap())
        });
        drop(recorder);
        assert_eq!(avi::decode_all(&fs::read(&path).unwrap(), 8), Ok(kept));
        fs::remove_file(path).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_stalled_disk_holds_up_neither_capture_nor_memory() {
    let (mut disk, end) = io::pipe().unwrap();
    let format = format(b"GREY", 2048, 1024);
    let (recorder, feed) =
        (recorder(format, 0.0, std::os::fd::OwnedFd::from(end).into()), Feed::default());
    feed.set_tap(Some(recorder.tap()));
    let frame = numbered_frame(format, 0);
    play(&feed, |sender, notices| {
        for _ in 0..50 {
            sender.send(frame.clone()).unwrap();
            notices.recv().unwrap();
        }
    });
    let reader = std::thread::spawn(move || io::copy(&mut disk, &mut io::sink()).unwrap());
    drop(recorder);
    // 64 MiB of frames waited, and the rest were dropped.
    assert_eq!(reader.join().unwrap(), 240 + 32 * (8 + 2048 * 1024));
}
