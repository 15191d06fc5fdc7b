//! Hands the terms that the library makes to Python, as lists of tuples.

use crate::error;
use farkas::BigInt;
use farkas::listing::{Constructor, Listing, Node, Role, SortNode};
use pyo3::prelude::*;

/// Each starts with a word for its kind.
#[derive(IntoPyObject)]
pub enum SortEntry {
    Named(&'static str, String),
    Array(&'static str, usize, usize),
    Datatype(&'static str, String, Vec<Constructor>),
}

/// Each starts with a word for its kind.
#[derive(IntoPyObject)]
pub enum Entry {
    Var(&'static str, usize, Option<String>),
    Number(&'static str, usize, (BigInt, BigInt)),
    Element(&'static str, usize, u64),
    App(&'static str, &'static str, Vec<usize>),
    Function(&'static str, String, Vec<usize>),
    /// The positions that say which function is applied, and those of the arguments.
    Call(&'static str, Vec<usize>, Vec<usize>),
}

/// The command, the position of its term, and the group and weight of a soft assertion or the name
/// of a tracked one.
type Root = (&'static str, usize, Option<(String, (BigInt, BigInt))>);

pub type Tuples = (Vec<SortEntry>, Vec<Entry>, Vec<Root>);

pub fn tuples(listing: Listing) -> Tuples {
    let sorts = listing.sorts.into_iter().map(|sort| match sort {
        SortNode::Basic(name) => SortEntry::Named("basic", name),
        SortNode::Uninterpreted(name) => SortEntry::Named("uninterpreted", name),
        SortNode::Array(index, element) => SortEntry::Array("array", index, element),
        SortNode::Datatype(name, variants) => SortEntry::Datatype("datatype", name, variants),
    });
    let entries = listing.nodes.into_iter().map(|node| match node {
        Node::Var(sort, name) => Entry::Var("variable", sort, name),
        Node::Number(sort, value) => Entry::Number("number", sort, value.into_raw()),
        Node::Element(sort, position) => Entry::Element("element", sort, position),
        Node::Name(name) => Entry::Var("name", 0, Some(name)),
        Node::App(op, args) => Entry::App("application", op, args),
        Node::Function(name, sorts) => Entry::Function("function", name, sorts),
        Node::Call(function, args) => Entry::Call("call", vec![function], args),
        Node::Constant(sort, element) => Entry::Call("const", vec![sort], vec![element]),
        Node::Construct(sort, k, args) => Entry::Call("constructor", vec![sort, k as usize], args),
        Node::Test(k, subject) => Entry::Call("recognizer", vec![k as usize], vec![subject]),
        Node::Field(k, field, subject) => {
            Entry::Call("accessor", vec![k as usize, field as usize], vec![subject])
        }
    });
    let roots = listing.roots.into_iter().map(|(role, position)| match role {
        Role::Formula => ("assert", position, None),
        Role::Tracked(name) => ("assert", position, Some((name, (1.into(), 1.into())))),
        Role::Soft(group, weight) => ("assert-soft", position, Some((group, weight.into_raw()))),
        Role::Minimize => ("minimize", position, None),
        Role::Maximize => ("maximize", position, None),
    });
    (sorts.collect(), entries.collect(), roots.collect())
}

/// The assertions and objectives of a script, which may use the known declarations.
#[pyfunction]
pub fn parse(py: Python, known: Vec<String>, script: &[u8]) -> PyResult<Tuples> {
    py.detach(|| Listing::of_script(&known, script).map(tuples)).map_err(error)
}
