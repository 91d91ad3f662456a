//! The orders in which coefficients are listed (H.265 6.5.3 to 6.5.5).

pub const DIAGONAL: usize = 0;
pub const HORIZONTAL: usize = 1;
pub const VERTICAL: usize = 2;

pub struct Scan {
    /// The column and row of each step.
    pub places: [(u8, u8); 64],
    /// The step of each place, by row and column.
    pub steps: [[u8; 8]; 8],
}

/// By order, then by the log of the square's side.
pub static SCANS: [[Scan; 4]; 3] = [sizes(DIAGONAL), sizes(HORIZONTAL), sizes(VERTICAL)];

const fn sizes(order: usize) -> [Scan; 4] {
    [scan(order, 1), scan(order, 2), scan(order, 4), scan(order, 8)]
}

const fn scan(order: usize, side: usize) -> Scan {
    let mut scan = Scan { places: [(0, 0); 64], steps: [[0; 8]; 8] };
    let (mut step, mut line, mut along) = (0, 0, 0);
    while step < side * side {
        let (x, y) = match order {
            DIAGONAL => (along, usize::wrapping_sub(line, along)),
            HORIZONTAL => (along, line),
            _ => (line, along),
        };
        if y < side {
            scan.places[step] = (x as u8, y as u8);
            scan.steps[y][x] = step as u8;
            step += 1;
        }
        (line, along) = if along + 1 == side { (line + 1, 0) } else { (line, along + 1) };
    }
    scan
}
