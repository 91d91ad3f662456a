//! PNG, JPEG and GIF.

mod damage;
mod gif;
mod jpeg;
mod png;

use ferrotype::pixels::parallel::Threads;
use ferrotype::pixels::pipeline::{self, Stage};
use ferrotype::pixels::rows;

#[test]
fn rows_of_every_length_convert_both_ways() {
    for len in 0..40 {
        let packed: Vec<u8> = (0..3 * len as u8).collect();
        let (mut pixels, mut back) = (vec![[0; 4]; len], vec![0; 3 * len]);
        rows::from_bgr(&packed, &mut pixels);
        assert!(pixels.iter().zip(packed.chunks(3)).all(|(p, s)| *p == [s[2], s[1], s[0], 255]));
        rows::to_bgr(&pixels, &mut back);
        assert_eq!(back, packed);
    }
}

#[test]
fn jobs_pass_a_stage_in_order_until_the_first_failure() {
    let seen = Stage::new(Vec::new());
    let result = pipeline::run(Threads::new(4), 0..100, |(): &mut (), ticket, job| {
        if job >= 60 {
            Err(job)?;
        }
        ticket.pass(&seen, |seen| {
            seen.push(job);
            Ok::<(), i32>(())
        })
    });
    assert_eq!((result, seen.into_inner()), (Err(60), (0..60).collect()));
}

#[test]
#[should_panic]
fn a_panic_leaves_no_job_waiting() {
    let stage = Stage::new(());
    let _ = pipeline::run(Threads::new(3), 0..20, |(): &mut (), ticket, job| {
        assert_ne!(job, 5);
        ticket.pass(&stage, |()| Ok::<(), ()>(()))
    });
}
