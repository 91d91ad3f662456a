//! The system calls on a video device. All of this back end's unsafe code is here.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::time::Duration;

use super::abi::*;

/// An open device that captures video.
pub struct Node {
    file: File,
    /// Which of the two buffer types for capture it uses.
    pub kind: u32,
    pub needs_pipeline: bool,
    pub card: String,
}

/// The text in a fixed field, up to the first zero.
pub fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or(field)).into_owned()
}

impl Node {
    pub fn open(path: &str) -> io::Result<Self> {
        let not_a_camera = || io::Error::other("not a video capture device");
        if !std::fs::metadata(path)?.file_type().is_char_device() {
            return Err(not_a_camera());
        }
        let flags = libc::O_NONBLOCK | libc::O_NOCTTY;
        let file = File::options().read(true).write(true).custom_flags(flags).open(path)?;
        let node = Self { file, kind: 0, needs_pipeline: false, card: String::new() };
        let about = node.call(VIDIOC_QUERYCAP, Default::default()).map_err(|_| not_a_camera())?;
        // The other field also counts the device's other nodes, such as the one for metadata.
        let own = about.capabilities & V4L2_CAP_DEVICE_CAPS != 0;
        let has = |flags| (if own { about.device_caps } else { about.capabilities }) & flags != 0;
        // Such a node is one end of an image processor, and sends nothing until a pipeline is set up.
        let needs_pipeline = has(V4L2_CAP_IO_MC);
        if !has(V4L2_CAP_STREAMING) || has(V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE) {
            return Err(not_a_camera());
        }
        let kind = match (has(V4L2_CAP_VIDEO_CAPTURE), has(V4L2_CAP_VIDEO_CAPTURE_MPLANE)) {
            (true, _) => V4L2_BUF_TYPE_VIDEO_CAPTURE,
            (_, true) => V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE,
            _ => return Err(not_a_camera()),
        };
        Ok(Self { kind, needs_pipeline, card: text(&about.card), ..node })
    }

    fn is_multiplanar(&self) -> bool {
        self.kind == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
    }

    /// Makes a request, and returns its argument as the driver left it.
    ///
    /// Requests about a buffer, whose argument can hold an address, go through [`Self::buffer`].
    pub fn call<T: Plain>(&self, request: Request<T>, mut argument: T) -> io::Result<T> {
        loop {
            // SAFETY: the request's number holds the size of `T`, which is all that the kernel
            // reads and writes here, and any bytes are a valid `T`.
            if unsafe { libc::ioctl(self.file.as_raw_fd(), request.0, &raw mut argument) } >= 0 {
                return Ok(argument);
            }
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
    }

    /// Makes a request about a buffer of one plane, and answers alike for both buffer types.
    pub fn buffer(
        &self,
        request: Request<v4l2_buffer>,
        index: u32,
    ) -> io::Result<(v4l2_buffer, v4l2_plane)> {
        let mut buffer =
            v4l2_buffer { index, kind: self.kind, memory: V4L2_MEMORY_MMAP, ..Default::default() };
        let mut plane = v4l2_plane::default();
        if self.is_multiplanar() {
            // The kernel writes to the one plane, which outlives the call.
            (buffer.m, buffer.length) = (Location((&raw mut plane).expose_provenance()), 1);
        }
        let buffer = self.call(request, buffer)?;
        if !self.is_multiplanar() {
            (plane.bytesused, plane.length, plane.m) = (buffer.bytesused, buffer.length, buffer.m);
        }
        Ok((buffer, plane))
    }

    /// Gets or sets the format, and answers alike for both buffer types.
    pub fn format(
        &self,
        request: Request<v4l2_format>,
        pix: v4l2_pix_format,
    ) -> io::Result<v4l2_pix_format> {
        let mut format = v4l2_format { kind: self.kind, ..Default::default() };
        if !self.is_multiplanar() {
            format.fmt.pix = pix;
            // SAFETY: the union began as zeros, and any bytes are valid in each of its members.
            return self.call(request, format).map(|format| unsafe { format.fmt.pix });
        }
        let v4l2_pix_format { width, height, pixelformat, field, .. } = pix;
        format.fmt.pix_mp =
            v4l2_pix_format_mplane { width, height, pixelformat, field, ..Default::default() };
        // SAFETY: as above.
        let answer = unsafe { self.call(request, format)?.fmt.pix_mp };
        Ok(v4l2_pix_format {
            width: answer.width,
            height: answer.height,
            pixelformat: answer.pixelformat,
            bytesperline: answer.plane_fmt[0].bytesperline,
            colorspace: answer.colorspace,
            ycbcr_enc: answer.ycbcr_enc.into(),
            quantization: answer.quantization.into(),
            ..pix
        })
    }

    /// Waits for a frame or a failure. `None` if neither came; else whether it is a failure.
    pub fn poll(&self, patience: Duration) -> Option<bool> {
        let mut entry =
            libc::pollfd { fd: self.file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        let milliseconds = patience.as_millis().try_into().unwrap_or(libc::c_int::MAX);
        // SAFETY: the pointer is to one entry, as the count says.
        let ready = unsafe { libc::poll(&raw mut entry, 1, milliseconds) };
        (ready > 0).then_some(entry.revents & libc::POLLIN == 0)
    }

    /// Maps the buffer with this index.
    pub fn map(&self, index: u32) -> io::Result<Mapping> {
        let (_, plane) = self.buffer(VIDIOC_QUERYBUF, index)?;
        let (len, offset) = (plane.length as usize, plane.m.offset() as libc::off_t);
        // Some drivers refuse a mapping that cannot be written to.
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let fd = self.file.as_raw_fd();
        // SAFETY: the kernel chooses the address, so no memory in use is replaced.
        let start =
            unsafe { libc::mmap(std::ptr::null_mut(), len, access, libc::MAP_SHARED, fd, offset) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Mapping { start, len })
    }

    /// Takes a filled buffer from the driver, lends its bytes to `read`, and gives it back.
    ///
    /// `mappings` are this node's buffers, in order.
    pub fn with_filled_buffer<R>(
        &self,
        mappings: &mut [Mapping],
        read: impl FnOnce(&v4l2_buffer, &[u8]) -> Option<R>,
    ) -> io::Result<Option<R>> {
        let (buffer, plane) = self.buffer(VIDIOC_DQBUF, 0)?;
        let result = mappings.get(buffer.index as usize).and_then(|mapping| {
            // SAFETY: the mapping stays valid even if the device is unplugged, and the driver does
            // not write to a buffer between its being dequeued and queued.
            let all =
                unsafe { std::slice::from_raw_parts(mapping.start.cast::<u8>(), mapping.len) };
            read(
                &buffer,
                all.get(plane.data_offset as usize..all.len().min(plane.bytesused as usize))?,
            )
        });
        self.buffer(VIDIOC_QBUF, buffer.index)?;
        Ok(result)
    }
}

/// One of the driver's buffers, in our address space.
pub struct Mapping {
    start: *mut c_void,
    len: usize,
}

// SAFETY: a mapping belongs to the process, not to a thread.
unsafe impl Send for Mapping {}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is exactly what `map` mapped, and nothing borrows it any more.
        unsafe { libc::munmap(self.start, self.len) };
    }
}
