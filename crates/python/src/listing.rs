//! Hands the terms that the library makes to Python, as lists of tuples.

use crate::error;
use farkas::BigInt;
use farkas::listing::{Listing, Node, Role};
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub enum Entry {
    Var(&'static str, &'static str, Option<String>),
    Number(&'static str, &'static str, (BigInt, BigInt)),
    App(&'static str, &'static str, Vec<usize>),
}

/// The command, the position of its term, and the group and weight of a soft assertion or the name
/// of a tracked one.
type Root = (&'static str, usize, Option<(String, (BigInt, BigInt))>);

pub type Tuples = (Vec<Entry>, Vec<Root>);

pub fn tuples(listing: Listing) -> Tuples {
    let entries = listing.nodes.into_iter().map(|node| match node {
        Node::Var(sort, name) => Entry::Var("variable", sort, name),
        Node::Number(sort, value) => Entry::Number("number", sort, value.into_raw()),
        Node::App(op, args) => Entry::App("application", op, args),
    });
    let roots = listing.roots.into_iter().map(|(role, position)| match role {
        Role::Formula => ("assert", position, None),
        Role::Tracked(name) => ("assert", position, Some((name, (1.into(), 1.into())))),
        Role::Soft(group, weight) => ("assert-soft", position, Some((group, weight.into_raw()))),
        Role::Minimize => ("minimize", position, None),
        Role::Maximize => ("maximize", position, None),
    });
    (entries.collect(), roots.collect())
}

/// The assertions and objectives of a script, which may use the known declarations.
#[pyfunction]
pub fn parse(py: Python, known: Vec<String>, script: &[u8]) -> PyResult<Tuples> {
    py.detach(|| Listing::of_script(&known, script).map(tuples)).map_err(error)
}
