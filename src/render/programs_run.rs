//! Records which outside programs a task has used, so that they can be tested if it fails.

use std::cell::RefCell;

use crate::dependencies::programs::Program;

thread_local! {
    static PROGRAMS: RefCell<Vec<Program>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn record(program: Program) {
    PROGRAMS.with_borrow_mut(|programs| {
        if programs.iter().all(|known| known.product != program.product) {
            programs.push(program);
        }
    });
}

/// One program of each package that was recorded since the last call.
pub(super) fn take() -> Vec<Program> {
    PROGRAMS.take()
}
