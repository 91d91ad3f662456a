// The packages' names and versions. The build script includes this too, for the package index.

/// Above any release of Img 1.4, so that Tcl prefers ours to one that is installed.
const IMG1_VERSION: &str = "1.4.99";
const IMG2_VERSION: &str = "2.99";
/// On 8.6 an alpha number makes 1.4 the choice of a script that asks for no version.
const IMG2_VERSION_ON_8: &str = "2.99a0";

const WMF_VERSION: &str = "0.99";

/// The formats that have an `img::` package here but not in Img.
const NEW_FORMATS: &[&str] =
    &["avif", "dds", "exr", "hdr", "heic", "icns", "jp2", "jxl", "psd", "qoi", "svg", "webp"];

/// The C libraries that Img offers as packages, with their versions in 1.4 and 2.0.
const HELPERS: &[(&str, [&str; 2])] = &[
    ("zlibtcl", ["1.2.13", "1.3.1"]),
    ("pngtcl", ["1.6.38", "1.6.44"]),
    ("jpegtcl", ["9.5.0", "9.6.0"]),
    ("tifftcl", ["4.4.0", "4.7.0"]),
];

/// The `img::` packages that Img has.
const IMG_PACKAGES: &[&str] = &[
    "base", "bmp", "dted", "flir", "gif", "ico", "jpeg", "pcx", "pixmap", "png", "ppm", "ps", "raw",
    "sgi", "sun", "tga", "tiff", "window", "xbm", "xpm",
];

fn img2_version(tcl9: bool) -> &'static str {
    if tcl9 { IMG2_VERSION } else { IMG2_VERSION_ON_8 }
}

/// Every package and version on offer.
fn packages(tcl9: bool) -> Vec<(String, &'static str)> {
    let parts = IMG_PACKAGES.iter().chain(NEW_FORMATS).map(|part| format!("img::{part}"));
    let img = parts.chain(["Img".into()]).map(|name| (name, [IMG1_VERSION, img2_version(tcl9)]));
    let helpers = HELPERS.iter().map(|&(name, versions)| (name.into(), versions));
    let twofold = img.chain(helpers).flat_map(|(name, versions)| versions.map(|version| (name.clone(), version)));
    twofold.chain([("ferrotype".into(), env!("CARGO_PKG_VERSION")), ("tclwmf".into(), WMF_VERSION)]).collect()
}
