//! What belongs to each interpreter.

use std::cell::Cell;
use std::rc::Rc;

use crate::codec::limits::DEFAULT_MAX_PIXELS;
use crate::codec::options::ColourSpace;
use crate::codec::{ReadOptions, WriteOptions};
use crate::host::{Interp, is_tcl9};
use crate::pixels::parallel::Threads;

/// The version of Img to follow where the same call has two results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Img1,
    Img2,
}

pub struct Settings {
    /// Fixed by the first of Img's packages to be required.
    pub img: Cell<Option<Profile>>,
    /// Whether `img::gif` was required. If not, GIF behaves as Tk's own handler does.
    pub img_gif: Cell<bool>,
    /// Whether `img::ps` was required. If not, no outside program is ever started.
    pub img_ps: Cell<bool>,
    /// Whether `ferrotype` was required.
    pub extras: Cell<bool>,
    pub max_pixels: Cell<u64>,
    pub orient: Cell<bool>,
    /// `None` until it is set, since the default depends on what the script requires.
    pub colour_space: Cell<Option<ColourSpace>>,
    /// `None` until it is set or needed, since counting processors reads files.
    pub threads: Cell<Option<Threads>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            img: Cell::new(None),
            img_gif: Cell::new(false),
            img_ps: Cell::new(false),
            extras: Cell::new(false),
            max_pixels: Cell::new(DEFAULT_MAX_PIXELS),
            orient: Cell::new(false),
            colour_space: Cell::new(None),
            threads: Cell::new(None),
        }
    }
}

impl Settings {
    pub fn of(interp: &Interp) -> Rc<Self> {
        interp.state()
    }

    pub fn profile(&self) -> Profile {
        self.img.get().unwrap_or(Profile::Img2)
    }

    pub fn threads(&self) -> Threads {
        self.threads.get().unwrap_or_default()
    }

    /// Img ignores profiles, so its scripts get the stored values.
    pub fn colour_space(&self) -> ColourSpace {
        let usual = if self.img.get().is_some() { ColourSpace::Stored } else { ColourSpace::Srgb };
        self.colour_space.get().unwrap_or(usual)
    }

    /// Whether Tk's own handler for this format, and not Img's, is the one to imitate.
    pub fn follows_tk(&self, format: &str) -> bool {
        match format {
            "gif" => !self.img_gif.get(),
            _ => format == "svg",
        }
    }

    pub fn read_options(&self) -> ReadOptions {
        let clear = if self.profile() == Profile::Img1 { 0 } else { 0xff };
        ReadOptions {
            max_pixels: self.max_pixels.get(),
            threads: self.threads(),
            orient: self.orient.get(),
            colour_space: self.colour_space(),
            tk9: is_tcl9(),
            as_tk: self.img.get().is_none(),
            background: [clear, clear, clear, 0],
            ..ReadOptions::default()
        }
    }

    pub fn write_options(&self) -> WriteOptions {
        WriteOptions {
            threads: self.threads(),
            final_newline: self.profile() == Profile::Img1,
            as_tk: self.img.get().is_none(),
            interlace: self.img.get().is_some(),
            ..WriteOptions::default()
        }
    }
}
