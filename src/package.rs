//! The packages, and the functions by which `load` reaches them.
//!
//! `load` can pass no argument and runs an entry point once an interpreter, so it only makes the
//! command [`LOADER`]. The package index calls that with a package's name and version.

use std::ffi::c_int;

use crate::codec::Format;
use crate::handler::{Profile, Settings, install, registry};
use crate::host::sys::types;
use crate::host::{Command, Error, Interp, Obj, Result, Tk, entry_point, is_tcl9, wrong_args};
use crate::{command, photo};

include!("package_list.rs");

const LOADER: &str = "::ferrotype::provide";

/// What `package require Img` loads, in Img's order. Img 2.0 leaves out gif and ps.
const IMG_PARTS: &[&str] = &[
    "window", "tga", "ico", "pcx", "sgi", "sun", "xbm", "xpm", "ps", "jpeg", "png", "tiff", "bmp",
    "ppm", "gif", "pixmap",
];

/// Provides a package unless a script or another library has.
fn provide_once(interp: &Interp, package: &str, version: &str) -> Result<()> {
    let present = interp.call(&["package", "provide", package])?;
    if present.with_str(str::is_empty) { interp.provide(package, version) } else { Ok(()) }
}

fn enable(tk: Tk<'_>, name: &str) -> Result<&'static Format> {
    let missing = || {
        Error::new(
            format_args!("this build of Ferrotype has no {name} format"),
            &["FERROTYPE", "UNSUPPORTED"],
        )
    };
    Format::named(name).ok_or_else(missing).inspect(|format| install::format(tk, format))
}

/// Switches on what `img::PART` stands for, and provides the packages that it brings along.
fn load_part(tk: Tk<'_>, settings: &Settings, part: &str) -> Result<()> {
    match part {
        "base" => {}
        "window" => install::window(tk),
        "pixmap" => command::pixmap::install(tk)?,
        _ => {
            let format = enable(tk, part)?;
            // Tk's last resort is the newest writer, and on Tk 9 the newest of Img's old style.
            let outranked = is_tcl9()
                && settings.profile() == Profile::Img2
                && ["bmp", "ico", "jpeg", "pcx", "png", "tiff"].contains(&part);
            if format.writable && !outranked && !NEW_FORMATS.contains(&part) {
                registry::set_fallback(format);
            }
        }
    }
    match part {
        "gif" => settings.img_gif.set(true),
        "ps" => enable(tk, "pdf").map(|_| settings.img_ps.set(true))?,
        _ => {}
    }
    let helpers: &[&str] = match part {
        "png" => &["zlibtcl", "pngtcl"],
        "jpeg" => &["jpegtcl"],
        "tiff" => &["zlibtcl", "jpegtcl", "tifftcl"],
        _ => &[],
    };
    let column = usize::from(settings.profile() == Profile::Img2);
    let mut helpers = HELPERS.iter().filter(|(name, _)| helpers.contains(name));
    helpers.try_for_each(|(name, versions)| provide_once(tk.interp, name, versions[column]))
}

fn load_img(interp: &Interp, package: &str, version: &str) -> Result<()> {
    let tk = Tk::require(interp)?;
    photo::install(tk)?;
    let settings = Settings::of(interp);
    let asked = if version.starts_with("1.") { Profile::Img1 } else { Profile::Img2 };
    // A format that Img never had says nothing about which Img a script was written for.
    if !package.strip_prefix("img::").is_some_and(|part| NEW_FORMATS.contains(&part)) {
        settings.img.set(settings.img.get().or(Some(asked)));
    }
    let profile = settings.profile();
    let own_version = if profile == Profile::Img1 { IMG1_VERSION } else { img2_version(is_tcl9()) };
    if package != "img::base" && settings.img.get().is_some() {
        provide_once(interp, "img::base", own_version)?;
    }
    if let Some(part) = package.strip_prefix("img::") {
        return load_part(tk, &settings, part);
    }
    for part in
        IMG_PARTS.iter().filter(|part| profile == Profile::Img1 || !["gif", "ps"].contains(part))
    {
        load_part(tk, &settings, part)?;
        provide_once(interp, &format!("img::{part}"), own_version)?;
    }
    // Under 2.0 GIF is Tk's own affair, and ours acts as Tk's does, only faster.
    enable(tk, "gif").map(drop)
}

fn load_ferrotype(interp: &Interp) -> Result<()> {
    const HOOK: &str = "::ferrotype::attach";
    Settings::of(interp).extras.set(true);
    command::ferrotype::install(interp);
    fn attach(tk: Tk<'_>) -> Result<()> {
        install::extras(tk);
        photo::install(tk)
    }
    if let Some(tk) = Tk::find(interp)? {
        return attach(tk);
    }
    // Loading Tk would open a window, so wait for it. It sets this variable once it is ready.
    Command::create(interp, HOOK, |interp, _| {
        // An error here would keep Tk from starting. Our commands report it when they are used.
        let _ = Tk::present(interp).map(attach);
        Ok(Obj::empty())
    });
    interp.call(&["trace", "add", "variable", "::tk_library", "write", HOOK]).map(drop)
}

fn load(interp: &Interp, words: &[Obj]) -> Result<Obj> {
    let [_, package, version] = words else {
        return Err(wrong_args(&words[..1], "package version"));
    };
    let (package, version) = (package.to_string(), version.to_string());
    match package.as_str() {
        "ferrotype" => load_ferrotype(interp)?,
        "tclwmf" if interp.is_safe() => {
            return Err(Error::new(
                "can't use a camera in a safe interpreter",
                &["FERROTYPE", "SAFE"],
            ));
        }
        "tclwmf" => command::wmf::install(interp)?,
        name if name == "Img" || name.starts_with("img::") => load_img(interp, name, &version)?,
        _ => {}
    }
    interp.provide(&package, &version).map(|()| Obj::empty())
}

/// The entry point for `load`.
///
/// # Safety
/// `interp` is a live interpreter of this thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Ferrotype_Init(interp: *mut types::Interp) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        entry_point(interp, |interp| {
            Command::create(interp, LOADER, load);
            // An interpreter that got the library by `load` alone may have no package index.
            packages(is_tcl9()).iter().try_for_each(|(name, version)| {
                if interp.call(&["package", "ifneeded", name, version])?.with_str(str::is_empty) {
                    let script = Obj::list([LOADER, name, version]).to_string();
                    interp.call(&["package", "ifneeded", name, version, &script])?;
                }
                Ok(())
            })
        })
    }
}

/// The same for a safe interpreter. Whatever reaches outside it checks for one when it is used.
///
/// # Safety
/// As for [`Ferrotype_Init`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Ferrotype_SafeInit(interp: *mut types::Interp) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { Ferrotype_Init(interp) }
}
