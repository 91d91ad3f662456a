//! Capturing through buffers that the driver fills and we map.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{io, thread};

use super::abi::*;
use super::node::{Mapping, Node};
use crate::camera::{Frame, Layout, Stream};

/// Enough for the driver to carry on while our thread waits for a processor.
const BUFFER_COUNT: u32 = 4;

/// `EIO` can be a passing fault, such as a lost signal. This many in a row, a `patience` apart, are not.
const MOST_FAULTS: u32 = 40;

pub struct Streaming {
    node: Arc<Node>,
    layout: Layout,
    mappings: Vec<Mapping>,
    began: Instant,
    faults: u32,
}

impl Streaming {
    pub fn start(node: Arc<Node>, layout: Layout) -> io::Result<Self> {
        let count = request_buffers(&node, BUFFER_COUNT)?;
        let mut stream =
            Self { node, layout, mappings: Vec::new(), began: Instant::now(), faults: 0 };
        for index in 0..count {
            stream.mappings.push(stream.node.map(index)?);
            stream.node.buffer(VIDIOC_QBUF, index)?;
        }
        stream.node.call(VIDIOC_STREAMON, stream.node.kind)?;
        Ok(stream)
    }

    /// A driver may give up a buffer along with `EIO`, and not say which.
    fn requeue(&self) {
        for index in 0..self.mappings.len() as u32 {
            let with_driver = V4L2_BUF_FLAG_QUEUED | V4L2_BUF_FLAG_DONE;
            let state = self.node.buffer(VIDIOC_QUERYBUF, index);
            if state.is_ok_and(|(buffer, _)| buffer.flags & with_driver == 0) {
                // If this fails, so will the next request for a frame.
                let _ = self.node.buffer(VIDIOC_QBUF, index);
            }
        }
    }
}

/// Returns how many the driver granted.
fn request_buffers(node: &Node, count: u32) -> io::Result<u32> {
    let (kind, memory) = (node.kind, V4L2_MEMORY_MMAP);
    let request = v4l2_requestbuffers { count, kind, memory, ..Default::default() };
    Ok(node.call(VIDIOC_REQBUFS, request)?.count)
}

/// When the driver says that a frame was taken, if its clock can be trusted.
fn timestamp(buffer: &v4l2_buffer) -> Option<Duration> {
    if buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC {
        return None;
    }
    Duration::from_secs(buffer.seconds.try_into().ok()?)
        .checked_add(Duration::from_micros(buffer.microseconds.try_into().ok()?))
}

impl Stream for Streaming {
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        let Some(failed) = self.node.poll(patience) else {
            return Ok(None);
        };
        let frame = self.node.with_filled_buffer(&mut self.mappings, |buffer, bytes| {
            if buffer.flags & V4L2_BUF_FLAG_ERROR != 0 {
                return None;
            }
            self.layout.frame(bytes, timestamp(buffer).unwrap_or_else(|| self.began.elapsed()))
        });
        match frame {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock && !failed => Ok(None),
            Err(error) if error.raw_os_error() == Some(libc::EIO) && self.faults < MOST_FAULTS => {
                self.faults += 1;
                self.requeue();
                thread::park_timeout(patience);
                Ok(None)
            }
            other => other.inspect(|_| self.faults = 0),
        }
    }
}

impl Drop for Streaming {
    fn drop(&mut self) {
        // Both requests fail if the device is gone, and then there is nothing to release.
        let _ = self.node.call(VIDIOC_STREAMOFF, self.node.kind);
        // Until its buffers are unmapped and freed, the device takes no other format or user.
        self.mappings.clear();
        let _ = request_buffers(&self.node, 0);
    }
}
