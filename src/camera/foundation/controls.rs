//! A camera's controls, which DirectShow's two interfaces give alike.

use std::io;

use windows::Win32::Media::DirectShow::*;
use windows::core::{IUnknown, Interface, Result};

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
fn get(source: &IUnknown, property: Property) -> Result<(i32, i32)> {
    let (mut value, mut mode) = (0, 0);
    call!(source, property, Get(&mut value, &mut mode))?;
    Ok((value, mode))
}

/// The range, and the modes that there are.
fn range(source: &IUnknown, property: Property) -> Result<(ControlKind, i32)> {
    let [mut least, mut most, mut step, mut usual, mut modes] = [0; 5];
    call!(source, property, GetRange(&mut least, &mut most, &mut step, &mut usual, &mut modes))?;
    let [minimum, maximum, step, default] = [least, most, step, usual].map(i64::from);
    Ok((ControlKind::Integer { minimum, maximum, step, default }, modes))
}

pub fn list(source: &IUnknown) -> Vec<Control> {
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
pub fn set(source: &IUnknown, id: u32, value: i64) -> io::Result<()> {
    let &(_, property) = PROPERTIES.get(id as usize / 2).ok_or(io::ErrorKind::NotFound)?;
    let (value, mode) = match id % 2 {
        0 => (value.try_into().map_err(|_| io::ErrorKind::InvalidInput)?, MANUAL),
        _ => (get(source, property)?.0, if value != 0 { AUTO } else { MANUAL }),
    };
    Ok(call!(source, property, Set(value, mode))?)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use windows::core::implement;

    use super::*;

    /// A camera with just a focus, from 0 to 250 in steps of 5, that can be automatic.
    #[implement(IAMCameraControl)]
    struct Focus(Cell<(i32, i32)>);

    /// Fills the outputs of a call about the focus, and refuses one about any other property.
    fn answer<const N: usize>(property: i32, to: [*mut i32; N], values: [i32; N]) -> Result<()> {
        if property != CameraControl_Focus.0 {
            return Err(E_PROP_ID_UNSUPPORTED.into());
        }
        // SAFETY: the interface promises valid pointers.
        to.into_iter().zip(values).for_each(|(to, value)| unsafe { to.write(value) });
        Ok(())
    }

    impl IAMCameraControl_Impl for Focus_Impl {
        fn GetRange(
            &self,
            property: i32,
            min: *mut i32,
            max: *mut i32,
            step: *mut i32,
            default: *mut i32,
            modes: *mut i32,
        ) -> Result<()> {
            answer(property, [min, max, step, default, modes], [0, 250, 5, 100, AUTO | MANUAL])
        }

        fn Set(&self, property: i32, value: i32, mode: i32) -> Result<()> {
            answer(property, [], []).map(|()| self.0.set((value, mode)))
        }

        fn Get(&self, property: i32, value: *mut i32, mode: *mut i32) -> Result<()> {
            answer(property, [value, mode], self.0.get().into())
        }
    }

    #[test]
    fn a_property_is_a_value_and_a_switch() {
        let camera: IUnknown = Focus(Cell::new((100, AUTO))).into();
        let values =
            || list(&camera).iter().filter_map(|control| control.value).collect::<Vec<_>>();
        let [focus, auto] = &list(&camera)[..] else { panic!("two controls were expected") };
        assert_eq!([&focus.key, &auto.key], ["focus", "focus-auto"]);
        assert_eq!(
            focus.kind,
            ControlKind::Integer { minimum: 0, maximum: 250, step: 5, default: 100 }
        );
        assert_eq!(values(), [100, 1]);
        set(&camera, focus.id, 35).unwrap();
        assert_eq!(values(), [35, 0]);
        set(&camera, auto.id, 1).unwrap();
        assert_eq!(values(), [35, 1]);
        assert!(set(&camera, focus.id, 1 << 40).is_err() && set(&camera, 0, 1).is_err());
    }
}
