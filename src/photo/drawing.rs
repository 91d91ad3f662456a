//! Showing a photo from tiles, which are made when they are first seen and kept up to a limit.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::{Rc, Weak};

use crate::host::Photo;
use crate::host::screen::{Appearance, Look, Target, Tile};
use crate::pixels::Rect;

/// The side of a tile.
const SIDE: usize = 256;

/// Tk dithers each tile by itself, so those that it draws are large enough for most pictures.
const SIDE_FOR_TK: usize = 2048;

/// The pixels that one thread keeps in tiles: 64 MiB of them.
const MOST_PIXELS: usize = 1 << 24;

/// Every tile counts for at least this much, since Windows gives a program only 10,000 bitmaps.
const LEAST_COST: usize = MOST_PIXELS / 4096;

/// A widget may ask for far more than its window holds. Past this, it pays to ask how much that is.
const WORTH_CLIPPING: usize = 4 * SIDE * SIDE;

/// No drawable is larger.
const LARGEST_DRAWABLE: usize = i16::MAX as usize;

/// A tile's kind, and its top left corner.
type Key = (Look, usize, usize);

struct Kept {
    tile: Tile,
    area: Rect,
    /// What has changed since, within the photo.
    stale: Rect,
    /// When it was last drawn, by the [`Budget`]'s clock.
    used: u64,
    _cost: Cost,
}

#[derive(Default)]
struct Tiles {
    kept: HashMap<Key, Kept>,
    /// What they were made for.
    made_for: Option<((usize, usize), Appearance)>,
    /// A change that has not yet been passed on to each tile.
    stale: Rect,
    /// Whether the photo has been drawn since all its pixels were last replaced.
    has_been_drawn: bool,
}

/// The tiles of one photo.
#[derive(Default)]
pub struct Drawing(RefCell<Tiles>);

/// What all the photos of a thread have in tiles.
#[derive(Default)]
struct Budget {
    spent: Cell<usize>,
    clock: Cell<u64>,
    drawings: RefCell<HashMap<*const Drawing, Weak<Drawing>>>,
}

thread_local! {
    static BUDGET: Budget = Budget::default();
}

/// A share of the budget, given back when it is dropped.
struct Cost(usize);

impl Cost {
    /// Drops the tiles that were drawn longest ago, if there is no room otherwise.
    fn spend(cost: usize, owner: &Rc<Drawing>) -> Self {
        BUDGET.with(|budget| {
            if budget.spent.get() + cost > MOST_PIXELS {
                // Sorting is paid for by the many tiles that then fit.
                budget.shrink_to(MOST_PIXELS - cost.max(MOST_PIXELS / 16));
            }
            budget.spent.set(budget.spent.get() + cost);
            budget.drawings.borrow_mut().insert(Rc::as_ptr(owner), Rc::downgrade(owner));
        });
        Self(cost)
    }
}

impl Drop for Cost {
    fn drop(&mut self) {
        let _ = BUDGET.try_with(|budget| budget.spent.set(budget.spent.get() - self.0));
    }
}

impl Budget {
    fn shrink_to(&self, most: usize) {
        let drawings: Vec<_> = self.drawings.borrow().values().filter_map(Weak::upgrade).collect();
        let mut ages = Vec::new();
        for drawing in &drawings {
            ages.extend(
                drawing.0.borrow().kept.iter().map(|(&key, kept)| (kept.used, key, drawing)),
            );
        }
        ages.sort_unstable_by_key(|(used, ..)| *used);
        for (_, key, drawing) in ages.iter().take_while(|_| self.spent.get() > most) {
            drawing.0.borrow_mut().kept.remove(key);
        }
    }
}

impl Drawing {
    pub fn forget(&self) {
        drop(self.0.take());
        let _ = BUDGET
            .try_with(|budget| budget.drawings.borrow_mut().remove(&std::ptr::from_ref(self)));
    }

    pub fn changed(&self, area: Rect, size: (usize, usize)) {
        let mut tiles = self.0.borrow_mut();
        if tiles.made_for.is_some_and(|(made_for, _)| made_for != size) {
            drop(tiles);
            return self.forget();
        }
        tiles.has_been_drawn &= (area.width, area.height) != size;
        // Neighbouring changes, such as a plot's pixels, are gathered. Others would grow into one
        // that covers much that is sound.
        let joined = tiles.stale.join(area);
        if joined.width * joined.height > (2 * area.width * area.height).max(SIDE * SIDE) {
            tiles.pass_on_changes();
        }
        tiles.stale = tiles.stale.join(area);
    }

    /// Draws `part` of the photo with its top left corner at `x`, `y`.
    pub fn draw(
        self: &Rc<Self>,
        photo: &Photo<'_>,
        target: &Target<'_>,
        part: Rect,
        (x, y): (i32, i32),
    ) {
        let (size, appearance) = (photo.size(), photo.appearance());
        if self.0.borrow().made_for != Some((size, appearance)) {
            self.forget();
            self.0.borrow_mut().made_for = Some((size, appearance));
        }
        self.0.borrow_mut().pass_on_changes();

        // Where the drawable's top left corner lies in the photo.
        let (left, top) = (part.x as i64 - i64::from(x), part.y as i64 - i64::from(y));
        let is_large = part.width * part.height > WORTH_CLIPPING;
        let (width, height) = is_large
            .then(|| target.size())
            .flatten()
            .unwrap_or((LARGEST_DRAWABLE, LARGEST_DRAWABLE));
        let reach = |start: i64, len: usize| (start + len as i64).max(0) as usize;
        let beyond = Rect { x: reach(left, 0), y: reach(top, 0), width: size.0, height: size.1 };
        let mut seen = part
            .clipped(size.0, size.1)
            .meet(beyond.clipped(reach(left, width), reach(top, height)));
        if seen.is_empty() {
            return;
        }

        let look = target.look(appearance);
        let place = |part: Rect| ((part.x as i64 - left) as usize, (part.y as i64 - top) as usize);
        // A video's frame is drawn only once, so a tile would be one more copy for nothing.
        let is_new = !std::mem::replace(&mut self.0.borrow_mut().has_been_drawn, true);
        if is_new && is_large && !look.is_drawn_by_tk() {
            let (x, y) = place(seen);
            let rows = target.put_opaque(photo.pixels().crop(seen), Rect { x, y, ..seen });
            if rows == seen.height {
                return;
            }
            seen = Rect { y: seen.y + rows, height: seen.height - rows, ..seen };
        }
        let side = if look.is_drawn_by_tk() { SIDE_FOR_TK } else { SIDE };
        let starts = |start: usize, len: usize| (start / side * side..start + len).step_by(side);
        for y in starts(seen.y, seen.height) {
            for x in starts(seen.x, seen.width) {
                let area = Rect { x, y, width: side, height: side }.clipped(size.0, size.1);
                let shown = area.meet(seen);
                let (x, y) = place(shown);
                self.with_tile(photo, target, (look, area), |tile| {
                    tile.draw(target, within(shown, area), (x as i32, y as i32))
                });
            }
        }
    }

    /// Lends a tile that is up to date, unless there is no memory for one.
    fn with_tile(
        self: &Rc<Self>,
        photo: &Photo<'_>,
        target: &Target<'_>,
        (look, area): (Look, Rect),
        draw: impl FnOnce(&Tile),
    ) {
        let (key, pixels) = ((look, area.x, area.y), photo.pixels().crop(area));
        let known = self.0.borrow_mut().kept.remove(&key);
        let make = || {
            // Tk's tiles are slow to make, so four times as many are kept.
            let cost = area.width * area.height / if look.is_drawn_by_tk() { 4 } else { 1 };
            let _cost = Cost::spend(cost.max(LEAST_COST), self);
            let tile = Tile::new(target, pixels, photo.appearance())?;
            Some(Kept { tile, area, stale: Rect::default(), used: 0, _cost })
        };
        let Some(mut kept) = known.or_else(make) else { return };
        if !kept.stale.is_empty() {
            kept.tile.update(target, pixels, within(std::mem::take(&mut kept.stale), area));
        }
        draw(&kept.tile);
        kept.used = BUDGET.with(|budget| budget.clock.replace(budget.clock.get() + 1));
        self.0.borrow_mut().kept.insert(key, kept);
    }
}

impl Tiles {
    fn pass_on_changes(&mut self) {
        let stale = std::mem::take(&mut self.stale);
        if !stale.is_empty() {
            self.kept
                .values_mut()
                .for_each(|kept| kept.stale = kept.stale.join(kept.area.meet(stale)));
        }
    }
}

/// `part` as measured from the corner of `area`.
fn within(part: Rect, area: Rect) -> Rect {
    Rect { x: part.x - area.x, y: part.y - area.y, ..part }
}
