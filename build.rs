//! Writes `pkgIndex.tcl` beside the library, and sets how that is linked.

use std::path::Path;
use std::{env, fs};

include!("src/package_list.rs");

fn package_lines(tcl9: bool) -> String {
    packages(tcl9).iter().map(|(name, version)| format!("\n            {name} {version}")).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=pkgIndex.tcl.in");
    let library = match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "windows" => "ferrotype.dll",
        "macos" => "libferrotype.dylib",
        _ => "libferrotype.so",
    };
    if library.ends_with(".so") {
        // Tcl_Finalize unloads extensions, while a thread of ours may still be running.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    let index = fs::read_to_string("pkgIndex.tcl.in")?
        .replace("@LIBRARY@", library)
        .replace("@PACKAGES_8@", &package_lines(false))
        .replace("@PACKAGES_9@", &package_lines(true));
    // OUT_DIR is PROFILE/build/PACKAGE/out, and Cargo puts the library in PROFILE.
    let out_dir = env::var("OUT_DIR")?;
    let profile_dir = Path::new(&out_dir).ancestors().nth(3).ok_or("OUT_DIR is too shallow")?;
    Ok(fs::write(profile_dir.join("pkgIndex.tcl"), index)?)
}
