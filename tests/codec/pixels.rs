//! Turning and scaling.

use ferrotype::pixels::parallel::Threads;
use ferrotype::pixels::scale::{self, Filter};
use ferrotype::pixels::{Image, Orientation};

fn numbered(width: usize, height: usize) -> Image {
    let mut picture = Image::new(width, height).unwrap();
    for (number, pixel) in (0u32..).zip(picture.pixels_mut()) {
        *pixel = (number.wrapping_mul(0x9e37_79b1) | 0xff00_0000).to_le_bytes();
    }
    picture
}

#[test]
fn turns_compose_and_undo() {
    let picture = numbered(70, 37);
    let all: Vec<_> = (1..=8).filter_map(Orientation::from_exif).collect();
    for &first in &all {
        let turned = first.applied(picture.view()).unwrap();
        assert_eq!(first.inverse().applied(turned.view()).unwrap(), picture);
        for &second in &all {
            assert_eq!(second.applied(turned.view()), first.then(second).applied(picture.view()));
        }
    }
}

#[test]
fn scaling_takes_any_size_and_does_not_depend_on_threads() {
    let picture = numbered(701, 603);
    for size in [(1, 1), (701, 1), (1, 603), (700, 603), (701, 602), (3, 2000), (1403, 77)] {
        for filter in [Filter::Nearest, Filter::Box, Filter::Lanczos] {
            let [one, many] = [1, 4].map(|count| {
                scale::resized(picture.view(), size, filter, Threads::new(count)).unwrap()
            });
            assert_eq!((one.width(), one.height()), size);
            assert!(one == many && one.view().is_opaque(), "{size:?} {filter:?}");
        }
    }
}

#[test]
fn fitting_keeps_the_shape_and_at_least_a_pixel() {
    assert_eq!(scale::fit((5640, 3172), (256, 256)), (256, 144));
    assert_eq!(scale::fit((10_000, 1), (10, 10)), (10, 1));
    assert_eq!(scale::fit((3, 4), (10, 10)), (3, 4));
}
