//! The subcommands that open, set up and run a device.

use std::io;
use std::rc::Rc;
use std::sync::Arc;

use super::camera::{Camera, Geometry};
use super::errors::error;
use super::session::Session;
use crate::camera::{self, Format, Setting};
use crate::host::{Interp, Obj, Result, native_path};

pub fn list(_: &Interp, _: &Session, _: &[Obj]) -> Result<Obj> {
    Ok(Obj::list(camera::list().into_iter().flat_map(|listing| [listing.name, listing.label])))
}

pub fn open(interp: &Interp, session: &Session, args: &[Obj]) -> Result<Obj> {
    let name = args[0].to_string();
    let device = match name.strip_prefix("file:").map(native_path) {
        Some(Some(path)) => camera::open_file(&path),
        Some(None) => Err(io::Error::other("not a file of the native file system")),
        None => camera::open(&name),
    };
    let action = format!("error while opening \"{name}\"");
    let device = device.map_err(|cause| interp.system_error(&action, &cause))?;
    Ok(session.add(device, name, args[1].to_string()).into())
}

pub fn close(_: &Interp, session: &Session, args: &[Obj]) -> Result<Obj> {
    session.close(&session.camera(&args[0])?);
    Ok(Obj::empty())
}

pub fn info(_: &Interp, session: &Session, args: &[Obj]) -> Result<Obj> {
    let Some(id) = args.first() else {
        return Ok(Obj::list(session.cameras().iter().map(|camera| camera.id.as_str())));
    };
    let camera = session.camera(id)?;
    Ok(Obj::list([camera.name.as_str(), camera.callback.as_str()]))
}

pub fn start(interp: &Interp, camera: &Rc<Camera>, _: &[Obj]) -> Result<Obj> {
    camera.start(interp).map(|()| Obj::empty())
}

pub fn stop(_: &Interp, camera: &Rc<Camera>, _: &[Obj]) -> Result<Obj> {
    camera.stop();
    Ok(Obj::empty())
}

pub fn state(_: &Interp, camera: &Rc<Camera>, _: &[Obj]) -> Result<Obj> {
    Ok(if camera.is_capturing() { "capture" } else { "stopped" }.into())
}

pub fn failure(interp: &Interp, camera: &Rc<Camera>, _: &[Obj]) -> Result<Obj> {
    let worded = |cause: Arc<io::Error>| interp.system_error("error capturing", &cause).message;
    Ok(camera.feed.failure().map(worded).unwrap_or_default().into())
}

fn describe(format: &Format) -> Obj {
    Obj::dict([
        ("frame-size", format!("{}x{}", format.width, format.height).into()),
        ("frame-rate", format.rate().into()),
        ("frame-rate-values", format.rate().into()),
        ("mjpeg", (format.encoding == camera::Encoding::Jpeg).into()),
        ("fourcc", String::from_utf8_lossy(&format.fourcc).trim_end().into()),
    ])
}

pub fn list_formats(_: &Interp, camera: &Rc<Camera>, _: &[Obj]) -> Result<Obj> {
    Ok(Obj::dict(camera.formats.iter().map(describe).enumerate()))
}

pub fn format(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    let Some(number) = args.first() else {
        return Ok(camera.format_index().into());
    };
    let number = number.to_i64(interp)?;
    let index = usize::try_from(number).ok().filter(|&index| index < camera.formats.len());
    let index = index.ok_or_else(|| error(format_args!("format {number} not found"), "FORMAT"))?;
    if camera.is_capturing() {
        return Err(error("capture still running", "STATE"));
    }
    camera.set_format(index);
    Ok(Obj::empty())
}

pub fn mirror(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    let geometry = camera.geometry();
    let [x, y] = args else {
        return Ok(Obj::list([geometry.mirror_x, geometry.mirror_y]));
    };
    let (mirror_x, mirror_y) = (x.to_bool(interp)?, y.to_bool(interp)?);
    camera.set_geometry(Geometry { mirror_x, mirror_y, ..geometry });
    Ok(Obj::empty())
}

pub fn orientation(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    let Some(degrees) = args.first() else {
        return Ok((90 * camera.geometry().quarter_turns).into());
    };
    camera.set_geometry(camera.geometry().turned(degrees.to_i64(interp)?));
    Ok(Obj::empty())
}

pub fn parameters(interp: &Interp, camera: &Rc<Camera>, args: &[Obj]) -> Result<Obj> {
    let device = camera.device()?;
    for [key, value] in args.as_chunks().0 {
        let (integer, boolean) = (value.to_i64(interp).ok(), value.to_bool(interp).ok());
        let setting = Setting { text: value.to_string(), integer, boolean };
        camera::set_parameter(&*device, &key.to_string(), &setting)
            .map_err(|cause| interp.system_error(&format!("error setting \"{key}\""), &cause))?;
    }
    Ok(Obj::list(camera::parameters(&*device).into_iter().flat_map(<[String; 2]>::from)))
}
