//! `wmf record`.

use std::cell::Cell;
use std::io::{self, Seek, SeekFrom, Write};
use std::rc::Rc;

use super::camera::Camera;
use super::errors::error;
use super::recording::Recording;
use crate::camera::record::{
    Boundary, Container, Destination, Outcome, Output, Recorder, Settings,
};
use crate::host::{Error, Interp, Obj, OwnedChannel, Result, lookup, wrong_args};

const VERBS: [&str; 6] = ["frame", "pause", "resume", "start", "state", "stop"];
const OPTIONS: &str = "-boundary, -chan, -fps, -mjpeg, or -user";

/// A non-blocking channel, which Tcl flushes from the event loop.
struct ChannelOutput(OwnedChannel);

impl Write for ChannelOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Wrapped, so that a stale errno is never taken for an interruption and tried again.
        self.0.write(bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for ChannelOutput {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl Output for ChannelOutput {
    fn is_congested(&self) -> bool {
        self.0.buffered() > 0
    }
}

pub fn run(interp: &Interp, camera: &Rc<Camera>, words: &[Obj]) -> Result<Obj> {
    let (verb, args) = (VERBS[lookup(&words[0].to_string(), &VERBS, "option")?], &words[1..]);
    let usage = |usage| wrong_args(&["wmf", "record", "devid", verb].map(Obj::from), usage);
    let refusal = || error(format_args!("wrong recording state for {verb}"), "STATE");
    let working = || camera.recording().filter(|r| !r.recorder.has_failed()).ok_or_else(refusal);
    match (verb, args) {
        ("start", _) => start(interp, camera, args)?,
        ("frame", [width, height, depth, bytes]) => {
            let sizes = [width.to_i64(interp)?, height.to_i64(interp)?, depth.to_i64(interp)?];
            let recording = Some(working()?).filter(|r| r.by_user).ok_or_else(refusal)?;
            return frame(camera, &recording, sizes, bytes);
        }
        ("frame", _) => return Err(usage("width height bpp bytes")),
        (_, [_, ..]) => return Err(usage("")),
        ("state", _) => return Ok(state(camera).into()),
        ("stop", _) => camera.set_recording(None),
        _ => working().map(|_| camera.set_paused(verb == "pause"))?,
    }
    Ok(Obj::empty())
}

fn state(camera: &Camera) -> &'static str {
    match camera.recording() {
        None => "stop",
        Some(recording) if recording.recorder.has_failed() => "error",
        Some(recording) if recording.paused.get() || !camera.is_capturing() => "pause",
        Some(_) => "recording",
    }
}

fn frame(camera: &Camera, recording: &Recording, sizes: [i64; 3], bytes: &Obj) -> Result<Obj> {
    let format = camera.format();
    let fits = sizes == [format.width as i64, format.height as i64, 3];
    let frame = bytes.with_bytes(|bytes| recording.recorder.frame_of(bytes))?.filter(|_| fits);
    let frame = frame.ok_or_else(|| error("incompatible frame data", "DATA"))?;
    let paused = recording.paused.get();
    Ok(Obj::from(match if paused { Outcome::Skipped } else { recording.recorder.supply(frame) } {
        Outcome::Written => 1,
        Outcome::Skipped => 0,
        Outcome::Failed => -1,
    }))
}

#[derive(Default)]
struct Options {
    channel: Option<(String, OwnedChannel)>,
    boundary: Option<Boundary>,
    rate: f64,
    jpeg: bool,
    by_user: bool,
}

fn bad_channel(message: &str) -> Error {
    error(message, "CHANNEL")
}

fn options(interp: &Interp, args: &[Obj]) -> Result<Options> {
    let mut options = Options::default();
    let mut args = args.iter();
    while let Some(name) = args.next().map(Obj::to_string) {
        let missing = || error(format_args!("{name} option needs a value"), "OPTION");
        let mut value = || args.next().ok_or_else(missing);
        match name.as_str() {
            "-mjpeg" => options.jpeg = true,
            "-user" => options.by_user = true,
            "-fps" => options.rate = value()?.to_f64(interp)?,
            "-boundary" => {
                let text = value()?.to_string();
                options.boundary = Boundary::new(&text);
                if options.boundary.is_none() && !text.is_empty() {
                    return Err(error("bad boundary: must be one line of text", "OPTION"));
                }
            }
            "-chan" => {
                let name = value()?.to_string();
                let channel = OwnedChannel::named(interp, &name)?;
                if !channel.is_writable() {
                    return Err(bad_channel("channel is not writable"));
                }
                options.channel = Some((name, channel));
            }
            _ => {
                let message = format!("bad option \"{name}\": must be {OPTIONS}");
                return Err(error(message, "OPTION"));
            }
        }
    }
    Ok(options)
}

fn start(interp: &Interp, camera: &Camera, args: &[Obj]) -> Result<()> {
    let Options { channel, boundary, rate, jpeg, by_user } = options(interp, args)?;
    let (name, channel) = channel.ok_or_else(|| bad_channel("no channel given"))?;
    if channel.is_stacked() {
        return Err(bad_channel("stacked channels are not supported"));
    }
    let container = match boundary {
        Some(boundary) => Container::Multipart(boundary),
        None => match channel.seek(SeekFrom::Current(0)) {
            Ok(origin) => Container::Avi { origin },
            Err(_) => return Err(bad_channel("not a random access channel")),
        },
    };
    camera.set_recording(None);

    let disk = channel.system_file().filter(|file| file.metadata().is_ok_and(|m| m.is_file()));
    channel.configure(interp, "-translation", "binary")?;
    channel.configure(interp, "-buffering", "none")?;
    if disk.is_none() {
        channel.configure(interp, "-blocking", "0")?;
    }
    let failure = |cause| interp.system_error(&format!("error writing \"{name}\""), &cause);
    channel.flush().map_err(failure)?;
    // A second reference, since the script keeps the channel if the recorder cannot start.
    let destination = match disk {
        Some(file) => Destination::Disk(file),
        None => Destination::Local(Box::new(ChannelOutput(OwnedChannel::named(interp, &name)?))),
    };
    let settings = Settings { format: camera.format(), container, rate, jpeg, supplied: by_user };
    let recorder = Recorder::start(settings, destination, &camera.notify).map_err(failure)?;
    channel.detach(interp)?;
    camera.set_recording(Some(Recording { recorder, by_user, paused: Cell::new(false) }));
    Ok(())
}
