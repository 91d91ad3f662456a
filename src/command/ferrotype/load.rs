//! `ferrotype load`: decoding on other threads.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use super::arguments::{Call, refusal};
use super::play;
use crate::codec::{Metadata, Plan, Report, Source};
use crate::handler::provenance::Provenance;
use crate::handler::reading::Order;
use crate::handler::{Settings, metadata};
use crate::host::{Error, Interp, Obj, Result, Wake, Waker, Watch, WeakInterp, catch_panic};
use crate::pixels::Image;

type Outcome = Result<(Image, Metadata, Provenance, Report)>;

enum Stage {
    Waiting(Box<(Order, Source<'static>)>),
    Running(Box<Order>, Receiver<Outcome>),
    /// It failed before it could start.
    Failed(Error),
}

struct Job {
    token: String,
    /// `None` once cancelled. A running job stays listed, since it still takes up a thread.
    photo: Option<(usize, Watch)>,
    name: Obj,
    callback: String,
    stage: Stage,
}

#[derive(Default)]
struct Loader {
    jobs: RefCell<VecDeque<Job>>,
    serial: Cell<u64>,
    waker: RefCell<Option<Waker>>,
}

impl Loader {
    fn wake(self: &Rc<Self>, interp: &Interp) -> Wake {
        let start = |loader: Weak<Self>, interp: WeakInterp| {
            Waker::new(move || {
                if let Some((loader, interp)) = loader.upgrade().zip(interp.upgrade()) {
                    loader.advance(&interp);
                }
            })
        };
        self.waker
            .borrow_mut()
            .get_or_insert_with(|| start(Rc::downgrade(self), interp.downgrade()))
            .handle()
    }

    fn cancel(&self, doomed: impl Fn(&Job) -> bool) {
        let mut jobs = self.jobs.borrow_mut();
        jobs.iter_mut().filter(|job| doomed(job)).for_each(|job| job.photo = None);
        jobs.retain(|job| job.photo.is_some() || matches!(job.stage, Stage::Running(..)));
    }

    /// Starts waiting jobs, in order. Few run at once, as each holds a whole picture.
    fn start(self: &Rc<Self>, interp: &Interp) {
        let (wake, mut jobs) = (self.wake(interp), self.jobs.borrow_mut());
        let running = jobs.iter().filter(|job| matches!(job.stage, Stage::Running(..))).count();
        let room = Settings::of(interp).threads().count().max(2).saturating_sub(running);
        for job in jobs.iter_mut().filter(|job| matches!(job.stage, Stage::Waiting(_))).take(room) {
            let no_thread =
                Stage::Failed(Error::new("can't start a thread", &["FERROTYPE", "MEMORY"]));
            let Stage::Waiting(work) = std::mem::replace(&mut job.stage, no_thread) else {
                continue;
            };
            let ((order, source), (sender, receiver)) = (*work, mpsc::channel());
            let (own_order, own_wake) = (order.clone(), wake.clone());
            let decode = move || {
                // Nobody is listening if the interpreter has gone.
                let _ = sender.send(catch_panic(|| decode(&own_order, &source)));
                own_wake.wake();
            };
            match thread::Builder::new().stack_size(8 << 20).spawn(decode) {
                Ok(_) => job.stage = Stage::Running(Box::new(order), receiver),
                Err(_) => wake.wake(),
            }
        }
    }

    fn take_finished(&self) -> Option<(Job, Outcome)> {
        let mut jobs = self.jobs.borrow_mut();
        let (at, outcome) = jobs.iter().enumerate().find_map(|(at, job)| match &job.stage {
            Stage::Waiting(_) => None,
            Stage::Running(_, receiver) => Some((at, receiver.try_recv().ok()?)),
            Stage::Failed(error) => Some((at, Err(error.clone()))),
        })?;
        Some((jobs.remove(at)?, outcome))
    }

    /// Delivers one job. Others get events of their own, so the window is not kept waiting.
    fn advance(self: &Rc<Self>, interp: &Interp) {
        let Some((job, outcome)) = self.take_finished() else { return };
        self.start(interp);
        self.wake(interp).wake();
        let Some((id, watch)) = &job.photo else { return };
        let Some(mut photo) = watch.photo(interp) else { return };
        let filled = outcome.and_then(|(picture, facts, provenance, report)| {
            play::halt(interp, *id);
            photo.replace(picture.view())?;
            provenance.give_to(interp, &photo)?;
            let Stage::Running(order, _) = &job.stage else { return Ok(()) };
            metadata::merge(
                interp,
                &photo,
                metadata::pairs(&facts, order.format.name, &Settings::of(interp)),
            )?;
            order.print(&report);
            Ok(())
        });
        let words = match filled {
            Ok(()) => ["ok".into(), job.name],
            Err(error) if job.callback.is_empty() => {
                return interp.background_error(&error, "ferrotype load");
            }
            Err(error) => ["error".into(), error.message.into()],
        };
        if !job.callback.is_empty() {
            interp.callback(&job.callback, &words, "ferrotype load callback");
        }
    }
}

fn decode(order: &Order, source: &Source<'_>) -> Outcome {
    let plan = Plan::new(order.format, source, order.request.read.clone())
        .map_err(|error| order.failed(error))?;
    let (picture, report) = plan.render_all(source).map_err(|error| order.failed(error))?;
    let provenance = Provenance::of(&plan);
    Ok((picture, plan.info.metadata, provenance, report))
}

/// Drops any load into this photo, so that a slow one cannot overwrite what was asked for later.
pub fn supersede(interp: &Interp, photo_id: usize) {
    interp
        .state::<Loader>()
        .cancel(|job| job.photo.as_ref().is_some_and(|(id, _)| *id == photo_id));
}

pub fn load(call: &Call<'_>) -> Result<Obj> {
    let ([name], [callback, data, file, format]) =
        call.with_options(["-command", "-data", "-file", "-format"])?;
    let callback = callback.ok_or_else(|| refusal("must specify -command"))?.to_string();
    call.photo(name)?;
    let stage = match call
        .source(file, data, format)
        .and_then(|reading| Ok((reading.order, reading.origin.into_source()?)))
    {
        Ok(work) => Stage::Waiting(Box::new(work)),
        // A mistake in the arguments is an error now. A bad file is reported to the callback.
        Err(error)
            if error.code.get(1).is_some_and(|kind| {
                ["REQUEST", "OPTION", "LOOKUP", "SAFE", "VALUE"].contains(&kind.as_str())
            }) =>
        {
            return Err(error);
        }
        Err(error) => Stage::Failed(error),
    };

    let (loader, photo) = (call.interp.state::<Loader>(), call.photo(name)?);
    supersede(call.interp, photo.id());
    let token = format!("load{}", loader.serial.replace(loader.serial.get() + 1));
    let (weak, own_token) = (Rc::downgrade(&loader), token.clone());
    let watch = photo.watch(move || {
        weak.upgrade().into_iter().for_each(|loader| loader.cancel(|job| job.token == own_token))
    })?;
    if matches!(stage, Stage::Failed(_)) {
        loader.wake(call.interp).wake();
    }
    let job = Job {
        token: token.clone(),
        photo: Some((photo.id(), watch)),
        name: name.clone(),
        callback,
        stage,
    };
    loader.jobs.borrow_mut().push_back(job);
    loader.start(call.interp);
    Ok(token.into())
}

pub fn cancel(call: &Call<'_>) -> Result<Obj> {
    let [token] = call.exactly()?;
    let token = token.to_string();
    call.interp.state::<Loader>().cancel(|job| job.token == token);
    Ok(Obj::empty())
}
