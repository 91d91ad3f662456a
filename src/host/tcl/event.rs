//! Callbacks from the event loop: timers, wake-ups from other threads, and exit.
//!
//! Each is cancelled by dropping its handle, which a callback may do to its own.

use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;
use std::rc::{Rc, Weak};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::host::panics::quietly;
use crate::host::sys::sized;
use crate::host::sys::tcl::*;
use crate::host::sys::types::{self, Data};

/// A callback that runs at most once. C has a pointer to it while it is still there.
struct OneShot(Rc<Callback>);

type Callback = Cell<Option<Box<dyn FnOnce()>>>;

impl OneShot {
    fn new(callback: impl FnOnce() + 'static) -> Self {
        Self(Rc::new(Cell::new(Some(Box::new(callback)))))
    }

    fn data(&self) -> Data {
        Rc::as_ptr(&self.0).cast_mut().cast()
    }

    /// Whether the callback had still to run.
    fn cancel(&self) -> bool {
        self.0.take().is_some()
    }

    unsafe extern "C" fn fire(data: Data) {
        // SAFETY: the owner cancels the call before it frees the cell, which is not used again.
        let callback = unsafe { &*data.cast::<Callback>() }.take();
        quietly(|| callback.into_iter().for_each(|callback| callback()));
    }
}

/// Runs a callback once, after a delay.
pub struct Timer {
    callback: OneShot,
    token: types::Token,
}

impl Timer {
    pub fn after(delay: Duration, callback: impl FnOnce() + 'static) -> Self {
        let callback = OneShot::new(callback);
        let milliseconds = c_int::try_from(delay.as_micros().div_ceil(1000)).unwrap_or(c_int::MAX);
        // SAFETY: dropping the timer deletes the handler before its data.
        let token = unsafe { Tcl_CreateTimerHandler(milliseconds, OneShot::fire, callback.data()) };
        Self { callback, token }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if self.callback.cancel() {
            // SAFETY: the handler has not run, so the token is still ours.
            unsafe { Tcl_DeleteTimerHandler(self.token) }
        }
    }
}

type Enrol = unsafe fn(types::DataProc, Data);

/// Runs a callback once, on an occasion of Tcl's.
pub struct Hook {
    callback: OneShot,
    withdraw: Enrol,
}

impl Hook {
    fn new(enrol: Enrol, withdraw: Enrol, callback: impl FnOnce() + 'static) -> Self {
        let callback = OneShot::new(callback);
        // SAFETY: dropping the hook withdraws the call before its data goes.
        unsafe { enrol(OneShot::fire, callback.data()) };
        Self { callback, withdraw }
    }

    /// When no event is waiting.
    pub fn when_idle(callback: impl FnOnce() + 'static) -> Self {
        Self::new(Tcl_DoWhenIdle, Tcl_CancelIdleCall, callback)
    }

    /// When this thread ends or calls `exit`, while channels are still open.
    pub fn at_exit(callback: impl FnOnce() + 'static) -> Self {
        Self::new(Tcl_CreateThreadExitHandler, Tcl_DeleteThreadExitHandler, callback)
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        if self.callback.cancel() {
            // SAFETY: the call has not been made, so it is still registered.
            unsafe { (self.withdraw)(OneShot::fire, self.callback.data()) }
        }
    }
}

#[repr(C)]
struct WakeEvent {
    head: types::Event,
    listener: Weak<Listener>,
}

/// An event ready to be queued. It is made in advance on the interpreter's thread, because
/// Tcl's allocator would keep a cache for every other thread that called it.
struct Armed {
    thread: types::Token,
    event: *mut WakeEvent,
}

// SAFETY: other threads only pass the pointers to Tcl's thread-safe queue.
unsafe impl Send for Armed {}

/// The end of a [`Waker`] that other threads hold.
#[derive(Clone, Default)]
pub struct Wake(Arc<Mutex<Option<Armed>>>);

impl Wake {
    fn slot(&self) -> MutexGuard<'_, Option<Armed>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the callback run soon. Does nothing if a run is already due, or the waker is gone.
    pub fn wake(&self) {
        // Holding the lock keeps the interpreter's thread from finishing its exit meanwhile.
        let mut slot = self.slot();
        if let Some(Armed { thread, event }) = slot.take() {
            // SAFETY: the event is from Tcl_Alloc and becomes Tcl's.
            unsafe {
                Tcl_ThreadQueueEvent(thread, event.cast(), types::QUEUE_TAIL);
                Tcl_ThreadAlert(thread);
            }
        }
    }
}

struct Listener {
    wake: Wake,
    /// The one event that is armed or queued; null once disarmed.
    event: Cell<*mut WakeEvent>,
    callback: Box<dyn Fn()>,
}

impl Listener {
    fn arm(self: &Rc<Self>) {
        let head = types::Event { run: Self::deliver, next: ptr::null_mut() };
        // SAFETY: Tcl_Alloc returns aligned memory of that size, or ends the process.
        let armed = unsafe {
            let event = sized!(Tcl_Alloc(size_of::<WakeEvent>() as Size)).cast::<WakeEvent>();
            event.write(WakeEvent { head, listener: Rc::downgrade(self) });
            Armed { thread: Tcl_GetCurrentThread(), event }
        };
        self.event.set(armed.event);
        *self.wake.slot() = Some(armed);
    }

    /// Takes the event back, even from the queue, which Tcl would free without dropping its field.
    fn disarm(&self) {
        unsafe extern "C" fn is_same(event: *mut types::Event, wanted: Data) -> c_int {
            (event == wanted.cast()).into()
        }
        let (was_armed, event) = (self.wake.slot().take().is_some(), self.event.take());
        if event.is_null() {
            return;
        }
        // SAFETY: the event has not been delivered, since that arms another. No other thread can
        // reach it now, and it is freed just once.
        unsafe {
            event.drop_in_place();
            if was_armed { Tcl_Free(event.cast()) } else { Tcl_DeleteEvents(is_same, event.cast()) }
        }
    }

    unsafe extern "C" fn deliver(event: *mut types::Event, _flags: c_int) -> c_int {
        // SAFETY: the event is one of ours, and Tcl frees it without reading that field.
        let listener = unsafe { (&raw const (*event.cast::<WakeEvent>()).listener).read() };
        quietly(|| {
            if let Some(listener) = listener.upgrade() {
                listener.arm();
                (listener.callback)();
            }
        });
        1
    }
}

/// Lets other threads run a callback from this thread's event loop.
///
/// A wake-up during the callback runs it again: afterwards, or within it if it calls `update`.
pub struct Waker {
    listener: Rc<Listener>,
    _exit: Hook,
}

impl Waker {
    pub fn new(callback: impl Fn() + 'static) -> Self {
        let listener = Rc::new(Listener {
            wake: Wake::default(),
            event: Cell::default(),
            callback: Box::new(callback),
        });
        listener.arm();
        let own = Rc::clone(&listener);
        Self { listener, _exit: Hook::at_exit(move || own.disarm()) }
    }

    pub fn handle(&self) -> Wake {
        self.listener.wake.clone()
    }
}

impl Drop for Waker {
    fn drop(&mut self) {
        self.listener.disarm();
    }
}
