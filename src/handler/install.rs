//! Switching formats on, and giving Tk their handlers.

use super::bridge::{Named, Sniffer};
use super::colour_list::ColourList;
use super::registry::{self, ALIASES, AUTO, first_use};
use super::window::Window;
use crate::codec::{FORMATS, Format};
use crate::host::format::{Media, register};
use crate::host::{Tk, is_tcl9};

/// Whether a format needs Tk 9's newer calling convention, the one with metadata.
///
/// Tk asks every old-style handler first, so to get ahead of its ppm and svg, ours are old-style.
fn is_version3(format: &Format) -> bool {
    is_tcl9() && !matches!(format.name, "ppm" | "svg")
}

fn add_name(tk: Tk<'_>, name: &'static str, format: &Format) {
    if first_use(name) {
        register::<Named>(tk, name, is_version3(format), Media::FilesAndData);
    }
}

pub fn format(tk: Tk<'_>, format: &'static Format) {
    // No `-format` begins with this name, so Tk calls the handler only when there is none.
    const SNIFFER: &str = "\u{1}ferrotype";
    if first_use(SNIFFER) {
        register::<Sniffer>(tk, SNIFFER, false, Media::FilesAndData);
        if is_tcl9() {
            register::<Sniffer>(tk, SNIFFER, true, Media::FilesAndData);
        }
    }
    add_name(tk, format.name, format);
    registry::enable(format);
}

pub fn window(tk: Tk<'_>) {
    if first_use("window") {
        register::<Window>(tk, "window", false, Media::DataOnly);
    }
}

/// The names and formats that go beyond Img.
pub fn extras(tk: Tk<'_>) {
    FORMATS.iter().filter(|each| !each.runs_program()).for_each(|each| format(tk, each));
    for &(alias, name) in ALIASES {
        Format::named(name).into_iter().for_each(|format| add_name(tk, alias, format));
    }
    if first_use(AUTO) {
        register::<Named>(tk, AUTO, is_tcl9(), Media::FilesAndData);
    }
    if !is_tcl9() && first_use("default") {
        register::<ColourList>(tk, "default", false, Media::DataOnly);
    }
}
