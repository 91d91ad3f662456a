//! The parts of `linux/videodev2.h` that are used, under the header's own names.
//!
//! A test has the C compiler check every offset, size and number here against the real header.
#![allow(non_camel_case_types)]

use std::marker::PhantomData;

use libc::{c_long, c_ulong};

/// Plain integers, for which all zeros and any other bytes are valid.
pub trait Plain: Copy + Default {}

/// An ioctl whose argument points to a `T`.
pub struct Request<T>(pub libc::Ioctl, PhantomData<T>);

/// Declares structures. `= "path"` gives a field's name in C, where it lies within a union.
macro_rules! structures {
    ($($name:ident { $($field:ident $(= $path:literal)?: $type:ty,)* })*) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy, Default)]
            pub struct $name { $(pub $field: $type,)* }
            impl Plain for $name {}
        )*

        #[cfg(test)]
        fn layouts() -> Vec<(String, u64)> {
            let mut facts = Vec::new();
            $(
                let name = concat!("struct ", stringify!($name));
                facts.push((format!("sizeof({name})"), size_of::<$name>() as u64));
                $(
                    let path = [$($path,)? stringify!($field)][0];
                    if !path.starts_with('_') {
                        let offset = std::mem::offset_of!($name, $field) as u64;
                        facts.push((format!("offsetof({name}, {path})"), offset));
                        facts.push((format!("sizeof((({name} *)0)->{path})"), size_of::<$type>() as u64));
                    }
                )*
            )*
            facts
        }
    };
}

macro_rules! numbers {
    (
        requests { $($request:ident = $direction:ident($number:literal, $argument:ty);)* }
        $($name:ident = $value:expr;)*
    ) => {
        $(pub const $request: Request<$argument> =
            Request(libc::$direction::<$argument>(b'V' as u32, $number), PhantomData);)*
        $(pub const $name: u32 = $value;)*

        #[cfg(test)]
        fn numbers() -> Vec<(String, u64)> {
            let requests = [$((stringify!($request), $request.0 as u32),)*];
            let constants = [$((stringify!($name), $name),)*];
            let all = requests.into_iter().chain(constants);
            all.map(|(name, value)| (format!("(unsigned){name}"), value.into())).collect()
        }
    };
}

impl Plain for u32 {}

structures! {
    v4l2_capability {
        driver: [u8; 16], card: [u8; 32], bus_info: [u8; 32], version: u32,
        capabilities: u32, device_caps: u32, reserved: [u32; 3],
    }
    v4l2_fmtdesc {
        index: u32, kind = "type": u32, flags: u32, description: [u8; 32], pixelformat: u32,
        _reserved: [u32; 4],
    }
    v4l2_frmsizeenum {
        index: u32, pixel_format: u32, kind = "type": u32,
        // A width and a height; or least, greatest and step, first of widths and then of heights.
        sizes = "stepwise": [u32; 6],
        reserved: [u32; 2],
    }
    v4l2_frmivalenum {
        index: u32, pixel_format: u32, width: u32, height: u32, kind = "type": u32,
        // One fraction; or the least, the greatest and the step.
        intervals = "stepwise": [[u32; 2]; 3],
        reserved: [u32; 2],
    }
    v4l2_pix_format {
        width: u32, height: u32, pixelformat: u32, field: u32, bytesperline: u32, sizeimage: u32,
        colorspace: u32, private = "priv": u32, flags: u32, ycbcr_enc: u32, quantization: u32,
        xfer_func: u32,
    }
    v4l2_plane_pix_format { sizeimage: u32, bytesperline: u32, reserved: [u16; 6], }
    v4l2_pix_format_mplane {
        width: u32, height: u32, pixelformat: u32, field: u32, colorspace: u32,
        plane_fmt: [v4l2_plane_pix_format; 8], num_planes: u8, flags: u8, ycbcr_enc: u8,
        quantization: u8, xfer_func: u8, reserved: [u8; 7],
    }
    v4l2_format { kind = "type": u32, fmt: FormatUnion, }
    v4l2_streamparm {
        kind = "type": u32,
        capability = "parm.capture.capability": u32,
        capturemode = "parm.capture.capturemode": u32,
        timeperframe = "parm.capture.timeperframe": [u32; 2],
        _rest: [[u32; 23]; 2],
    }
    v4l2_requestbuffers { count: u32, kind = "type": u32, memory: u32, _rest: [u32; 2], }
    v4l2_plane { bytesused: u32, length: u32, m: Location, data_offset: u32, reserved: [u32; 11], }
    v4l2_buffer {
        index: u32, kind = "type": u32, bytesused: u32, flags: u32, field: u32,
        seconds = "timestamp.tv_sec": c_long, microseconds = "timestamp.tv_usec": c_long,
        timecode: [u32; 4], sequence: u32, memory: u32, m: Location, length: u32, reserved2: u32,
        request_fd: i32,
    }
    v4l2_queryctrl {
        id: u32, kind = "type": u32, name: [u8; 32], minimum: i32, maximum: i32, step: i32,
        default_value: i32, flags: u32, reserved: [u32; 2],
    }
    v4l2_querymenu { id: u32, index: u32, name: [u8; 32], reserved: u32, }
    v4l2_control { id: u32, value: i32, }
}

/// The union in `v4l2_format`. Some of its other members hold pointers, which align it.
#[repr(C)]
#[derive(Clone, Copy)]
pub union FormatUnion {
    pub pix: v4l2_pix_format,
    pub pix_mp: v4l2_pix_format_mplane,
    raw_data: [c_ulong; 200 / size_of::<c_ulong>()],
}

impl Default for FormatUnion {
    fn default() -> Self {
        Self { raw_data: [0; _] }
    }
}

/// The union that says where a buffer is: an offset to map, or the address of its planes.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct Location(pub usize);

impl Location {
    pub fn offset(self) -> u32 {
        let [a, b, c, d, ..] = self.0.to_ne_bytes();
        u32::from_ne_bytes([a, b, c, d])
    }
}

const USER_CLASS: u32 = 0x0098_0900;
const CAMERA_CLASS: u32 = 0x009a_0900;

numbers! {
    requests {
        VIDIOC_QUERYCAP = _IOR(0, v4l2_capability);
        VIDIOC_ENUM_FMT = _IOWR(2, v4l2_fmtdesc);
        VIDIOC_G_FMT = _IOWR(4, v4l2_format);
        VIDIOC_S_FMT = _IOWR(5, v4l2_format);
        VIDIOC_REQBUFS = _IOWR(8, v4l2_requestbuffers);
        VIDIOC_QUERYBUF = _IOWR(9, v4l2_buffer);
        VIDIOC_QBUF = _IOWR(15, v4l2_buffer);
        VIDIOC_DQBUF = _IOWR(17, v4l2_buffer);
        VIDIOC_STREAMON = _IOW(18, u32);
        VIDIOC_STREAMOFF = _IOW(19, u32);
        VIDIOC_G_PARM = _IOWR(21, v4l2_streamparm);
        VIDIOC_S_PARM = _IOWR(22, v4l2_streamparm);
        VIDIOC_G_CTRL = _IOWR(27, v4l2_control);
        VIDIOC_S_CTRL = _IOWR(28, v4l2_control);
        VIDIOC_QUERYCTRL = _IOWR(36, v4l2_queryctrl);
        VIDIOC_QUERYMENU = _IOWR(37, v4l2_querymenu);
        VIDIOC_ENUM_FRAMESIZES = _IOWR(74, v4l2_frmsizeenum);
        VIDIOC_ENUM_FRAMEINTERVALS = _IOWR(75, v4l2_frmivalenum);
    }
    V4L2_CAP_VIDEO_CAPTURE = 0x1;
    V4L2_CAP_VIDEO_CAPTURE_MPLANE = 0x1000;
    V4L2_CAP_VIDEO_M2M_MPLANE = 0x4000;
    V4L2_CAP_VIDEO_M2M = 0x8000;
    V4L2_CAP_STREAMING = 0x0400_0000;
    V4L2_CAP_IO_MC = 0x2000_0000;
    V4L2_CAP_DEVICE_CAPS = 0x8000_0000;
    V4L2_CAP_TIMEPERFRAME = 0x1000;
    V4L2_BUF_TYPE_VIDEO_CAPTURE = 1;
    V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE = 9;
    V4L2_BUF_FLAG_QUEUED = 0x2;
    V4L2_BUF_FLAG_DONE = 0x4;
    V4L2_BUF_FLAG_ERROR = 0x40;
    V4L2_BUF_FLAG_TIMESTAMP_MASK = 0xe000;
    V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC = 0x2000;
    V4L2_MEMORY_MMAP = 1;
    V4L2_FIELD_NONE = 1;
    V4L2_FRMSIZE_TYPE_DISCRETE = 1;
    V4L2_FRMIVAL_TYPE_DISCRETE = 1;
    V4L2_COLORSPACE_REC709 = 3;
    V4L2_COLORSPACE_JPEG = 7;
    V4L2_COLORSPACE_BT2020 = 10;
    V4L2_COLORSPACE_DCI_P3 = 12;
    V4L2_YCBCR_ENC_DEFAULT = 0;
    V4L2_YCBCR_ENC_709 = 2;
    V4L2_YCBCR_ENC_XV709 = 4;
    V4L2_YCBCR_ENC_BT2020 = 6;
    V4L2_QUANTIZATION_DEFAULT = 0;
    V4L2_QUANTIZATION_FULL_RANGE = 1;
    V4L2_CTRL_TYPE_INTEGER = 1;
    V4L2_CTRL_TYPE_BOOLEAN = 2;
    V4L2_CTRL_TYPE_MENU = 3;
    V4L2_CTRL_TYPE_BUTTON = 4;
    V4L2_CTRL_TYPE_INTEGER_MENU = 9;
    V4L2_CTRL_FLAG_DISABLED = 0x1;
    V4L2_CTRL_FLAG_READ_ONLY = 0x4;
    V4L2_CTRL_FLAG_INACTIVE = 0x10;
    V4L2_CTRL_FLAG_NEXT_CTRL = 0x8000_0000;
    V4L2_CID_AUTO_WHITE_BALANCE = USER_CLASS + 12;
    V4L2_CID_AUTOGAIN = USER_CLASS + 18;
    V4L2_CID_HUE_AUTO = USER_CLASS + 25;
    V4L2_CID_WHITE_BALANCE_TEMPERATURE = USER_CLASS + 26;
    V4L2_CID_AUTOBRIGHTNESS = USER_CLASS + 32;
    V4L2_CID_EXPOSURE_AUTO = CAMERA_CLASS + 1;
    V4L2_CID_EXPOSURE_ABSOLUTE = CAMERA_CLASS + 2;
    V4L2_CID_PAN_ABSOLUTE = CAMERA_CLASS + 8;
    V4L2_CID_TILT_ABSOLUTE = CAMERA_CLASS + 9;
    V4L2_CID_FOCUS_ABSOLUTE = CAMERA_CLASS + 10;
    V4L2_CID_FOCUS_AUTO = CAMERA_CLASS + 12;
    V4L2_CID_ZOOM_ABSOLUTE = CAMERA_CLASS + 13;
    V4L2_CID_IRIS_ABSOLUTE = CAMERA_CLASS + 17;
    V4L2_EXPOSURE_AUTO = 0;
    V4L2_EXPOSURE_MANUAL = 1;
    V4L2_EXPOSURE_SHUTTER_PRIORITY = 2;
    V4L2_EXPOSURE_APERTURE_PRIORITY = 3;
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::process::{Command, Stdio};

    #[test]
    fn matches_the_kernel_header() {
        let mut program = String::from("#include <stddef.h>\n#include <linux/videodev2.h>\n");
        for (expression, value) in super::layouts().into_iter().chain(super::numbers()) {
            program += &format!("_Static_assert({expression} == {value}u, \"{expression}\");\n");
        }
        let mut compiler = Command::new("cc")
            .args(["-fsyntax-only", "-x", "c", "-"])
            .stdin(Stdio::piped())
            .spawn()
            .expect("a C compiler");
        compiler.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
        assert!(compiler.wait().unwrap().success());
    }
}
