//! `farkas._native`, the extension module under the Python package.
//!
//! It is a thin layer over the crate `farkas`. Z3's notation, with its coercions and its messages,
//! is in the Python sources, and so are the types of this module, in `_native.pyi`.

#![cfg(feature = "extension")]

mod listing;
mod script;
mod solver;
mod sort;
mod term;
mod watch;

use pyo3::prelude::*;
use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, TryLockError};

pyo3::create_exception!(
    farkas,
    FarkasError,
    pyo3::exceptions::PyException,
    "A request that farkas cannot carry out."
);

fn error(cause: impl Display) -> PyErr {
    FarkasError::new_err(cause.to_string())
}

/// Never waits: the holder may be in a long check, or be waiting for the GIL.
fn lock<T>(solver: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    solver.try_lock().map_err(|cause| match cause {
        TryLockError::WouldBlock => error("the solver is busy with another call"),
        TryLockError::Poisoned(_) => error("the solver cannot be used after an internal fault"),
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        FarkasError,
        listing::parse,
        script::{Interpreter, commands, decode, split},
        solver::{Model, Solver},
        sort::{Function, Sort},
        term::{Term, apply, number, quantifier, variable},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
