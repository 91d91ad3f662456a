//! The `wmf` command. `doc/camera.md` is its manual.

mod camera;
mod devices;
mod errors;
mod pictures;
mod record;
mod recording;
mod session;

use std::ops::RangeInclusive;
use std::rc::Rc;

use self::camera::Camera;
use self::errors::error;
use self::session::{Owner, Session};
use crate::host::{Command, Interp, Obj, Result, lookup, wrong_args};

/// What a subcommand does with the words after its name, or after the device's.
enum Body {
    Plain(fn(&Interp, &Session, &[Obj]) -> Result<Obj>),
    OnDevice(fn(&Interp, &Rc<Camera>, &[Obj]) -> Result<Obj>),
}

/// How many words may follow a subcommand's name.
enum Arity {
    Within(RangeInclusive<usize>),
    /// A device, and then at most this many pairs.
    Pairs(usize),
}

use Arity::{Pairs, Within};
use Body::{OnDevice, Plain};

const SUBCOMMANDS: [(&str, &str, Arity, Body); 19] = [
    ("close", "devid", Within(1..=1), Plain(devices::close)),
    ("devices", "", Within(0..=0), Plain(devices::list)),
    ("error", "devid", Within(1..=1), OnDevice(devices::failure)),
    ("format", "devid ?index?", Within(1..=2), OnDevice(devices::format)),
    ("greyimage", "devid ?photo?", Within(1..=2), OnDevice(pictures::grey_image)),
    ("image", "devid ?photo?", Within(1..=2), OnDevice(pictures::image)),
    ("info", "?devid?", Within(0..=1), Plain(devices::info)),
    ("listformats", "devid", Within(1..=1), OnDevice(devices::list_formats)),
    ("mbcopy", "bytes1 bytes2 mask", Within(3..=3), Plain(pictures::merge_bytes)),
    ("mcopy", "photo1 photo2 mask", Within(3..=3), Plain(pictures::merge_photos)),
    ("mirror", "devid ?x y?", Pairs(1), OnDevice(devices::mirror)),
    ("open", "devname callback", Within(2..=2), Plain(devices::open)),
    ("orientation", "devid ?degrees?", Within(1..=2), OnDevice(devices::orientation)),
    ("parameters", "devid ?key value ...?", Pairs(usize::MAX), OnDevice(devices::parameters)),
    ("record", "devid verb ?arg ...?", Within(2..=usize::MAX), OnDevice(record::run)),
    ("start", "devid", Within(1..=1), OnDevice(devices::start)),
    ("state", "devid", Within(1..=1), OnDevice(devices::state)),
    ("stop", "devid", Within(1..=1), OnDevice(devices::stop)),
    ("tophoto", pictures::TOPHOTO_USAGE, Within(4..=8), Plain(pictures::to_photo)),
];

pub fn install(interp: &Interp) -> Result<()> {
    if interp.is_safe() {
        return Err(error("a safe interpreter cannot use cameras", "SAFE"));
    }
    let owner = Owner::new(interp);
    Command::create(interp, "::wmf", move |interp, words| run(interp, owner.session(), words));
    Ok(())
}

fn run(interp: &Interp, session: &Session, words: &[Obj]) -> Result<Obj> {
    let [command, option, args @ ..] = words else {
        return Err(wrong_args(words, "option ?arg ...?"));
    };
    let names = SUBCOMMANDS.map(|(name, ..)| name);
    let (name, usage, arity, body) = &SUBCOMMANDS[lookup(&option.to_string(), &names, "option")?];
    let fits = match arity {
        Within(counts) => counts.contains(&args.len()),
        Pairs(most) => args.len() % 2 == 1 && args.len() / 2 <= *most,
    };
    match body {
        _ if !fits => Err(wrong_args(&[command.clone(), Obj::from(*name)], usage)),
        Plain(body) => body(interp, session, args),
        OnDevice(body) => body(interp, &session.camera(&args[0])?, &args[1..]),
    }
}
