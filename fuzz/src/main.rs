//! Every fuzz target, in one program so that the library is linked once. `FUZZ_TARGET` picks one:
//! the name of a format, `avi` or `options`.
#![no_main]

mod dice;
mod options;
mod picture;
mod scarce;
mod seeds;

use std::env;
use std::path::Path;
use std::sync::LazyLock;

use ferrotype::camera::avi;
use ferrotype::codec::Format;
use ferrotype::pixels::parallel::Threads;

/// Small, so that the time goes into parsing and not into filling pixels.
const MAX_PIXELS: u64 = 1 << 15;

static TARGET: LazyLock<String> =
    LazyLock::new(|| env::var("FUZZ_TARGET").expect("FUZZ_TARGET names no target"));

/// Makes a panic fatal, unless it is another crate's own: those become Tcl errors.
fn abort_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let file = panic.location().map_or("", |place| place.file());
        // bytemuck panics only for its caller's mistakes.
        if !file.contains("/registry/") || file.contains("/bytemuck") {
            eprintln!("{panic}\n{}", std::backtrace::Backtrace::force_capture());
            std::process::abort();
        }
    }));
}

fn start() {
    if *TARGET == "options" {
        // Loading the library replaces the panic hook, so it comes first.
        options::run(b"");
    }
    abort_on_panic();
    if let Some(folder) = env::var_os("FUZZ_CORPUS") {
        seeds::write(&TARGET, Path::new(&folder));
    }
}

libfuzzer_sys::fuzz_target!(init: start(), |data: &[u8]| {
    let _ = std::panic::catch_unwind(|| match TARGET.as_str() {
        "avi" => drop(avi::decode_all(data, MAX_PIXELS)),
        "options" => options::run(data),
        name => {
            let format = Format::named(name).expect("there is no such target");
            picture::run(format, data, MAX_PIXELS, Threads::ONE);
        }
    });
});
