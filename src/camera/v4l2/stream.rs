//! Capturing through buffers that the driver fills and we map.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::abi::*;
use super::node::{Mapping, Node};
use crate::camera::{Frame, Layout, Stream};

/// Enough for the driver to carry on while our thread waits for a processor.
const BUFFER_COUNT: u32 = 4;

pub struct Streaming {
    node: Arc<Node>,
    layout: Layout,
    mappings: Vec<Mapping>,
    began: Instant,
}

impl Streaming {
    pub fn start(node: Arc<Node>, layout: Layout) -> io::Result<Self> {
        let count = request_buffers(&node, BUFFER_COUNT)?;
        let mut stream = Self { node, layout, mappings: Vec::new(), began: Instant::now() };
        for index in 0..count {
            stream.mappings.push(stream.node.map(index)?);
            stream.node.buffer(VIDIOC_QBUF, index)?;
        }
        stream.node.call(VIDIOC_STREAMON, stream.node.kind)?;
        Ok(stream)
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
            other => other,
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
