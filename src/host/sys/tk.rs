//! The functions of Tk that we call.
// Some serve only the X11 code.
#![cfg_attr(windows, allow(dead_code))]

use std::ffi::{c_char, c_int};

use super::types::*;

super::stubs! { TABLE, SLOTS:
    fn Tk_MainWindow[122, 122](interp: *mut Interp) -> *mut Window;
    fn Tk_NameToWindow[141, 141](interp: *mut Interp, path: *const c_char, main: *mut Window) -> *mut Window;
    fn Tk_GetColor[88, 88](interp: *mut Interp, window: *mut Window, name: *const c_char) -> *mut Colour;
    fn Tk_FreeColor[68, 68](colour: *mut Colour);

    fn Tk_CreateImageType[38, 38](image_type: *const ImageType);
    fn Tk_GetImageModelData[98, 98](interp: *mut Interp, name: *const c_char, image_type: *mut *const ImageType) -> Data;
    fn Tk_NameOfImage[137, 137](model: Token) -> *const c_char;
    fn Tk_GetImage[97, 97](interp: *mut Interp, window: *mut Window, name: *const c_char, changed: ImageChangedProc, data: Data) -> Token;
    fn Tk_FreeImage[73, 73](image: Token);
    fn Tk_DeleteImage[52, 52](interp: *mut Interp, name: *const c_char);

    fn Tk_CreatePhotoImageFormat[40, 40](format: *const PhotoFormat);
    fn Tk_CreatePhotoImageFormatVersion3[_, 280](format: *const PhotoFormat);
    fn Tk_FindPhoto[64, 64](interp: *mut Interp, name: *const c_char) -> *mut PhotoHead;
    fn Tk_PhotoGetImage[146, 146](photo: *mut PhotoHead, block: *mut Block) -> c_int;
    fn Tk_PhotoBlank[147, 147](photo: *mut PhotoHead);
    fn Tk_PhotoPutBlock[266, 266](interp: *mut Interp, photo: *mut PhotoHead, block: *const Block, x: c_int, y: c_int, width: c_int, height: c_int, rule: c_int) -> c_int;
    fn Tk_PhotoSetSize[268, 268](interp: *mut Interp, photo: *mut PhotoHead, width: c_int, height: c_int) -> c_int;

    fn Tk_DitherPhoto[230, 230](photo: *mut PhotoHead, x: c_int, y: c_int, width: c_int, height: c_int);
    fn Tk_ImageChanged[117, 117](model: Token, x: c_int, y: c_int, width: c_int, height: c_int, image_width: c_int, image_height: c_int);
    fn Tk_CreateErrorHandler[35, 35](display: Token, error: c_int, request: c_int, minor: c_int, handler: Data, data: Data) -> Token;
    fn Tk_DeleteErrorHandler[49, 49](handler: Token);
}

super::stubs! { INTERNAL_TABLE, INTERNAL_SLOTS:
    fn TkPhotoGetValidRegion[140, 140](photo: *mut PhotoHead) -> Token;
    fn XClipBox[113, 113](region: Token, bounds: *mut Rectangle) -> c_int;
    fn XCreateRegion[114, 114]() -> Token;
    fn XDestroyRegion[115, 115](region: Token) -> c_int;
    fn XIntersectRegion[116, 116](a: Token, b: Token, result: Token) -> c_int;
    fn XUnionRectWithRegion[119, 119](rectangle: *const Rectangle, region: Token, result: Token) -> c_int;
    fn XSubtractRegion[145, 145](a: Token, b: Token, result: Token) -> c_int;
}

#[cfg(windows)]
super::stubs! { WINDOWS_TABLE, WINDOWS_SLOTS:
    fn TkWinGetDrawableDC[16, 16](display: Token, drawable: usize, state: *mut [usize; 2]) -> Token;
    fn TkWinReleaseDrawableDC[22, 22](drawable: usize, context: Token, state: *mut [usize; 2]);
}
