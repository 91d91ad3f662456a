//! What the tests share.

use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::time::Duration;

use ferrotype::camera::record::Output;
use ferrotype::camera::{Format, Frame, Layout};

pub const FRAME_TIME: Duration = Duration::from_millis(40);

pub fn format(fourcc: &[u8; 4], width: u32, height: u32) -> Format {
    Format::new(*fourcc, (width, height), (1, 25)).unwrap()
}

/// A frame whose bytes count up from `number`, taken at that many frame times.
pub fn numbered_frame(format: Format, number: u32) -> Frame {
    let bytes: Vec<u8> =
        (number..).take(4 * format.width * format.height).map(|n| n as u8).collect();
    Layout::packed(format).frame(&bytes, FRAME_TIME * number).unwrap()
}

/// A file in memory, on a disk with room for just so many bytes.
pub struct Disk {
    pub file: Cursor<Vec<u8>>,
    pub room: usize,
}

impl Disk {
    pub fn with_room(room: usize) -> Self {
        Self { file: Cursor::default(), room }
    }
}

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.room.saturating_sub(self.file.position() as usize).min(bytes.len()) {
            0 => Err(io::ErrorKind::StorageFull.into()),
            len => self.file.write(&bytes[..len]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Disk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Output for Disk {
    fn cut_at(&mut self, position: u64) -> io::Result<()> {
        self.file.get_mut().truncate(position as usize);
        self.file.seek(SeekFrom::Start(position)).map(drop)
    }
}
