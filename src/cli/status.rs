//! The exit status of the process.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    WrongCall = 2,
    NotWhole = 3,
}
