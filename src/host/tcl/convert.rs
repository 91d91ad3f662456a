//! Reading a Tcl value as a number, a list or a dictionary, with Tcl's own errors.

use std::ffi::c_int;
use std::ptr;

use crate::host::sys::tcl::*;
use crate::host::sys::{sized, types};
use crate::host::{Interp, Obj, Result, is_tcl9};
use crate::pixels::memory;

impl Obj {
    fn convert<T: Default>(
        &self,
        interp: &Interp,
        get: unsafe fn(*mut types::Interp, *mut types::Obj, *mut T) -> c_int,
    ) -> Result<T> {
        let mut value = T::default();
        // SAFETY: `get` is one of Tcl's conversions, and its pointers are live.
        interp.check(unsafe { get(interp.raw(), self.raw(), &mut value) })?;
        Ok(value)
    }

    /// As a C `int`, with Tcl's own rules for what fits.
    pub fn to_i32(&self, interp: &Interp) -> Result<i32> {
        self.convert(interp, Tcl_GetIntFromObj)
    }

    /// The same with no error.
    pub fn as_i32(&self) -> Option<i32> {
        let mut value = 0;
        // SAFETY: the value is live, and Tcl takes a null interpreter.
        let status = unsafe { Tcl_GetIntFromObj(ptr::null_mut(), self.raw(), &mut value) };
        (status == types::OK).then_some(value)
    }

    pub fn to_i64(&self, interp: &Interp) -> Result<i64> {
        self.convert(interp, Tcl_GetWideIntFromObj)
    }

    pub fn to_f64(&self, interp: &Interp) -> Result<f64> {
        self.convert(interp, Tcl_GetDoubleFromObj)
    }

    pub fn to_bool(&self, interp: &Interp) -> Result<bool> {
        unsafe fn on_9(interp: *mut types::Interp, obj: *mut types::Obj, to: *mut c_int) -> c_int {
            // SAFETY: the caller's pointers are live. The flags give the size of the result.
            unsafe { Tcl_GetBoolFromObj(interp, obj, size_of::<c_int>() as c_int, to) }
        }
        Ok(self.convert(interp, if is_tcl9() { on_9 } else { Tcl_GetBooleanFromObj })? != 0)
    }

    pub fn to_list(&self, interp: &Interp) -> Result<Vec<Self>> {
        self.with_list(interp, |items| {
            let mut list = memory::with_capacity(items.len())?;
            list.extend_from_slice(items);
            Ok(list)
        })
    }

    /// Lends the elements. `body` must not use this value as another type, or run a script.
    pub fn with_list<T>(
        &self,
        interp: &Interp,
        body: impl FnOnce(&[Self]) -> Result<T>,
    ) -> Result<T> {
        // SAFETY: Tcl's array stays as it is while `body` keeps to its terms.
        sized!(unsafe {
            let (mut count, mut items): (Size, _) = (0, ptr::null_mut());
            interp.check(Tcl_ListObjGetElements(
                interp.raw(),
                self.raw(),
                &mut count,
                &mut items,
            ))?;
            body(Self::borrow_all(items, count))
        })
    }

    /// Looks a key up in a dictionary.
    pub fn get(&self, interp: &Interp, key: &str) -> Result<Option<Self>> {
        let (key, mut value) = (Self::from(key), ptr::null_mut());
        // SAFETY: all are live; Tcl stores a live value or null.
        unsafe {
            interp.check(Tcl_DictObjGet(interp.raw(), self.raw(), key.raw(), &mut value))?;
            Ok(Self::from_nullable(value))
        }
    }
}
