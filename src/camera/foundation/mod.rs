//! Cameras on Windows, through Media Foundation.

mod api;
mod controls;
mod formats;
mod presence;
mod reader;

use std::path::PathBuf;
use std::{fs, io};

use windows::Win32::Media::MediaFoundation::*;
use windows::Win32::System::Com::CoTaskMemFree;
use windows::core::{GUID, HSTRING, IUnknown, Interface, PWSTR};

use self::api::{Api, Shared, in_apartment, made};
use self::reader::Reader;
use super::{Control, Device, Format, Listing, StartError, Stream};

fn text(camera: &IMFActivate, key: &GUID) -> Option<String> {
    let (mut string, mut len) = (PWSTR::null(), 0);
    // SAFETY: on success the string is terminated, and ours to free.
    unsafe {
        camera.GetAllocatedString(key, &mut string, &mut len).ok()?;
        let text = String::from_utf16_lossy(string.as_wide());
        CoTaskMemFree(Some(string.as_ptr().cast()));
        Some(text)
    }
}

fn listing(camera: &IMFActivate) -> Option<Listing> {
    Some(Listing {
        name: text(camera, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK)?,
        label: text(camera, &MF_DEVSOURCE_ATTRIBUTE_FRIENDLY_NAME).unwrap_or_default(),
    })
}

pub fn list() -> Vec<Listing> {
    presence::listen();
    in_apartment(|api| Ok(api.cameras()?.iter().filter_map(listing).collect())).unwrap_or_default()
}

/// Where frames come from.
enum Origin {
    SymbolicLink(String),
    /// A video that Media Foundation decodes, which takes the same path as a camera's frames.
    File(PathBuf),
}

impl Origin {
    fn source(&self, api: &Api) -> io::Result<IMFMediaSource> {
        match self {
            Self::SymbolicLink(link) => {
                let is_named = |camera: &IMFActivate| {
                    listing(camera).is_some_and(|known| known.name.eq_ignore_ascii_case(link))
                };
                let camera = api.cameras()?.into_iter().find(is_named);
                let camera = camera.ok_or_else(|| io::Error::other("no such camera"))?;
                // SAFETY: the object is live.
                Ok(unsafe { camera.ActivateObject() }?)
            }
            Self::File(path) => {
                let (resolver, path) = (api.resolver()?, HSTRING::from(path.as_path()));
                let (flags, mut kind) = (MF_RESOLUTION_MEDIASOURCE.0 as u32, MF_OBJECT_INVALID);
                // SAFETY: the path is terminated, and both outputs are ours.
                let object = made(|object| unsafe {
                    resolver.CreateObjectFromURL(&path, flags, None, &mut kind, object).into()
                })?;
                Ok(object.cast()?)
            }
        }
    }
}

/// Opens a camera by its symbolic link, or the video file that `media:PATH` names.
pub fn open(name: &str) -> io::Result<Box<dyn Device>> {
    presence::listen();
    let origin = match name.strip_prefix("media:") {
        Some(path) if fs::metadata(path)?.is_file() => Origin::File(std::path::absolute(path)?),
        Some(_) => return Err(io::Error::other("not a regular file")),
        None => Origin::SymbolicLink(name.into()),
    };
    let (idle, offered) = in_apartment(|api| {
        let reader = Reader::new(api, origin.source(api)?)?;
        let offered = reader.formats();
        Ok((Some(Shared(reader)), offered))
    })?;
    let (type_indices, formats) = offered.into_iter().unzip();
    Ok(Box::new(Camera { origin, idle, formats, type_indices }))
}

struct Camera {
    origin: Origin,
    /// For the controls; `None` only while being dropped. Each capture has a source of its own,
    /// whose end frees the camera for others and turns its light off.
    idle: Option<Shared<Reader>>,
    formats: Vec<Format>,
    /// Each format's place among the source's own types.
    type_indices: Vec<u32>,
}

impl Camera {
    fn with_source<R: Send>(
        &self,
        work: impl FnOnce(&IUnknown) -> io::Result<R> + Send,
    ) -> io::Result<R> {
        let idle = self.idle.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        in_apartment(move |_| work((&idle.0.source).into()))
    }
}

impl Device for Camera {
    fn formats(&self) -> &[Format] {
        &self.formats
    }

    fn start(&self, format: usize) -> Result<Box<dyn Stream>, StartError> {
        // First, so that a camera that goes while it is starting is not missed.
        let plug = match &self.origin {
            Origin::SymbolicLink(link) => Some(presence::Plug::new(link)),
            Origin::File(_) => None,
        };
        let started = in_apartment(|api| {
            let reader = Reader::new(api, self.origin.source(api)?)?;
            let layout = match reader.select(self.type_indices[format], self.formats[format]) {
                Ok(layout) => layout,
                Err(error) => return Ok(Err(StartError::Format(error))),
            };
            Ok(Ok(reader.start(layout, matches!(self.origin, Origin::File(_)))?))
        });
        let stream = started.map_err(StartError::Streaming)??;
        Ok(match plug {
            Some(plug) => plug.guard(stream),
            None => stream,
        })
    }

    fn controls(&self) -> Vec<Control> {
        self.with_source(|source| Ok(controls::list(source))).unwrap_or_default()
    }

    fn set_control(&self, id: u32, value: i64) -> io::Result<()> {
        self.with_source(|source| controls::set(source, id, value))
    }
}

impl Drop for Camera {
    fn drop(&mut self) {
        let idle = self.idle.take();
        let _ = in_apartment(move |_| {
            drop(idle);
            Ok(())
        });
    }
}
