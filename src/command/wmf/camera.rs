//! One open device, as scripts see it.
//!
//! A callback or a reflected channel can run any subcommand, so no borrow is held across either.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::errors::error;
use super::recording::Recording;
use crate::camera::{Capture, Device, Feed, Format, Notify, StartError};
use crate::host::{Interp, Obj, Result};
use crate::pixels::Orientation;

/// A turn and a mirroring, in the terms of the command.
#[derive(Clone, Copy, Default)]
pub struct Geometry {
    /// Counter-clockwise.
    pub quarter_turns: i64,
    /// About the X axis, so that top and bottom swap.
    pub mirror_x: bool,
    pub mirror_y: bool,
}

impl Geometry {
    /// With the quarter turn that is nearest to this angle.
    pub fn turned(self, degrees: i64) -> Self {
        Self { quarter_turns: (degrees.rem_euclid(360) + 45) / 90 % 4, ..self }
    }

    pub fn orientation(self) -> Orientation {
        Orientation::counter_clockwise(self.quarter_turns).then_flip(self.mirror_y, self.mirror_x)
    }
}

pub struct Camera {
    pub id: String,
    pub name: String,
    pub callback: String,
    pub feed: Feed,
    pub notify: Notify,
    /// `None` once closed. A callback under way keeps the camera, but not the device.
    device: RefCell<Option<Rc<dyn Device>>>,
    pub formats: Vec<Format>,
    format: Cell<usize>,
    geometry: Cell<Geometry>,
    capture: RefCell<Option<Capture>>,
    recording: RefCell<Option<Rc<Recording>>>,
    in_callback: Cell<bool>,
}

impl Camera {
    pub fn new(
        id: String,
        name: String,
        callback: String,
        device: Box<dyn Device>,
        notify: Notify,
    ) -> Self {
        Self {
            id,
            name,
            callback,
            feed: Feed::default(),
            notify,
            formats: device.formats().to_vec(),
            device: RefCell::new(Some(device.into())),
            format: Cell::new(0),
            geometry: Cell::default(),
            capture: RefCell::default(),
            recording: RefCell::default(),
            in_callback: Cell::new(false),
        }
    }

    pub fn device(&self) -> Result<Rc<dyn Device>> {
        self.device.borrow().clone().ok_or_else(|| error("the device was closed", "DEVICE"))
    }

    pub fn format_index(&self) -> usize {
        self.format.get()
    }

    pub fn format(&self) -> Format {
        self.formats[self.format.get()]
    }

    pub fn set_format(&self, index: usize) {
        self.stop();
        self.feed.forget_picture();
        self.format.set(index);
        self.set_recording(None);
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry.get()
    }

    pub fn set_geometry(&self, geometry: Geometry) {
        self.geometry.set(geometry);
        self.feed.set_orientation(geometry.orientation());
    }

    pub fn is_capturing(&self) -> bool {
        self.capture.borrow().is_some() && !self.feed.is_lost()
    }

    pub fn start(&self, interp: &Interp) -> Result<()> {
        if self.is_capturing() {
            return Ok(());
        }
        self.stop();
        let failure = |error| match error {
            StartError::Format(cause) => interp.system_error("error setting format", &cause),
            StartError::Streaming(cause) => interp.system_error("error starting streaming", &cause),
        };
        let stream = self.device()?.start(self.format.get()).map_err(failure)?;
        // First, so that the recording misses no frame.
        self.set_paused(false);
        let capture = Capture::start(stream, &self.feed, &self.notify);
        self.capture.replace(Some(capture.map_err(StartError::Streaming).map_err(failure)?));
        Ok(())
    }

    pub fn stop(&self) {
        if self.capture.take().is_some() {
            self.recording().iter().for_each(|recording| recording.recorder.interrupt());
        }
    }

    pub fn close(&self) {
        self.stop();
        self.device.take();
        self.set_recording(None);
    }

    pub fn recording(&self) -> Option<Rc<Recording>> {
        self.recording.borrow().clone()
    }

    /// Finishes any earlier recording.
    pub fn set_recording(&self, recording: Option<Recording>) {
        self.feed.set_tap(recording.as_ref().and_then(Recording::tap));
        self.recording.replace(recording.map(Rc::new));
    }

    /// Sets whether the script has paused the recording.
    pub fn set_paused(&self, paused: bool) {
        if let Some(recording) = self.recording() {
            recording.paused.set(paused);
            self.feed.set_tap(recording.tap());
            if paused {
                recording.recorder.interrupt();
            }
        }
    }

    pub fn pump_recording(&self) {
        if let Some(recording) = self.recording() {
            recording.recorder.pump();
        }
    }

    /// Calls back if there is a new frame or the device is lost, and says whether it did.
    pub fn announce(&self, interp: &Interp) -> bool {
        let state = if self.in_callback.get() {
            return false;
        } else if self.feed.is_lost() {
            self.stop();
            "stopped"
        } else if self.feed.take_fresh() {
            "capture"
        } else {
            return false;
        };
        if self.callback.is_empty() {
            return false;
        }
        let words = [self.id.as_str(), state].map(Obj::from);
        self.in_callback.set(true);
        if !interp.callback(&self.callback, &words, "wmf event handler") {
            self.stop();
        }
        self.in_callback.set(false);
        true
    }
}
