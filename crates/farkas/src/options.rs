//! The choices that are made before solving starts.

use std::time::Duration;

/// How to solve. Start from the default and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the solver's random choices. Equal seeds give equal runs.
    pub seed: u64,
    /// A limit on the whole run. A check that reaches it answers `unknown`.
    pub timeout: Option<Duration>,
    /// Before answering `sat`, evaluate the assertions and assumptions as they were written, with
    /// code that shares nothing with the search. If one is false, report an error instead.
    pub check_models: bool,
    /// A person types the commands and sees each error. Otherwise a refused assertion may go
    /// unnoticed, so `sat` becomes `unknown` until its scope is popped.
    pub interactive: bool,
    pub(crate) tuning: farkas_solver::Tuning,
}

impl Options {
    /// Changes a heuristic constant, given as `name=value`. For work on farkas itself: the names
    /// may change in any release.
    #[doc(hidden)]
    pub fn tune(&mut self, setting: &str) -> Result<(), String> {
        self.tuning.set(setting)
    }
}
