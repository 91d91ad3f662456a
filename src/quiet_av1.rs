//! Settings for the AV1 decoder under which it prints nothing.
//!
//! `rusty_av1d` logs damage to stderr, and only its C interface, where a panic aborts, can turn
//! that off. So the private field is cleared here. `Cargo.toml` pins the version that this mirrors.

use rusty_av1d::Settings;

/// The crate's `Rav1dLogger`.
#[expect(dead_code, reason = "only the layout is used")]
enum Logger {
    Callback(Option<std::ptr::NonNull<()>>, Option<extern "C" fn()>),
    Stdout,
    Stderr,
}

/// The crate's `Rav1dSettings`, which is `repr(C)` and the only field of [`Settings`].
#[repr(C)]
struct Mirror {
    threads_and_delay: [u16; 2],
    grain_point_and_layers: [u8; 3],
    frame_size_limit: u32,
    allocator: [usize; 3],
    logger: Option<Logger>,
    switches: [u8; 4],
}

const _: () = assert!(size_of::<Mirror>() == size_of::<Settings>());
const _: () = assert!(align_of::<Mirror>() == align_of::<Settings>());

pub fn settings() -> Settings {
    let mut settings = Settings::new();
    let mirror = (&raw mut settings).cast::<Mirror>();
    // SAFETY: the two types have the same fields in the same order, and the logger owns nothing.
    let logger = unsafe { &mut (*mirror).logger };
    if matches!(logger, Some(Logger::Stderr)) {
        *logger = None;
    }
    settings
}
