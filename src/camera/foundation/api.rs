//! Media Foundation's functions, found at run time: the N and Server editions of Windows lack them.
//!
//! Only interfaces and constants may come from the `windows` crate. A call of one of its `MF`
//! functions would keep the whole library from loading on such a system.

use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::OnceLock;
use std::{io, panic, thread};

use libloading::os::windows::{LOAD_LIBRARY_SEARCH_SYSTEM32, Library};
use windows::Win32::Media::MediaFoundation::*;
use windows::Win32::System::Com::{CoIncrementMTAUsage, CoTaskMemFree};
use windows::core::{HRESULT, Interface};

type Startup = unsafe extern "system" fn(version: u32, flags: u32) -> HRESULT;
type CreateAttributes = unsafe extern "system" fn(*mut Option<IMFAttributes>, u32) -> HRESULT;
type CreateResolver = unsafe extern "system" fn(*mut Option<IMFSourceResolver>) -> HRESULT;
type EnumDevices =
    unsafe extern "system" fn(*mut c_void, *mut *mut Option<IMFActivate>, *mut u32) -> HRESULT;
type CreateReader =
    unsafe extern "system" fn(*mut c_void, *mut c_void, *mut Option<IMFSourceReader>) -> HRESULT;

pub struct Api {
    create_attributes: CreateAttributes,
    create_resolver: CreateResolver,
    enum_devices: EnumDevices,
    create_reader: CreateReader,
}

/// An object that is only ever used within the multithreaded apartment.
pub struct Shared<T>(pub T);

// SAFETY: COM lets every thread of that apartment use its objects. They are made and used only
// within `in_apartment` and by the capture thread, which joins no other apartment.
unsafe impl<T> Send for Shared<T> {}
// SAFETY: as above. The objects do their own locking, and only one thread at a time has a reference.
unsafe impl<T> Sync for Shared<T> {}

/// Runs `work` in the multithreaded apartment, as Media Foundation asks.
///
/// That takes another thread, since Tk has put its own in a single-threaded one. A thread that
/// joins none is in the multithreaded apartment for as long as that exists.
pub fn in_apartment<R: Send>(work: impl FnOnce(&Api) -> io::Result<R> + Send) -> io::Result<R> {
    static API: OnceLock<Result<Api, String>> = OnceLock::new();
    let run = || match API.get_or_init(|| Api::load().map_err(|error| error.to_string())) {
        Ok(api) => work(api),
        Err(cause) => Err(io::Error::other(format!("Media Foundation is not available: {cause}"))),
    };
    thread::scope(|scope| {
        let outcome = thread::Builder::new().spawn_scoped(scope, run)?.join();
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// # Safety
/// `F` is the type of the function that the system's `library` exports as `name`.
unsafe fn function<F: Copy>(library: &str, name: &str) -> io::Result<F> {
    // SAFETY: only the system's own folder is searched, and the library is never unloaded.
    let found = unsafe {
        Library::load_with_flags(library, LOAD_LIBRARY_SEARCH_SYSTEM32)
            .and_then(|library| ManuallyDrop::new(library).get::<F>(name))
    };
    found.map(|symbol| *symbol).map_err(|_| io::Error::other(format!("no {name} in {library}")))
}

/// The object that a function leaves in its output argument.
pub fn made<T>(make: impl FnOnce(&mut Option<T>) -> HRESULT) -> io::Result<T> {
    let mut object = None;
    make(&mut object).ok()?;
    object.ok_or_else(|| io::Error::other("Media Foundation gave no object"))
}

impl Api {
    /// The apartment and the platform stay up until the process ends.
    fn load() -> io::Result<Self> {
        // SAFETY: the types are those of mfapi.h, mfidl.h and mfreadwrite.h.
        unsafe {
            let api = Self {
                create_attributes: function("mfplat.dll", "MFCreateAttributes")?,
                create_resolver: function("mfplat.dll", "MFCreateSourceResolver")?,
                enum_devices: function("mf.dll", "MFEnumDeviceSources")?,
                create_reader: function("mfreadwrite.dll", "MFCreateSourceReaderFromMediaSource")?,
            };
            CoIncrementMTAUsage()?;
            function::<Startup>("mfplat.dll", "MFStartup")?(MF_VERSION, MFSTARTUP_NOSOCKET).ok()?;
            Ok(api)
        }
    }

    fn attributes(&self) -> io::Result<IMFAttributes> {
        // SAFETY: an optional interface has the layout of a pointer, here and below.
        made(|object| unsafe { (self.create_attributes)(object, 1) })
    }

    pub fn resolver(&self) -> io::Result<IMFSourceResolver> {
        // SAFETY: as above.
        made(|object| unsafe { (self.create_resolver)(object) })
    }

    /// A reader that answers through `callback`, and shuts the source down when it is released.
    pub fn reader(
        &self,
        source: &IMFMediaSource,
        callback: &IMFSourceReaderCallback,
    ) -> io::Result<IMFSourceReader> {
        let attributes = self.attributes()?;
        // SAFETY: the objects are live, and the callees take references of their own.
        unsafe {
            attributes.SetUnknown(&MF_SOURCE_READER_ASYNC_CALLBACK, callback)?;
            made(|object| (self.create_reader)(source.as_raw(), attributes.as_raw(), object))
        }
    }

    pub fn cameras(&self) -> io::Result<Vec<IMFActivate>> {
        let attributes = self.attributes()?;
        let (mut array, mut count) = (std::ptr::null_mut(), 0);
        // SAFETY: the array, which may be null if it is empty, and one reference to each of its
        // `count` objects become ours.
        unsafe {
            let kind = &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_GUID;
            attributes.SetGUID(&MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE, kind)?;
            (self.enum_devices)(attributes.as_raw(), &mut array, &mut count).ok()?;
            let cameras = (0..count as usize).filter_map(|index| array.add(index).read()).collect();
            CoTaskMemFree(Some(array.cast()));
            Ok(cameras)
        }
    }
}
