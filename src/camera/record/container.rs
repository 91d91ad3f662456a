//! What goes around the frames of a recording.

use std::io;
use std::time::Duration;

use super::Output;
use crate::camera::{Format, avi};

/// What separates the parts of a `multipart/x-mixed-replace` stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Boundary(String);

impl Boundary {
    /// Line ends may come first. `None` if there is any other control character, since a line end
    /// would let the text add headers of its own.
    pub fn new(text: &str) -> Option<Self> {
        let name = text.trim_start_matches(['\r', '\n']);
        let line_ends = &text[..text.len() - name.len()];
        let dashes = if name.starts_with("--") { "" } else { "--" };
        let sound = !name.is_empty() && !name.contains(char::is_control);
        sound.then(|| Self(format!("{line_ends}{dashes}{name}")))
    }

    /// One whole part, so that it takes one write.
    fn part(&self, jpeg: &[u8]) -> Vec<u8> {
        let Self(boundary) = self;
        let len = jpeg.len();
        let header =
            format!("{boundary}\r\nContent-type: image/jpeg\r\nContent-length: {len}\r\n\r\n");
        let end = if boundary.starts_with("\r\n") { "" } else { "\r\n" };
        [header.as_bytes(), jpeg, end.as_bytes()].concat()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Container {
    /// A file that begins at this position of the output.
    Avi {
        origin: u64,
    },
    Multipart(Boundary),
}

/// A container being written.
pub(super) enum Muxer {
    Avi(avi::Writer),
    Multipart(Boundary),
}

impl Muxer {
    pub fn new(container: Container, format: Format) -> Self {
        match container {
            Container::Avi { origin } => Self::Avi(avi::Writer::new(format, origin)),
            Container::Multipart(boundary) => Self::Multipart(boundary),
        }
    }

    pub fn write(&mut self, output: &mut dyn Output, payload: &[u8]) -> io::Result<()> {
        match self {
            Self::Avi(writer) => writer.write(output, payload),
            Self::Multipart(boundary) => output.write_all(&boundary.part(payload)),
        }
    }

    pub fn finish(&mut self, output: &mut dyn Output, frame_time: Duration) -> io::Result<()> {
        match self {
            Self::Avi(writer) => writer.finish(output, frame_time),
            Self::Multipart(_) => Ok(()),
        }
    }
}
