//! What a media type says of its frames.

use windows::Win32::Media::MediaFoundation::*;
use windows::core::GUID;

use crate::camera::{Encoding, Format, Layout};
use crate::pixels::yuv::{Colours, Matrix};

/// The subtypes that are numbered as in Direct3D. The others begin with their FourCC.
const NUMBERED: [(GUID, Encoding); 4] = [
    (MFVideoFormat_RGB24, Encoding::Bgr),
    (MFVideoFormat_RGB32, Encoding::Bgrx),
    (MFVideoFormat_ARGB32, Encoding::Bgrx),
    (MFVideoFormat_L8, Encoding::Grey),
];

/// `None` if frames of this type cannot be converted.
pub fn layout(media: &IMFMediaType) -> Option<Layout> {
    // SAFETY: the object is live and the keys are valid, here and below.
    let subtype = unsafe { media.GetGUID(&MF_MT_SUBTYPE) }.ok()?;
    // SAFETY: as above.
    let number = |key| unsafe { media.GetUINT32(key) }.ok().map(u32::cast_signed);
    // SAFETY: as above.
    let pair = |key| unsafe { media.GetUINT64(key) }.ok().map(|n| ((n >> 32) as u32, n as u32));

    let fourcc = match NUMBERED.iter().find(|(known, _)| *known == subtype) {
        Some((_, encoding)) => encoding.fourcc(),
        None if GUID { data1: 0, ..subtype } == MFVideoFormat_Base => subtype.data1.to_le_bytes(),
        None => return None,
    };
    let (frames, seconds) = pair(&MF_MT_FRAME_RATE).unwrap_or_default();
    let format = Format::new(fourcc, pair(&MF_MT_FRAME_SIZE)?, (seconds, frames))?;
    // A negative stride means that the lowest row comes first, as it does by default in RGB.
    let (stride, bottom_up) = match (number(&MF_MT_DEFAULT_STRIDE), format.encoding) {
        (Some(stride), _) => (stride.unsigned_abs() as usize, stride < 0),
        (None, Encoding::Bgr) => ((3 * format.width).next_multiple_of(4), true),
        (None, encoding) => (0, encoding == Encoding::Bgrx),
    };
    let matrix = match number(&MF_MT_YUV_MATRIX).map(MFVideoTransferMatrix) {
        Some(matrix) if matrix == MFVideoTransferMatrix_BT709 => Matrix::Bt709,
        Some(matrix) if matrix == MFVideoTransferMatrix_BT2020_10 => Matrix::Bt2020,
        Some(matrix) if matrix == MFVideoTransferMatrix_BT2020_12 => Matrix::Bt2020,
        Some(matrix) if matrix == MFVideoTransferMatrix_SMPTE240M => Matrix::Bt709,
        Some(matrix) if matrix == MFVideoTransferMatrix_BT601 => Matrix::Bt601,
        // An unknown matrix is that of standard or of high definition, by the frame's height.
        _ if format.height > 576 => Matrix::Bt709,
        _ => Matrix::Bt601,
    };
    let full_range = number(&MF_MT_VIDEO_NOMINAL_RANGE) == Some(MFNominalRange_0_255.0);
    Some(Layout { format, stride, bottom_up, colours: Colours { matrix, full_range } })
}
