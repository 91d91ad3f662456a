//! The text of `-format` and of `-data`, in an interpreter that has no Tk. Neither is evaluated.

use std::ffi::{c_char, c_void};

use ferrotype::codec::FORMATS;
use ferrotype::handler::base64::{Lines, from_base64, to_base64};
use ferrotype::handler::options::{Direction, parse};
use ferrotype::handler::{Profile, Settings};
use ferrotype::host::{Obj, entry_point};
use ferrotype::pixels::parallel::Threads;

#[link(name = "tcl8.6")]
unsafe extern "C" {
    fn Tcl_FindExecutable(program: *const c_char);
    fn Tcl_CreateInterp() -> *mut c_void;
}

thread_local! {
    // SAFETY: this is how a program that embeds Tcl starts it.
    static INTERP: *mut c_void = unsafe {
        Tcl_FindExecutable(std::ptr::null());
        Tcl_CreateInterp()
    };
}

pub fn run(data: &[u8]) {
    let _ = from_base64(data);

    let text = String::from_utf8_lossy(data);
    let name = text.split(' ').next();
    let mut names = FORMATS.iter().map(|format| format.name);
    let format = names.find(|format| Some(*format) == name).unwrap_or("window");
    // SAFETY: the interpreter is this thread's, and is never deleted.
    unsafe {
        entry_point(INTERP.with(|interp| interp.cast()), |interp| {
            let encoded = to_base64(data, Lines { len: 8, ended: true }, Threads::ONE);
            let decoded = encoded.and_then(|text| text.with_data(from_base64)?);
            assert_eq!(decoded.expect("there is memory").unwrap_or_default(), data);
            let (value, settings) = (Obj::from(&*text), Settings::default());
            for profile in [None, Some(Profile::Img1), Some(Profile::Img2)] {
                settings.img.set(profile);
                settings.img_gif.set(profile == Some(Profile::Img1));
                settings.extras.set(profile != Some(Profile::Img1));
                for direction in [Direction::Read, Direction::Write] {
                    let _ = parse(interp, &settings, format, direction, Some(&value));
                }
            }
            Ok(())
        });
    }
}
