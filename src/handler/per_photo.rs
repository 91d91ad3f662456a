//! Values that belong to a photo, and are dropped when it is deleted.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::host::{Interp, Photo, Result, Watch};
use crate::pixels::View;

/// An interpreter's values of one type, by [`Photo::id`].
pub struct PerPhoto<T>(RefCell<HashMap<usize, (T, Watch)>>);

impl<T> Default for PerPhoto<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T: Clone + 'static> PerPhoto<T> {
    pub fn get(interp: &Interp, photo: &Photo<'_>) -> Option<T> {
        interp.state::<Self>().0.borrow().get(&photo.id()).map(|(value, _)| value.clone())
    }

    /// Tk does not tell a format handler which photo it is writing, only where the pixels lie.
    pub fn of_pixels(interp: &Interp, pixels: View<'_>) -> Option<T> {
        let first = std::ptr::from_ref(pixels.span().first()?);
        let holds = |photo: Photo<'_>| photo.pixels().span().as_ptr_range().contains(&first);
        let store = interp.state::<Self>();
        let photos = store.0.borrow();
        let found = photos.values().find(|(_, watch)| watch.photo(interp).is_some_and(holds));
        found.map(|(value, _)| value.clone())
    }

    /// Replaces the photo's value, or removes it.
    pub fn set(interp: &Interp, photo: &Photo<'_>, value: Option<T>) -> Result<()> {
        let (store, id) = (interp.state::<Self>(), photo.id());
        // Dropping a watch calls Tcl, so the map must not be borrowed then.
        let old = store.0.borrow_mut().remove(&id);
        drop(old);
        let Some(value) = value else { return Ok(()) };
        let weak = Rc::downgrade(&store);
        let watch = photo.watch(move || {
            let entry = weak.upgrade().and_then(|store| store.0.borrow_mut().remove(&id));
            drop(entry);
        })?;
        store.0.borrow_mut().insert(id, (value, watch));
        Ok(())
    }
}
