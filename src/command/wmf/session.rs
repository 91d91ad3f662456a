//! One interpreter's cameras, and the way from their threads to their callbacks.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Duration;

use super::camera::Camera;
use super::errors::error;
use crate::camera::{Device, Notify};
use crate::host::{Hook, Interp, Obj, Result, Timer, Waker, WeakInterp};

/// How long callbacks rest once the application is idle. Any time at all lets `update` return.
const SHORTEST_REST: Duration = Duration::from_millis(1);

/// How long they rest in an application that is never idle.
const LONGEST_REST: Duration = Duration::from_millis(10);

pub struct Session {
    this: Weak<Self>,
    interp: WeakInterp,
    /// In the order in which they were opened.
    cameras: RefCell<Vec<Rc<Camera>>>,
    opened: Cell<u64>,
    waker: Waker,
    /// What will end the rest that follows a round of callbacks, while there is one.
    ///
    /// A script that is slower than its camera always has a frame waiting. With no rest, Tcl
    /// would never get to timers, input or redrawing.
    rest: RefCell<Option<(Timer, Option<Hook>)>>,
}

/// Closes every camera when the command is deleted or the application exits.
pub struct Owner {
    session: Rc<Session>,
    _exit: Hook,
}

impl Owner {
    pub fn new(interp: &Interp) -> Self {
        let session = Rc::new_cyclic(|this| Session {
            this: this.clone(),
            interp: interp.downgrade(),
            cameras: RefCell::default(),
            opened: Cell::new(0),
            waker: Waker::new(later(this, Session::serve)),
            rest: RefCell::default(),
        });
        Self { _exit: Hook::at_exit(later(&session.this, Session::close_all)), session }
    }

    pub fn session(&self) -> &Session {
        &self.session
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.session.close_all();
    }
}

/// A callback that does nothing once the session is gone.
fn later(session: &Weak<Session>, action: fn(&Session)) -> impl Fn() + use<> {
    let session = session.clone();
    move || session.upgrade().iter().for_each(|session| action(session))
}

impl Session {
    /// Takes on a device, and returns its id.
    pub fn add(&self, device: Box<dyn Device>, name: String, callback: String) -> String {
        let id = format!("wmf{}", self.opened.replace(self.opened.get() + 1));
        let wake = self.waker.handle();
        let notify: Notify = Arc::new(move || wake.wake());
        let camera = Camera::new(id.clone(), name, callback, device, notify);
        self.cameras.borrow_mut().push(Rc::new(camera));
        id
    }

    pub fn cameras(&self) -> Vec<Rc<Camera>> {
        self.cameras.borrow().clone()
    }

    pub fn camera(&self, id: &Obj) -> Result<Rc<Camera>> {
        let id = id.to_string();
        let found = self.cameras.borrow().iter().find(|camera| camera.id == id).cloned();
        found.ok_or_else(|| error(format_args!("device \"{id}\" not found"), "DEVICE"))
    }

    pub fn close(&self, camera: &Rc<Camera>) {
        self.cameras.borrow_mut().retain(|other| !Rc::ptr_eq(other, camera));
        camera.close();
    }

    fn close_all(&self) {
        self.cameras.take().iter().for_each(|camera| camera.close());
    }

    /// Does whatever the cameras' threads have left to do.
    fn serve(&self) {
        self.cameras().iter().for_each(|camera| camera.pump_recording());
        if self.rest.borrow().is_some() {
            return;
        }
        let mut called = false;
        for camera in self.cameras() {
            // Asked each time, since a callback may delete it.
            if let Some(interp) = self.interp.upgrade() {
                called |= camera.announce(&interp);
            }
        }
        if called {
            let idle = Hook::when_idle(later(&self.this, |session| {
                session.rest.replace(Some((session.end_rest_after(SHORTEST_REST), None)));
            }));
            self.rest.replace(Some((self.end_rest_after(LONGEST_REST), Some(idle))));
        }
    }

    fn end_rest_after(&self, delay: Duration) -> Timer {
        let resume = |session: &Self| {
            session.rest.take();
            session.serve();
        };
        Timer::after(delay, later(&self.this, resume))
    }
}
