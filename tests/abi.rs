//! Every slot, layout and constant that we declare, against the real headers.
//!
//! The C compiler checks both versions. For 8.6 the `-sys` crates are a second witness.
#![cfg(target_os = "linux")]

use std::fmt::Write;
use std::io::Write as _;
use std::mem::offset_of;
use std::process::{Command, Stdio};

use ferrotype::host::sys::types::{self, *};
use ferrotype::host::sys::{Slot, tcl, tk, x11};

const FIRST_SLOT: usize = offset_of!(StubTable, slots);

fn slot_offset(slot: usize) -> usize {
    FIRST_SLOT + slot * size_of::<usize>()
}

/// Pairs C's names for a struct's fields with our offsets for them.
macro_rules! fields {
    ($theirs:literal, $ours:ty: $($name:literal $field:ident),*) => {
        [$((format!("offsetof({}, {})", $theirs, $name), offset_of!($ours, $field))),*]
    };
}

/// C expressions, and the values that we take them to have.
fn facts<Size>(version9: bool) -> Vec<(String, usize)> {
    let mut facts = Vec::new();
    let tables: [(&str, &[Slot]); 3] =
        [("TclStubs", tcl::SLOTS), ("TkStubs", tk::SLOTS), ("TkIntStubs", tk::INTERNAL_SLOTS)];
    for (table, slot) in
        tables.iter().flat_map(|(table, slots)| slots.iter().map(move |slot| (table, slot)))
    {
        let name = match slot.name.strip_prefix('X') {
            _ if version9 => slot.name.into(),
            Some(region_function) => format!("Tk{region_function}"),
            None => slot.name.replace("Model", "Master"),
        };
        let field = name[..1].to_lowercase() + &name[1..];
        let number = if version9 { slot.v9 } else { slot.v8 };
        facts.extend(
            number.map(|number| (format!("offsetof({table}, {field})"), slot_offset(number))),
        );
    }
    facts.extend(fields!("TkStubs", StubTable: "magic" magic, "hooks" hooks));
    facts.extend(
        fields!("TkStubHooks", TkHooks: "tkIntStubs" internal, "tkIntPlatStubs" internal_platform),
    );
    facts.extend(fields!("Interp", types::Interp: "stubTable" stubs));
    facts.extend(fields!("Tcl_Obj", ObjHead<Size>: "refCount" ref_count, "bytes" bytes, "length" length, "typePtr" kind));
    facts.extend(fields!("Tcl_Event", Event: "proc" run, "nextPtr" next));
    facts.extend(fields!("Tk_FakeWin", Window: "display" display, "screenNum" screen, "visual" visual, "depth" depth, "window" id, "atts.colormap" colour_map));
    facts.extend(fields!("Visual", Visual: "class" class, "red_mask" masks));
    facts.extend(fields!("XRectangle", Rectangle: "x" x, "y" y, "width" width, "height" height));
    facts.extend(fields!("XShmSegmentInfo", x11::SegmentInfo: "shmid" system_id, "shmaddr" address, "readOnly" read_only));
    facts.extend(fields!("PhotoModel", PhotoModel8: "palette" palette, "gamma" gamma));
    facts.push((
        "offsetof(PhotoModel, format)".into(),
        offset_of!(PhotoModel8, values) + 2 * size_of::<usize>(),
    ));
    facts.push(("sizeof(XImage)".into(), size_of::<x11::Image>()));
    if version9 {
        facts.extend(
            fields!("Tcl_CmdInfo", CommandInfo: "objProc2" procedure2, "objClientData2" data2),
        );
    }
    facts.extend(fields!("XColor", Colour: "pixel" pixel, "red" red, "green" green, "blue" blue));
    facts.extend(fields!("Tk_PhotoImageBlock", Block:
        "pixelPtr" pixels, "width" width, "height" height, "pitch" pitch, "pixelSize" pixel_size, "offset" offset));
    facts.extend(
        fields!("PhotoModel", PhotoHead: "interp" interp, "imageCmd" command, "flags" flags,
        "width" width, "height" height, "userWidth" user_width, "userHeight" user_height),
    );
    let tail = if version9 { offset_of!(PhotoModel9, tail) } else { offset_of!(PhotoModel8, tail) };
    let within = fields!("PhotoModel", PhotoTail:
        "pix32" pixels, "ditherX" dithered, "validRegion" region, "instancePtr" instances);
    facts.extend(within.map(|(name, offset)| (name, tail + offset)));
    facts.extend(fields!("Tcl_CmdInfo", CommandInfo: "objProc" procedure, "objClientData" data));
    facts.push((format!("(sizeof(Tcl_CmdInfo) <= {})", size_of::<CommandInfo>()), 1));
    facts.extend(fields!("XWindowAttributes", x11::WindowAttributes: "colormap" colour_map));
    facts.push(("sizeof(XWindowAttributes)".into(), size_of::<x11::WindowAttributes>()));
    facts.extend(fields!("FORMAT", PhotoFormat: "name" name, "fileMatchProc" file_match, "stringMatchProc" string_match,
        "fileReadProc" file_read, "stringReadProc" string_read, "fileWriteProc" file_write,
        "stringWriteProc" string_write, "nextPtr" next));
    facts.extend(
        fields!("Tk_ImageType", ImageType: "name" name, "createProc" create, "getProc" get,
        "displayProc" display, "freeProc" free, "deleteProc" delete, "postscriptProc" postscript),
    );
    facts.extend(
        fields!("REGION", Region: "size" size, "numRects" count, "rects" boxes, "extents" extents),
    );
    facts.extend(fields!("BOX", RegionBox: "x1" x1, "x2" x2, "y1" y1, "y2" y2));
    facts.extend(fields!("XImage", x11::Image: "data" data, "byte_order" byte_order, "depth" depth, "bytes_per_line" bytes_per_line, "bits_per_pixel" bits_per_pixel, "red_mask" masks, "obdata" segment));
    let model =
        if version9 { "offsetof(PhotoModel, tkModel)" } else { "offsetof(PhotoModel, tkMaster)" };
    let numbers = [
        (model, offset_of!(PhotoHead, model)),
        ("offsetof(Tcl_ObjType, name) + offsetof(Tcl_ChannelType, typeName)", 0),
        ("sizeof(((Tcl_Obj *) 0)->refCount)", size_of::<Size>()),
        ("sizeof(XColor)", size_of::<Colour>()),
        ("sizeof(Tk_ImageType)", size_of::<ImageType>()),
        ("sizeof(Tk_PhotoImageFormat)", size_of::<PhotoFormat>()),
        ("sizeof(FORMAT)", size_of::<PhotoFormat>()),
    ];
    let constants = [
        ("TCL_OK", OK),
        ("TCL_ERROR", ERROR),
        ("TCL_EVAL_GLOBAL", EVAL_GLOBAL),
        ("TCL_TRACE_DELETE", TRACE_DELETE),
        ("TCL_QUEUE_TAIL", QUEUE_TAIL),
        ("TCL_READABLE", READABLE),
        ("TCL_WRITABLE", WRITABLE),
        ("TCL_STDOUT", STDOUT),
        ("TrueColor", TRUE_COLOR),
        ("PictOpSrc", x11::PICT_OP_SRC),
        ("PictOpOver", x11::PICT_OP_OVER),
        ("PictStandardARGB32", x11::PICT_STANDARD_ARGB32),
        ("TK_PHOTO_COMPOSITE_SET", COMPOSITE_SET),
        ("COLOR_IMAGE", COLOR_IMAGE),
        ("COMPLEX_ALPHA", COMPLEX_ALPHA),
        ("ZPixmap", x11::Z_PIXMAP),
    ];
    let constants = constants.map(|(name, value)| (name, value as usize));
    facts.extend(numbers.into_iter().chain(constants).map(|(name, value)| (name.into(), value)));
    facts
}

/// What the compiler says against `facts`; empty if they all hold.
fn objections(headers: &str, format_struct: &str, facts: &[(String, usize)]) -> String {
    let mut source = format!("#define FORMAT {format_struct}\n");
    for header in [
        "stddef.h",
        "tclInt.h",
        "tkImgPhoto.h",
        "X11/extensions/XShm.h",
        "X11/extensions/Xrender.h",
    ] {
        writeln!(source, "#include <{header}>").unwrap();
    }
    source
        .push_str("#undef MAX\n#undef MIN\n#undef TRUE\n#undef FALSE\n#include <X11/Xregion.h>\n");
    for (expression, value) in facts {
        writeln!(source, "_Static_assert({expression} == {value}, \"{expression}\");").unwrap();
    }
    let folders =
        ["", "tcl-private/generic", "tcl-private/unix", "tk-private/generic", "tk-private/unix"];
    let mut compiler = Command::new("cc")
        .args(["-fsyntax-only", "-w", "-DHAVE_UNISTD_H", "-DTCL_THREADS=1", "-xc", "-"])
        .args(folders.map(|folder| format!("-I{headers}/{folder}")))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    compiler.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    String::from_utf8(compiler.wait_with_output().unwrap().stderr).unwrap()
}

const HEADERS_8: &str = "/usr/include/tcl8.6";

#[test]
fn agrees_with_the_headers_of_8_6() {
    assert_eq!(objections(HEADERS_8, "Tk_PhotoImageFormat", &facts::<i32>(false)), "");
}

#[test]
#[ignore = "needs Tk 9's headers: make test-tk9"]
fn agrees_with_the_headers_of_9() {
    let headers = std::env::var("TK9_ROOT").unwrap() + "/usr/include/tcl9.0";
    assert_eq!(objections(&headers, "Tk_PhotoImageFormatVersion3", &facts::<isize>(true)), "");
}

#[test]
#[ignore = "needs Tk 9.1's headers: make test-hosts"]
fn agrees_with_the_headers_of_9_1() {
    let headers = std::env::var("TK91_ROOT").unwrap() + "/usr/include/tcl9.1";
    assert_eq!(objections(&headers, "Tk_PhotoImageFormatVersion3", &facts::<isize>(true)), "");
}

#[test]
fn a_wrong_slot_would_be_noticed() {
    let wrong = [("offsetof(TclStubs, tcl_Alloc)".into(), slot_offset(4))];
    assert!(
        objections(HEADERS_8, "Tk_PhotoImageFormat", &wrong).contains("static assertion failed")
    );
}

#[test]
fn agrees_with_the_sys_crates() {
    let ours = |slots: &[Slot], name| {
        slot_offset(slots.iter().find(|slot| slot.name == name).unwrap().v8.unwrap())
    };
    assert_eq!(
        ours(tcl::SLOTS, "Tcl_GetStringFromObj"),
        offset_of!(tcl_sys::TclStubs, tcl_GetStringFromObj)
    );
    assert_eq!(
        ours(tcl::SLOTS, "Tcl_BackgroundException"),
        offset_of!(tcl_sys::TclStubs, tcl_BackgroundException)
    );
    assert_eq!(ours(tk::SLOTS, "Tk_PhotoPutBlock"), offset_of!(tk_sys::TkStubs, tk_PhotoPutBlock));
    assert_eq!(offset_of!(ObjHead<i32>, kind), offset_of!(tcl_sys::Tcl_Obj, typePtr));
    assert_eq!(size_of::<Event>(), size_of::<tcl_sys::Tcl_Event>());
    assert_eq!(size_of::<Block>(), size_of::<tk_sys::Tk_PhotoImageBlock>());
    assert_eq!(size_of::<PhotoFormat>(), size_of::<tk_sys::Tk_PhotoImageFormat>());
    assert_eq!(size_of::<ImageType>(), size_of::<tk_sys::Tk_ImageType>());
}
