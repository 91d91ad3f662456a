//! Tcl values.

use std::ffi::{CStr, c_int};
use std::fmt;
use std::ptr::{self, NonNull};
use std::slice;

use crate::host::sys::tcl::*;
use crate::host::sys::{sized, types};
use crate::host::{Error, Result, is_tcl9, pages, text};
use crate::pixels::{OutOfMemory, memory};

/// A counted reference to a Tcl value.
#[repr(transparent)]
pub struct Obj(NonNull<types::Obj>);

impl Obj {
    /// Takes a new reference. `None` for a null pointer.
    ///
    /// # Safety
    /// `raw` is null, or a live value of this thread.
    pub(in crate::host) unsafe fn from_nullable(raw: *mut types::Obj) -> Option<Self> {
        let raw = NonNull::new(raw)?;
        // SAFETY: a live value begins with its head.
        sized!(unsafe { (*raw.as_ptr().cast::<types::ObjHead<Size>>()).ref_count += 1 });
        Some(Self(raw))
    }

    /// # Safety
    /// `raw` is a live value of this thread.
    pub(in crate::host) unsafe fn from_raw(raw: *mut types::Obj) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::from_nullable(raw) }.expect("Tcl gave a null value")
    }

    /// Borrows an argument vector.
    ///
    /// # Safety
    /// `items` points at `count` values that stay referenced for `'a`.
    pub(in crate::host) unsafe fn borrow_all<'a>(
        items: *const *mut types::Obj,
        count: impl TryInto<usize>,
    ) -> &'a [Self] {
        let count = count.try_into().unwrap_or(0);
        // SAFETY: `Obj` is a transparent pointer, and a borrowed one is never dropped.
        if count == 0 { &[] } else { unsafe { slice::from_raw_parts(items.cast(), count) } }
    }

    /// Takes over a reference that C held.
    ///
    /// # Safety
    /// `raw` is null, or a live value of this thread whose reference is the caller's to give.
    pub(in crate::host) unsafe fn from_owned(raw: *mut types::Obj) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }

    /// Gives our reference to C.
    pub(in crate::host) fn into_raw(self) -> *mut types::Obj {
        std::mem::ManuallyDrop::new(self).raw()
    }

    pub(in crate::host) fn raw(&self) -> *mut types::Obj {
        self.0.as_ptr()
    }

    pub fn empty() -> Self {
        Self::from("")
    }

    fn check_len(len: usize) -> Result<()> {
        if !is_tcl9() && len > c_int::MAX as usize - 64 {
            let message = format!("{len} bytes is more than a Tcl 8 value can hold");
            return Err(Error::new(message, &["FERROTYPE", "LIMIT"]));
        }
        Ok(())
    }

    /// Tcl aborts when it cannot make a value, so anything that may be large is checked first.
    fn check_room(len: usize) -> Result<()> {
        Self::check_len(len)?;
        if len > 1 << 20 {
            memory::ensure_available(len as u64)?;
        }
        Ok(())
    }

    /// A byte array.
    pub fn bytes(bytes: &[u8]) -> Result<Self> {
        Self::check_room(bytes.len())?;
        // SAFETY: Tcl copies the bytes, whose length fits.
        Ok(sized!(unsafe {
            Self::from_raw(Tcl_NewByteArrayObj(bytes.as_ptr(), bytes.len() as Size))
        }))
    }

    /// A string that may be large.
    pub fn long_text(text: &str) -> Result<Self> {
        Self::check_room(text.len())?;
        Ok(Self::from(text))
    }

    /// A string of `len` bytes, each of which `fill` sets to a printable character or a newline.
    pub fn ascii(len: usize, fill: impl FnOnce(&mut [u8])) -> Result<Self> {
        Self::check_len(len)?;
        let text = Self::empty();
        // SAFETY: the value is not shared, so its string form may be given a length and written.
        sized!(unsafe {
            if Tcl_AttemptSetObjLength(text.raw(), len as Size) == 0 {
                return Err(OutOfMemory(len as u64).into());
            }
            let bytes = (*text.raw().cast::<types::ObjHead<Size>>()).bytes.cast_mut();
            pages::clear(bytes, len);
            fill(slice::from_raw_parts_mut(bytes, len));
        });
        Ok(text)
    }

    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        let items: Vec<Self> = items.into_iter().map(Into::into).collect();
        // SAFETY: `Obj` is a transparent pointer; Tcl takes its own references.
        sized!(unsafe {
            Self::from_raw(Tcl_NewListObj(items.len() as Size, items.as_ptr().cast()))
        })
    }

    /// A list of keys and values.
    pub fn dict<K: Into<Self>>(pairs: impl IntoIterator<Item = (K, Self)>) -> Self {
        Self::list(pairs.into_iter().flat_map(|(key, value)| [key.into(), value]))
    }

    /// Whether both refer to the very same value.
    pub fn is(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn is_held_as(&self, name: &CStr) -> bool {
        // SAFETY: a value's type is null, or a static struct that begins with its name.
        unsafe {
            let kind = sized!((*self.raw().cast::<types::ObjHead<Size>>()).kind);
            !kind.is_null() && CStr::from_ptr(*kind) == name
        }
    }

    /// Whether the value is at present held as a byte array.
    pub fn is_byte_array(&self) -> bool {
        self.is_held_as(c"bytearray")
    }

    /// Whether the value is at present held as a list.
    pub fn is_list(&self) -> bool {
        self.is_held_as(c"list")
    }

    /// Whether the value is at present held as an integer.
    pub fn is_integer(&self) -> bool {
        self.is_held_as(c"int")
    }

    /// Whether the value is the empty string. Binary data is not turned into text to find out.
    pub fn is_empty(&self) -> bool {
        match self.is_byte_array() {
            true => self.byte_array().is_some_and(|bytes| bytes.is_empty()),
            false => self.string_bytes().is_empty(),
        }
    }

    /// False only if the string form does not begin with this ASCII character. It is not made to
    /// find out, which for a picture's bytes or colours would be slow.
    pub fn may_start_with(&self, first: u8) -> bool {
        if self.has_string() {
            return self.string_bytes().first() == Some(&first);
        }
        if self.is_byte_array() {
            return self.with_bytes(|bytes| bytes.first() == Some(&first)).unwrap_or(true);
        }
        let mut head = ptr::null_mut();
        // SAFETY: Tcl stores null or an element, which the list keeps live.
        unsafe {
            !self.is_list()
                || sized!(Tcl_ListObjIndex(ptr::null_mut(), self.raw(), 0 as Size, &mut head))
                    != types::OK
                || Self::from_nullable(head).is_some_and(|head| head.may_start_with(first))
        }
    }

    fn has_string(&self) -> bool {
        // SAFETY: a live value begins with its head.
        sized!(unsafe { !(*self.raw().cast::<types::ObjHead<Size>>()).bytes.is_null() })
    }

    /// The string form, in Tcl's encoding. Only [`Self::modify_bytes`] drops it.
    pub fn string_bytes(&self) -> &[u8] {
        // SAFETY: Tcl returns `len` bytes that live as long as the value is unchanged.
        sized!(unsafe {
            let mut len: Size = 0;
            let bytes = Tcl_GetStringFromObj(self.raw(), &mut len);
            slice::from_raw_parts(bytes, len as usize)
        })
    }

    /// The byte array form, which lasts until the value is used as another type.
    ///
    /// Tcl 9 has none for a string with a character past U+00FF.
    fn byte_array(&self) -> Option<*mut [u8]> {
        let (mut short_len, mut len) = (0, 0);
        // SAFETY: the value is live.
        let (bytes, len) = unsafe {
            match is_tcl9() {
                true => (Tcl_GetBytesFromObj(ptr::null_mut(), self.raw(), &mut len), len as usize),
                false => (Tcl_GetByteArrayFromObj(self.raw(), &mut short_len), short_len as usize),
            }
        };
        (!bytes.is_null()).then(|| ptr::slice_from_raw_parts_mut(bytes, len))
    }

    fn not_bytes() -> Error {
        Error::new("expected bytes but got a character past U+00FF", &["TCL", "VALUE", "BYTES"])
    }

    /// Lends the value's bytes. `body` must not use the value as another type, or run a script.
    pub fn with_bytes<T>(&self, body: impl FnOnce(&[u8]) -> T) -> Result<T> {
        // SAFETY: the array stays as it is while `body` keeps to its terms.
        Ok(body(unsafe { &*self.byte_array().ok_or_else(Self::not_bytes)? }))
    }

    /// Changes the bytes in place, even if the value is shared, and drops its string form.
    ///
    /// `body` must not use this value at all, or run a script.
    pub fn modify_bytes<T>(&self, body: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        // SAFETY: nothing else borrows the array while `body` keeps to its terms.
        unsafe {
            let result = body(&mut *self.byte_array().ok_or_else(Self::not_bytes)?);
            Tcl_InvalidateStringRep(self.raw());
            Ok(result)
        }
    }

    /// Lends image data: a byte for each character, or UTF-8 if the value can only be text.
    ///
    /// ASCII is lent as it is, so a list or a long base64 string is not converted.
    /// The terms for `body` are those of [`Self::with_bytes`].
    pub fn with_data<T>(&self, body: impl FnOnce(&[u8]) -> T) -> Result<T> {
        if self.has_string() || !self.is_byte_array() {
            let string = self.string_bytes();
            match string.iter().fold(0, |highest, &byte| byte.max(highest)) {
                ..0x80 => return Ok(body(string)),
                // In UTF-8, a byte from C4 up begins a character past U+00FF.
                0xc4.. => return Ok(body(text::from_tcl(string).as_bytes())),
                _ => {}
            }
        }
        self.with_bytes(body)
    }

    /// Lends the string form without copying it.
    pub fn with_str<T>(&self, body: impl FnOnce(&str) -> T) -> T {
        body(&text::from_tcl(self.string_bytes()))
    }
}

impl Clone for Obj {
    fn clone(&self) -> Self {
        // SAFETY: our own reference keeps the value live.
        unsafe { Self::from_raw(self.raw()) }
    }
}

impl Drop for Obj {
    fn drop(&mut self) {
        // SAFETY: this is Tcl_DecrRefCount, for the reference that we hold.
        sized!(unsafe {
            let head = self.raw().cast::<types::ObjHead<Size>>();
            (*head).ref_count -= 1;
            if (*head).ref_count <= 0 {
                TclFreeObj(self.raw());
            }
        })
    }
}

impl fmt::Display for Obj {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_str(|text| f.write_str(text))
    }
}

impl From<&str> for Obj {
    fn from(text: &str) -> Self {
        let bytes = text::to_tcl(text);
        // SAFETY: Tcl copies the bytes.
        sized!(unsafe { Self::from_raw(Tcl_NewStringObj(bytes.as_ptr(), bytes.len() as Size)) })
    }
}

impl From<String> for Obj {
    fn from(text: String) -> Self {
        Self::from(text.as_str())
    }
}

impl From<&Self> for Obj {
    fn from(obj: &Self) -> Self {
        obj.clone()
    }
}

impl From<i64> for Obj {
    fn from(value: i64) -> Self {
        // SAFETY: the value is new.
        unsafe { Self::from_raw(Tcl_NewWideIntObj(value)) }
    }
}

impl From<f64> for Obj {
    fn from(value: f64) -> Self {
        // SAFETY: the value is new.
        unsafe { Self::from_raw(Tcl_NewDoubleObj(value)) }
    }
}

macro_rules! from_integer {
    ($($type:ty)*) => {$(
        impl From<$type> for Obj {
            fn from(value: $type) -> Self {
                Self::from(value as i64)
            }
        }
    )*};
}
from_integer!(bool u8 u16 i32 u32 u64 usize);
