//! Allocation that reports failure, where Rust's own would abort the host application.

use bytemuck::Zeroable;

/// The system refused this many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory(pub u64);

fn refused<T>(len: usize) -> OutOfMemory {
    OutOfMemory((len as u64).saturating_mul(size_of::<T>() as u64))
}

/// `len` zeroed items. The pages are not touched until they are used.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| refused::<T>(len))
}

/// An empty vector with room for `len` items.
pub fn with_capacity<T>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    reserve(&mut items, len)?;
    Ok(items)
}

/// Makes room for `more` items.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), OutOfMemory> {
    let total = items.len().saturating_add(more);
    items.try_reserve(more).map_err(|_| refused::<T>(total))
}

/// A copy of `items`.
pub fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>, OutOfMemory> {
    let mut copy = with_capacity(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// Checks that `bytes` can be had. Call it before a dependency that allocates infallibly.
pub fn ensure_available(bytes: u64) -> Result<(), OutOfMemory> {
    let len = usize::try_from(bytes).map_err(|_| OutOfMemory(bytes))?;
    // Without black_box the optimiser removes an allocation that nothing uses.
    std::hint::black_box(with_capacity::<u8>(len)?);
    Ok(())
}
