//! Where a recording goes.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

pub trait Output: Write + Seek {
    /// Whether earlier bytes still wait to be sent, so that a frame should be dropped.
    fn is_congested(&self) -> bool {
        false
    }

    /// Goes to `position`, and discards what lies beyond it if that is possible.
    fn cut_at(&mut self, position: u64) -> io::Result<()> {
        self.seek(SeekFrom::Start(position)).map(drop)
    }
}

impl Output for File {
    fn cut_at(&mut self, position: u64) -> io::Result<()> {
        // Windows refuses this for a file that is open for appending. It still plays.
        let _ = self.set_len(position);
        self.seek(SeekFrom::Start(position)).map(drop)
    }
}

pub enum Destination {
    /// Written by the recorder's thread, since a write to a disk can always block.
    Disk(File),
    /// Never blocks, but may be used only by the thread that owns the recorder.
    Local(Box<dyn Output>),
}
