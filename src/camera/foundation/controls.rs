//! A camera's controls, which DirectShow's two interfaces give alike.

use std::io;

use windows::Win32::Media::DirectShow::*;
use windows::Win32::Media::MediaFoundation::IMFMediaSource;
use windows::core::{Interface, Result};

use crate::camera::{Control, ControlKind};

/// Both interfaces use these flags.
const AUTO: i32 = CameraControl_Flags_Auto.0;
const MANUAL: i32 = CameraControl_Flags_Manual.0;

#[derive(Clone, Copy)]
enum Property {
    Picture(VideoProcAmpProperty),
    Lens(CameraControlProperty),
}

use Property::{Lens, Picture};

/// A control's id is twice its place here, plus 1 for the switch of its automatic mode.
const PROPERTIES: [(&str, Property); 17] = [
    ("brightness", Picture(VideoProcAmp_Brightness)),
    ("contrast", Picture(VideoProcAmp_Contrast)),
    ("hue", Picture(VideoProcAmp_Hue)),
    ("saturation", Picture(VideoProcAmp_Saturation)),
    ("sharpness", Picture(VideoProcAmp_Sharpness)),
    ("gamma", Picture(VideoProcAmp_Gamma)),
    ("color-enable", Picture(VideoProcAmp_ColorEnable)),
    ("white-balance", Picture(VideoProcAmp_WhiteBalance)),
    ("backlight-compensation", Picture(VideoProcAmp_BacklightCompensation)),
    ("gain", Picture(VideoProcAmp_Gain)),
    ("pan", Lens(CameraControl_Pan)),
    ("tilt", Lens(CameraControl_Tilt)),
    ("roll", Lens(CameraControl_Roll)),
    ("zoom", Lens(CameraControl_Zoom)),
    ("exposure", Lens(CameraControl_Exposure)),
    ("iris", Lens(CameraControl_Iris)),
    ("focus", Lens(CameraControl_Focus)),
];

/// Calls the method of this name on the property's own interface.
macro_rules! call {
    ($source:expr, $property:expr, $method:ident($($argument:expr),*)) => {
        // SAFETY: the interface is live, and each pointer is to an integer of the caller's.
        unsafe {
            match $property {
                Picture(id) => $source.cast::<IAMVideoProcAmp>()?.$method(id.0, $($argument),*),
                Lens(id) => $source.cast::<IAMCameraControl>()?.$method(id.0, $($argument),*),
            }
        }
    };
}

/// The value, and the mode that is in force.
fn get(source: &IMFMediaSource, property: Property) -> Result<(i32, i32)> {
    let (mut value, mut mode) = (0, 0);
    call!(source, property, Get(&mut value, &mut mode))?;
    Ok((value, mode))
}

/// The range, and the modes that there are.
fn range(source: &IMFMediaSource, property: Property) -> Result<(ControlKind, i32)> {
    let [mut least, mut most, mut step, mut usual, mut modes] = [0; 5];
    call!(source, property, GetRange(&mut least, &mut most, &mut step, &mut usual, &mut modes))?;
    let [minimum, maximum, step, default] = [least, most, step, usual].map(i64::from);
    Ok((ControlKind::Integer { minimum, maximum, step, default }, modes))
}

pub fn list(source: &IMFMediaSource) -> Vec<Control> {
    let mut controls = Vec::new();
    for (id, (key, property)) in (0..).step_by(2).zip(PROPERTIES) {
        let (Ok((kind, modes)), Ok((value, mode))) =
            (range(source, property), get(source, property))
        else {
            continue;
        };
        let control = |id, key, kind, value| Control { id, key, kind, value, settable: true };
        controls.push(control(id, key.into(), kind, Some(value.into())));
        if modes & AUTO != 0 {
            let automatic = Some((mode & AUTO != 0).into());
            controls.push(control(id + 1, format!("{key}-auto"), ControlKind::Boolean, automatic));
        }
    }
    controls
}

/// Setting a value turns the automatic mode off, without which it would have no effect.
pub fn set(source: &IMFMediaSource, id: u32, value: i64) -> io::Result<()> {
    let &(_, property) = PROPERTIES.get(id as usize / 2).ok_or(io::ErrorKind::NotFound)?;
    let (value, mode) = match id % 2 {
        0 => (value.try_into().map_err(|_| io::ErrorKind::InvalidInput)?, MANUAL),
        _ => (get(source, property)?.0, if value != 0 { AUTO } else { MANUAL }),
    };
    Ok(call!(source, property, Set(value, mode))?)
}
