//! Local search. Any move inside a group is feasible, so none of it tests for cycles.

mod cooling;
mod dispatch;
mod shifts;
mod sweeps;
mod waves;
mod windows;

pub use dispatch::dispatch;
pub use shifts::Shifts;
pub use sweeps::Sweeps;
pub use windows::Windows;
