//! `ferrotype::view`. The widget is `tcl/view.tcl`, and this is the lens that it draws with.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::handler::Settings;
use crate::host::{
    Changes, Command, Compose, Error, Hook, Interp, Obj, Placement, Result, Tk, wrong_args,
};
use crate::pixels::zoom::{Chequerboard, Pyramid, Scene};
use crate::pixels::{Image, Rect};

const WIDGET: &str = include_str!("../../tcl/view.tcl");
const GREYS: [[u8; 4]; 2] = [[0xcc, 0xcc, 0xcc, 0xff], [0x99, 0x99, 0x99, 0xff]];

pub fn install(interp: &Interp) {
    // Few programs have a view, so the rest need not pay for its script.
    let defined = Cell::new(false);
    Command::create(interp, "::ferrotype::view", move |interp, words| {
        if words.len() < 2 {
            return Err(wrong_args(words, "pathName ?-option value ...?"));
        }
        if !defined.get() {
            Tk::require(interp)?;
            Command::create(interp, "::ferrotype::view::lens", create_lens);
            interp.eval(&WIDGET.into())?;
            defined.set(true);
        }
        let head = Obj::from("::ferrotype::view::create");
        interp.eval(&Obj::list(std::iter::once(&head).chain(&words[1..])))
    });
}

#[derive(Default)]
struct Shared {
    pyramid: RefCell<Pyramid>,
    /// The call that tells the widget of a change, while one is due.
    notice: RefCell<Option<Hook>>,
}

struct Lens {
    photo: String,
    shared: Rc<Shared>,
    /// Kept from one drawing to the next, since fresh memory is slow to fill.
    buffer: RefCell<Image>,
    _changes: Changes,
}

/// `lens NAME WINDOW PHOTO CALLBACK` makes the command NAME. It is deleted before WINDOW is.
fn create_lens(interp: &Interp, words: &[Obj]) -> Result<Obj> {
    let [_, name, window, photo, callback] = words else {
        return Err(wrong_args(&words[..1], "name window photo callback"));
    };
    let (photo, callback) = (photo.to_string(), callback.to_string());
    Tk::photo(interp, &photo)?;
    let shared = Rc::new(Shared::default());
    let (weak, weak_interp) = (Rc::downgrade(&shared), interp.downgrade());
    let tell = Rc::new(move || {
        if let Some((shared, interp)) = weak.upgrade().zip(weak_interp.upgrade()) {
            shared.notice.take();
            interp.callback(&callback, &[], "ferrotype::view");
        }
    });
    let own = Rc::clone(&shared);
    let changes = Tk::require(interp)?.changes(&window.to_string(), &photo, move |area| {
        own.pyramid.borrow_mut().forget(area);
        let tell = Rc::clone(&tell);
        own.notice.borrow_mut().get_or_insert_with(|| Hook::when_idle(move || tell()));
    })?;
    let lens = Lens { photo, shared, buffer: RefCell::default(), _changes: changes };
    Command::create(interp, &name.to_string(), move |interp, words| lens.draw(interp, words));
    Ok(Obj::empty())
}

impl Lens {
    /// Puts a part of the photo, as it would be at another size, into a second photo.
    fn draw(&self, interp: &Interp, words: &[Obj]) -> Result<Obj> {
        const USAGE: &str = "toPhoto scaledWidth scaledHeight x y width height squareSide";
        let [_, target, numbers @ ..] = words else { return Err(wrong_args(words, USAGE)) };
        let bad = || Error::new("the area is not within the picture", &["FERROTYPE", "REQUEST"]);
        let number = |word: &Obj| usize::try_from(word.to_i64(interp)?).map_err(|_| bad());
        let numbers: Vec<usize> = numbers.iter().map(number).collect::<Result<_>>()?;
        let [scaled_width, scaled_height, x, y, width, height, side] = numbers[..] else {
            return Err(wrong_args(&words[..1], USAGE));
        };
        let visible = Rect { x, y, width, height };
        if visible != visible.clipped(scaled_width, scaled_height) {
            return Err(bad());
        }
        let board = Chequerboard { side: side.max(1), colours: GREYS };
        let scene = Scene { scaled: (scaled_width, scaled_height), visible, board };

        let mut buffer = self.buffer.take();
        if (buffer.width(), buffer.height()) != (width, height) {
            buffer = Image::new(width, height)?;
        }
        let (photo, threads) = (Tk::photo(interp, &self.photo)?, Settings::of(interp).threads());
        scene.draw(photo.pixels(), &mut self.shared.pyramid.borrow_mut(), &mut buffer, threads)?;
        let mut target = Tk::photo(interp, &target.to_string())?;
        target.resize(width, height)?;
        target.put(buffer.view(), Placement::top_left(Compose::Opaque))?;
        self.buffer.replace(buffer);
        Ok(Obj::empty())
    }
}
