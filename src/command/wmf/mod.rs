//! The `wmf` command.

use crate::host::{Interp, Result};

pub fn install(_interp: &Interp) -> Result<()> {
    Ok(())
}
