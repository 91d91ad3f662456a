//! `ferrotype play`: animation in a photo.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::arguments::Call;
use crate::codec::{self, Animation, Plan, Timeline};
use crate::handler::provenance::Provenance;
use crate::handler::reading::Order;
use crate::host::{Interp, Obj, Photo, Result, Timer, Watch, catch_panic};
use crate::pixels::View;

/// Browsers take a delay this short to mean [`USUAL_DELAY`], and files rely on it.
const NO_DELAY: u32 = 10;
const USUAL_DELAY: u32 = 100;

/// After a longer stall than this, playing goes on from where it was.
const MOST_LAG: Duration = Duration::from_secs(1);

/// How long frames may be decoded and dropped to catch up, before one is shown anyway.
const CATCH_UP: Duration = Duration::from_millis(20);

/// An animation and its clock.
struct Reel {
    order: Order,
    plan: Plan,
    bytes: Arc<Vec<u8>>,
    timeline: Timeline,
    animation: Option<Box<dyn Animation>>,
    /// The next frame, and how many times the whole has been played.
    next: usize,
    played: u32,
    /// When the next frame is due. Only delays are added to it, so lateness does not add up.
    due: Instant,
}

impl Reel {
    fn is_over(&self) -> bool {
        self.timeline.plays.is_some_and(|plays| plays > 0 && self.played >= plays)
    }

    /// Shows the frame that is due, passing over any whose time has gone by.
    fn advance(&mut self, photo: &mut Photo<'_>) -> Result<()> {
        let began = Instant::now();
        if began > self.due + MOST_LAG {
            self.due = began;
        }
        loop {
            if self.next == 0 {
                let animation =
                    self.order.format.codec.animate(Arc::clone(&self.bytes), &self.plan.options);
                self.animation = animation.map_err(|error| self.order.failed(error))?;
            }
            let delay =
                self.timeline.delays.get(self.next).copied().filter(|delay| *delay > NO_DELAY);
            self.due += Duration::from_millis(delay.unwrap_or(USUAL_DELAY).into());
            self.next = (self.next + 1) % self.timeline.frames;
            self.played = self.played.saturating_add(u32::from(self.next == 0));
            let show = self.is_over() || self.due > Instant::now() || began.elapsed() > CATCH_UP;
            let canvas =
                self.animation.as_mut().map_or(Ok(None), |animation| animation.next_frame());
            let canvas = canvas.and_then(|canvas| canvas.ok_or_else(codec::Error::truncated));
            let canvas: View<'_> = canvas.map_err(|error| self.order.failed(error))?;
            if show {
                let adjusted = self.plan.adjusted(canvas)?;
                return photo.replace(adjusted.as_ref().map_or(canvas, |picture| picture.view()));
            }
        }
    }
}

struct Player {
    reel: Reel,
    watch: Watch,
    _timer: Timer,
}

/// By [`Photo::id`].
#[derive(Default)]
struct Players(RefCell<HashMap<usize, Player>>);

/// Stops whatever plays in a photo.
pub fn halt(interp: &Interp, photo_id: usize) {
    let player = interp.state::<Players>().0.borrow_mut().remove(&photo_id);
    drop(player);
}

fn schedule(interp: &Interp, id: usize, reel: Reel, watch: Watch) {
    if reel.is_over() {
        return;
    }
    let weak = interp.downgrade();
    // Never 0, so that the window is redrawn between frames however slow they are.
    let wait = reel.due.saturating_duration_since(Instant::now()).max(Duration::from_millis(1));
    let _timer =
        Timer::after(wait, move || weak.upgrade().into_iter().for_each(|interp| tick(&interp, id)));
    interp.state::<Players>().0.borrow_mut().insert(id, Player { reel, watch, _timer });
}

fn tick(interp: &Interp, id: usize) {
    let Some(Player { mut reel, watch, .. }) = interp.state::<Players>().0.borrow_mut().remove(&id)
    else {
        return;
    };
    let Some(mut photo) = watch.photo(interp) else { return };
    match catch_panic(|| reel.advance(&mut photo)) {
        Ok(()) => schedule(interp, id, reel, watch),
        Err(error) => interp.background_error(&error, "ferrotype play"),
    }
}

/// Shows the first frame, and returns the photo's id.
pub fn start(call: &Call<'_>) -> Result<usize> {
    let ([name], [data, file, format]) = call.with_options(["-data", "-file", "-format"])?;
    call.photo(name)?;
    let reading = call.source(file, data, format)?;
    let (order, source) = (reading.order, reading.origin.into_source()?);
    let failed = |error| order.failed(error);
    let plan = Plan::new(order.format, &source, order.request.read.clone()).map_err(failed)?;
    let timeline = order.format.codec.timeline(&source, &plan.options).map_err(failed)?;

    let mut photo = call.photo(name)?;
    let (id, provenance) = (photo.id(), Provenance::of(&plan));
    let reel = if timeline.frames > 1 && !timeline.delays.is_empty() {
        let bytes = source.shared().map_err(failed)?;
        let mut reel = Reel {
            order,
            plan,
            bytes,
            timeline,
            animation: None,
            next: 0,
            played: 0,
            due: Instant::now(),
        };
        reel.advance(&mut photo)?;
        Some(reel)
    } else {
        photo.replace(plan.render_all(&source).map_err(failed)?.0.view())?;
        None
    };
    provenance.give_to(call.interp, &photo)?;
    halt(call.interp, id);
    if let Some(reel) = reel {
        let players = Rc::downgrade(&call.interp.state::<Players>());
        let watch = photo.watch(move || {
            drop(players.upgrade().and_then(|players| players.0.borrow_mut().remove(&id)))
        })?;
        schedule(call.interp, id, reel, watch);
    }
    Ok(id)
}

pub fn stop(call: &Call<'_>) -> Result<Obj> {
    let [name] = call.exactly()?;
    halt(call.interp, call.photo(name)?.id());
    Ok(Obj::empty())
}
