//! Listing a device's formats, and choosing one.

use std::io;

use super::abi::*;
use super::node::Node;
use crate::camera::{Encoding, Format, Layout};
use crate::pixels::yuv::{Colours, Matrix};

/// Ends an enumeration that a faulty driver would not.
const MAX_ENTRIES: u32 = 256;

/// What is offered, besides the largest, of a device that takes any size within a range.
const USUAL_SIZES: [(u32, u32); 4] = [(320, 240), (640, 480), (1280, 720), (1920, 1080)];

/// The same for rates, besides the highest.
const USUAL_RATES: [u32; 3] = [30, 15, 5];

fn enumerate<T>(entry: impl Fn(u32) -> io::Result<T>) -> impl Iterator<Item = T> {
    (0..MAX_ENTRIES).map_while(move |index| entry(index).ok())
}

pub fn list(node: &Node) -> Vec<Format> {
    let mut formats = Vec::new();
    let describe = |index| {
        node.call(VIDIOC_ENUM_FMT, v4l2_fmtdesc { index, kind: node.kind, ..Default::default() })
    };
    for code in enumerate(describe).map(|description| description.pixelformat) {
        let fourcc = code.to_le_bytes();
        if Encoding::from_fourcc(fourcc).is_none() {
            continue;
        }
        for size in sizes(node, code) {
            let intervals = intervals(node, code, size).into_iter();
            formats.extend(intervals.filter_map(|interval| Format::new(fourcc, size, interval)));
        }
    }
    formats
}

fn sizes(node: &Node, pixel_format: u32) -> Vec<(u32, u32)> {
    let mut sizes = Vec::new();
    for entry in enumerate(|index| {
        let query = v4l2_frmsizeenum { index, pixel_format, ..Default::default() };
        node.call(VIDIOC_ENUM_FRAMESIZES, query)
    }) {
        if entry.kind == V4L2_FRMSIZE_TYPE_DISCRETE {
            sizes.push((entry.sizes[0], entry.sizes[1]));
            continue;
        }
        let (widths, heights) = entry.sizes.split_at(3);
        let fits = |side: u32, range: &[u32]| {
            (range[0]..=range[1]).contains(&side)
                && (side - range[0]).is_multiple_of(range[2].max(1))
        };
        sizes.extend(
            USUAL_SIZES.iter().filter(|size| fits(size.0, widths) && fits(size.1, heights)),
        );
        sizes.push((widths[1], heights[1]));
        sizes.dedup();
    }
    // A capture card has just the size of its signal.
    if sizes.is_empty() {
        let current = node.format(VIDIOC_G_FMT, Default::default());
        sizes.extend(current.map(|pix| (pix.width, pix.height)));
    }
    sizes
}

fn intervals(node: &Node, pixel_format: u32, (width, height): (u32, u32)) -> Vec<(u32, u32)> {
    let mut intervals = Vec::new();
    for entry in enumerate(|index| {
        let query = v4l2_frmivalenum { index, pixel_format, width, height, ..Default::default() };
        node.call(VIDIOC_ENUM_FRAMEINTERVALS, query)
    }) {
        let [shortest, longest, _] = entry.intervals;
        intervals.push(shortest.into());
        if entry.kind != V4L2_FRMIVAL_TYPE_DISCRETE {
            let rate = |[seconds, frames]: [u32; 2]| f64::from(frames) / f64::from(seconds);
            let within = |&usual: &u32| (rate(longest)..rate(shortest)).contains(&usual.into());
            intervals.extend(USUAL_RATES.into_iter().filter(within).map(|usual| (1, usual)));
        }
    }
    if intervals.is_empty() {
        intervals.push(timing(node).map_or((0, 0), |timing| timing.timeperframe.into()));
    }
    intervals
}

fn timing(node: &Node) -> io::Result<v4l2_streamparm> {
    node.call(VIDIOC_G_PARM, v4l2_streamparm { kind: node.kind, ..Default::default() })
}

/// Sets the device to a format, and says how its buffers will be laid out.
pub fn select(node: &Node, format: Format) -> io::Result<Layout> {
    let (width, height) = (format.width as u32, format.height as u32);
    let pixelformat = u32::from_le_bytes(format.fourcc);
    let wanted = v4l2_pix_format {
        width,
        height,
        pixelformat,
        field: V4L2_FIELD_NONE,
        ..Default::default()
    };
    // A driver does not refuse a format: it answers with the nearest that it has.
    let pix = node.format(VIDIOC_S_FMT, wanted)?;
    if (pix.width, pix.height, pix.pixelformat) != (width, height, pixelformat) {
        let name = pix.pixelformat.to_le_bytes();
        let (name, width, height) = (name.escape_ascii(), pix.width, pix.height);
        return Err(io::Error::other(format!("the driver chose {width}x{height} {name} instead")));
    }
    if let Ok(timing) = timing(node)
        && timing.capability & V4L2_CAP_TIMEPERFRAME != 0
        && format.frame_time().is_some()
    {
        node.call(
            VIDIOC_S_PARM,
            v4l2_streamparm { timeperframe: format.interval.into(), ..timing },
        )?;
    }
    Ok(Layout {
        format,
        stride: pix.bytesperline as usize,
        bottom_up: false,
        colours: colours(&pix),
    })
}

/// Resolves the defaults as the header's `V4L2_MAP_*_DEFAULT` macros do.
fn colours(pix: &v4l2_pix_format) -> Colours {
    let matrix = match (pix.ycbcr_enc, pix.colorspace) {
        (V4L2_YCBCR_ENC_709 | V4L2_YCBCR_ENC_XV709, _)
        | (V4L2_YCBCR_ENC_DEFAULT, V4L2_COLORSPACE_REC709 | V4L2_COLORSPACE_DCI_P3) => {
            Matrix::Bt709
        }
        (V4L2_YCBCR_ENC_BT2020, _) | (V4L2_YCBCR_ENC_DEFAULT, V4L2_COLORSPACE_BT2020) => {
            Matrix::Bt2020
        }
        _ => Matrix::Bt601,
    };
    let full_range = matches!(
        (pix.quantization, pix.colorspace),
        (V4L2_QUANTIZATION_FULL_RANGE, _) | (V4L2_QUANTIZATION_DEFAULT, V4L2_COLORSPACE_JPEG)
    );
    Colours { matrix, full_range }
}
