//! Raw declarations: C layouts, and functions reached through the stub tables.
//!
//! Linking libtcl or libtk would tie the library to one version of them. `tests/abi.rs` checks
//! every slot and layout here against the real headers.

pub mod tcl;
pub mod tk;
pub mod types;
#[cfg(unix)]
pub mod x11;

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use types::StubTable;

static TCL9: AtomicBool = AtomicBool::new(false);

/// Whether this process runs Tcl 9 and not 8.6.
pub fn is_tcl9() -> bool {
    TCL9.load(Ordering::Relaxed)
}

/// Where a function lies in its table. `None` means that this version lacks it.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub name: &'static str,
    pub v8: Option<usize>,
    pub v9: Option<usize>,
}

/// A stub table, once it has been found. There is one of each in a process.
pub struct Table(AtomicPtr<StubTable>);

impl Table {
    const fn new() -> Self {
        Self(AtomicPtr::new(std::ptr::null_mut()))
    }

    /// # Safety
    /// `table` is the right table, and lives as long as the process.
    pub(super) unsafe fn set(&self, table: *const StubTable) {
        self.0.store(table.cast_mut(), Ordering::Release);
    }

    /// The function in a slot, which is null if the table has none there.
    #[inline]
    pub(super) fn lookup(&self, slot: Slot) -> *const c_void {
        let table = self.0.load(Ordering::Acquire);
        match slot.number().filter(|_| !table.is_null()) {
            // SAFETY: `set` was given a real table, and the slot numbers match its header.
            Some(number) => unsafe {
                *(&raw const (*table).slots).cast::<*const c_void>().add(number)
            },
            None => std::ptr::null(),
        }
    }

    #[inline]
    fn function(&self, slot: Slot) -> *const c_void {
        let function = self.lookup(slot);
        assert!(!function.is_null(), "{} is not available", slot.name);
        function
    }

    /// The first of these functions that the running version should have, and has not.
    pub(super) fn first_missing(&self, slots: &[Slot]) -> Option<&'static str> {
        let is_missing = |slot: &&Slot| slot.number().is_some() && self.lookup(**slot).is_null();
        slots.iter().find(is_missing).map(|slot| slot.name)
    }
}

impl Slot {
    #[inline]
    fn number(self) -> Option<usize> {
        if is_tcl9() { self.v9 } else { self.v8 }
    }
}

/// Finds Tcl's table in an interpreter, and checks that it has all that we call.
///
/// The error says why this Tcl will not do. It is `None` if there is no way even to say that.
///
/// # Safety
/// `interp` is a live interpreter.
pub(super) unsafe fn adopt(interp: *mut types::Interp) -> Result<(), Option<String>> {
    const MAGIC_8: u32 = 0xFCA3_BACF;
    const MAGIC_9: u32 = 0xFCA3_BACB + size_of::<usize>() as u32;
    let [mut major, mut minor, mut patch]: [c_int; 3] = [0; 3];
    // SAFETY: every Tcl since 8.1 keeps its table there, and Tcl_GetVersion has one slot in all.
    unsafe {
        let table = (*interp).stubs;
        if table.is_null() || ![MAGIC_8, MAGIC_9].contains(&(*table).magic) {
            return Err(None);
        }
        tcl::TABLE.set(table);
        TCL9.store((*table).magic == MAGIC_9, Ordering::Relaxed);
        let to_refuse = ["Tcl_GetVersion", "Tcl_NewStringObj", "Tcl_SetObjResult"];
        let mut needed = tcl::SLOTS.iter().filter(|slot| to_refuse.contains(&slot.name));
        if needed.any(|&slot| tcl::TABLE.lookup(slot).is_null()) {
            return Err(None);
        }
        tcl::Tcl_GetVersion(&mut major, &mut minor, &mut patch, std::ptr::null_mut());
    }
    let cause = if !matches!((major, minor), (8, 6..) | (9, _)) {
        "it needs 8.6 or 9".into()
    } else if let Some(name) = tcl::TABLE.first_missing(tcl::SLOTS) {
        format!("its stub table has no {name}")
    } else {
        return Ok(());
    };
    Err(Some(format!("Ferrotype can't run on Tcl {major}.{minor}.{patch}: {cause}")))
}

/// Declares a table's functions as `fn Name[slot in 8.6, slot in 9](arguments) -> result;`.
///
/// `<S>` stands for a length, which is `int` in 8.6 and `ptrdiff_t` in 9: see [`sized`].
macro_rules! stubs {
    ($table:ident, $slots:ident:
     $(fn $name:ident $(<$size:ident>)? [$v8:tt, $v9:tt] ($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {
        pub static $table: super::Table = super::Table::new();
        pub const $slots: &[super::Slot] = &[$(super::stubs!(@slot $name $v8 $v9)),*];
        $(
            #[allow(non_snake_case, clippy::too_many_arguments)]
            #[inline]
            pub(in crate::host) unsafe fn $name $(<$size>)? ($($arg: $type),*) $(-> $result)? {
                let function = $table.function(super::stubs!(@slot $name $v8 $v9));
                // SAFETY: the slot holds a function of this type; the caller keeps its terms.
                unsafe {
                    std::mem::transmute::<*const std::ffi::c_void, unsafe extern "C" fn($($type),*) $(-> $result)?>(
                        function,
                    )($($arg),*)
                }
            }
        )*
    };
    (@slot $name:ident $v8:tt $v9:tt) => {
        super::Slot { name: stringify!($name), v8: super::stubs!(@number $v8), v9: super::stubs!(@number $v9) }
    };
    (@number _) => { None };
    (@number $number:literal) => { Some($number) };
}
use stubs;

/// Evaluates an expression in which `Size` is the running Tcl's type for lengths.
macro_rules! sized {
    ($body:expr) => {
        if $crate::host::is_tcl9() {
            type Size = isize;
            $body
        } else {
            type Size = std::ffi::c_int;
            $body
        }
    };
}
pub(super) use sized;
