//! Tcl channels and file names.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io::{self, SeekFrom};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::path::PathBuf;
use std::ptr::{self, NonNull};

use crate::host::sys::tcl::*;
use crate::host::sys::{sized, types};
use crate::host::{Interp, Obj, Result, text};
use crate::pixels::memory;

/// The most that one call reads or writes, so that lengths fit in an `int`.
const CHUNK: usize = 1 << 20;

/// A channel that someone keeps open for as long as it is borrowed.
pub struct Channel(NonNull<std::ffi::c_void>);

impl Channel {
    /// # Safety
    /// `raw` is null, or a channel of this thread that stays open while the result is used.
    pub(in crate::host) unsafe fn from_raw(raw: types::Token) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }

    fn raw(&self) -> types::Token {
        self.0.as_ptr()
    }

    /// Writes text to Tcl's `stdout`, if there is one.
    pub fn print(text: &str) {
        let text = Obj::from(text);
        // SAFETY: the standard channel is open, or null.
        unsafe {
            if let Some(stdout) = Self::from_raw(Tcl_GetStdChannel(types::STDOUT))
                && sized!(Tcl_WriteObj::<Size>(stdout.raw(), text.raw()) >= 0)
            {
                Tcl_Flush(stdout.raw());
            }
        }
    }

    pub fn is_writable(&self) -> bool {
        // SAFETY: the channel is open, here and in every block below.
        unsafe { Tcl_GetChannelMode(self.raw()) & types::WRITABLE != 0 }
    }

    /// Whether a transformation has been pushed onto it.
    pub fn is_stacked(&self) -> bool {
        // SAFETY: as above.
        unsafe { !Tcl_GetStackedChannel(Tcl_GetTopChannel(self.raw())).is_null() }
    }

    /// `fconfigure`, for one option.
    pub fn configure(&self, interp: &Interp, option: &str, value: &str) -> Result<()> {
        let (option, value) = (text::to_c(option), text::to_c(value));
        // SAFETY: as above.
        interp.check(unsafe {
            Tcl_SetChannelOption(interp.raw(), self.raw(), option.as_ptr(), value.as_ptr())
        })
    }

    /// Reads the rest of a blocking, binary channel. `name` is for the error message.
    pub fn read_to_end(&self, interp: &Interp, name: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            let want = bytes.len().clamp(1 << 14, CHUNK);
            memory::reserve(&mut bytes, want)?;
            let spare = bytes.spare_capacity_mut().as_mut_ptr().cast();
            // SAFETY: there is room for `want` bytes.
            let count =
                unsafe { sized!(usize::try_from(Tcl_Read(self.raw(), spare, want as Size)).ok()) };
            match count {
                Some(0) => return Ok(bytes),
                // SAFETY: Tcl has filled that many.
                Some(count) => unsafe { bytes.set_len(bytes.len() + count) },
                None => return Err(interp.posix_error(&format!("error reading \"{name}\""))),
            }
        }
    }

    /// Writes bytes. A non-blocking channel keeps what it cannot send: see [`Self::buffered`].
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(CHUNK).try_for_each(|chunk| {
            // SAFETY: Tcl reads only the chunk.
            outcome(unsafe {
                sized!(Tcl_Write(self.raw(), chunk.as_ptr(), chunk.len() as Size) >= 0)
            })
        })
    }

    pub fn flush(&self) -> io::Result<()> {
        // SAFETY: the channel is open.
        outcome(unsafe { Tcl_Flush(self.raw()) } == types::OK)
    }

    /// How many written bytes Tcl still holds.
    pub fn buffered(&self) -> usize {
        // SAFETY: the channel is open.
        usize::try_from(unsafe { Tcl_OutputBuffered(self.raw()) }).unwrap_or(0)
    }

    pub fn seek(&self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence): (i64, c_int) = match to {
            SeekFrom::Start(offset) => (offset as i64, 0),
            SeekFrom::Current(offset) => (offset, 1),
            SeekFrom::End(offset) => (offset, 2),
        };
        // SAFETY: the channel is open.
        let position = unsafe { Tcl_Seek(self.raw(), offset, whence) };
        outcome(position >= 0).map(|()| position as u64)
    }

    /// A duplicate of the system's file under a plain `file` channel, which any thread may use.
    ///
    /// It shares the channel's position, but not what Tcl has buffered.
    pub fn system_file(&self) -> Option<File> {
        let direction = if self.is_writable() { types::WRITABLE } else { types::READABLE };
        let mut handle = ptr::null_mut();
        // SAFETY: a channel type begins with its name. The handle is open while it is borrowed.
        unsafe {
            if self.is_stacked()
                || CStr::from_ptr(*Tcl_GetChannelType(self.raw())) != c"file"
                || Tcl_GetChannelHandle(self.raw(), direction, &mut handle) != types::OK
            {
                return None;
            }
            #[cfg(unix)]
            let borrowed = std::os::fd::BorrowedFd::borrow_raw(handle as usize as c_int);
            #[cfg(windows)]
            let borrowed = std::os::windows::io::BorrowedHandle::borrow_raw(handle);
            borrowed.try_clone_to_owned().ok().map(File::from)
        }
    }
}

/// Tcl reports the cause of a failed transfer in `errno`.
fn outcome(succeeded: bool) -> io::Result<()> {
    match succeeded {
        true => Ok(()),
        false if cfg!(unix) => Err(io::Error::last_os_error()),
        false => Err(io::Error::other("input/output error")),
    }
}

/// A channel that we keep open. It closes when neither we nor any interpreter has it.
pub struct OwnedChannel(Channel);

impl OwnedChannel {
    fn hold(interp: &Interp, raw: types::Token) -> Result<Self> {
        // SAFETY: `raw` is null or open; registering with no interpreter adds a reference.
        unsafe {
            let channel = Channel::from_raw(raw).ok_or_else(|| interp.take_error())?;
            Tcl_RegisterChannel(ptr::null_mut(), raw);
            Ok(Self(channel))
        }
    }

    /// Opens a file of any of Tcl's file systems, in binary. `mode` is as for `open`.
    pub fn open(interp: &Interp, path: &str, mode: &CStr) -> Result<Self> {
        let path = Obj::from(path);
        // SAFETY: all are live.
        let raw = unsafe { Tcl_FSOpenFileChannel(interp.raw(), path.raw(), mode.as_ptr(), 0o666) };
        let channel = Self::hold(interp, raw)?;
        channel.configure(interp, "-translation", "binary")?;
        Ok(channel)
    }

    /// Shares one of the interpreter's channels.
    pub fn named(interp: &Interp, name: &str) -> Result<Self> {
        let name = text::to_c(name);
        // SAFETY: all are live.
        Self::hold(interp, unsafe { Tcl_GetChannel(interp.raw(), name.as_ptr(), ptr::null_mut()) })
    }

    /// Takes the channel away from the interpreter's scripts.
    pub fn detach(&self, interp: &Interp) -> Result<()> {
        // SAFETY: our own reference keeps the channel open.
        interp.check(unsafe { Tcl_UnregisterChannel(interp.raw(), self.raw()) })
    }

    /// Lets go, and reports a failure to write what was buffered.
    pub fn close(self) -> io::Result<()> {
        let this = ManuallyDrop::new(self);
        // SAFETY: this gives up the reference that `hold` took.
        outcome(unsafe { Tcl_UnregisterChannel(ptr::null_mut(), this.raw()) } == types::OK)
    }
}

impl Deref for OwnedChannel {
    type Target = Channel;

    fn deref(&self) -> &Channel {
        &self.0
    }
}

impl Drop for OwnedChannel {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `hold` took.
        unsafe { Tcl_UnregisterChannel(ptr::null_mut(), self.raw()) };
    }
}

/// The system's name for a Tcl file name; `None` if it lies in a virtual file system.
pub fn native_path(name: &str) -> Option<PathBuf> {
    let name = Obj::from(name);
    // SAFETY: Tcl returns null or a terminated string, which lives as long as `name`.
    unsafe {
        let native = NonNull::new(Tcl_FSGetNativePath(name.raw()).cast_mut())?.as_ptr();
        #[cfg(unix)]
        let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(
            CStr::from_ptr(native.cast()).to_bytes(),
        );
        #[cfg(windows)]
        let path = <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(
            windows::core::PCWSTR(native.cast()).as_wide(),
        );
        Some(PathBuf::from(path))
    }
}
