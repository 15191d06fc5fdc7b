//! Terms as the library's users hold them: immutable graphs that belong to no solver.
//!
//! A solver copies a term into its own store when it is given one. So a term can never be stale or
//! foreign, while a pop still frees all that the solver made of it.

mod declarations;
mod display;
mod export;
mod intern;
mod objects;
mod operators;
mod quantifiers;
mod typed;

pub(crate) use declarations::Declarations;
pub(crate) use intern::{Interner, InternerMark, refusal};
pub use quantifiers::Hints;
pub use typed::{Bool, Int, Numeric, Real};

use crate::{Function, Sort};
use farkas_num::Rat;
use farkas_term::{Op, Role};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A term of any [`Sort`]. It converts with `from` to and from a [`Bool`], an [`Int`] or a [`Real`].
///
/// Terms of all four types are cheap to clone, may be nested to any depth, and may be shared among
/// threads, solvers and scopes. Building one never fails: a solver reports a
/// division by the constant zero or a mismatch of sorts when it is given one. They display in SMT-LIB notation,
/// cut short if long.
#[derive(Clone)]
pub struct Term(Arc<Node>);

/// Tells a node, a function or a group of sorts from every other that the process has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u64);

impl NodeId {
    pub(crate) fn new() -> NodeId {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        NodeId(NEXT_ID.fetch_add(1, Ordering::Relaxed))
    }
}

struct Node {
    id: NodeId,
    head: Head,
    sort: Sort,
    args: Vec<Term>,
}

enum Head {
    Leaf(Leaf),
    Op(Op),
    Function(Function),
    /// The function with this role, of the array or datatype that the node builds or takes apart.
    Role(Role),
    /// The attribute that names a quantifier.
    Name(Box<str>),
}

pub(crate) enum Leaf {
    /// Its name, and which element of an uninterpreted sort it stands for, if a model made it.
    Var(Box<str>, Option<u64>),
    Number(Rat),
    /// What stands in for an ill-sorted term, with the complaint.
    Invalid(Box<str>),
}

impl Term {
    fn new(head: Head, sort: Sort, args: Vec<Term>) -> Term {
        Term(Arc::new(Node { id: NodeId::new(), head, sort, args }))
    }

    pub(crate) fn number(sort: Sort, value: Rat) -> Term {
        Term::new(Head::Leaf(Leaf::Number(value)), sort, Vec::new())
    }

    pub(crate) fn element(sort: &Sort, position: u64) -> Term {
        let name = format!("{}!val!{position}", sort.member().map_or("", |it| &it.name));
        Term::new(Head::Leaf(Leaf::Var(name.into(), Some(position))), sort.clone(), Vec::new())
    }

    /// An operator applied to arguments of exactly the sorts that it takes.
    fn app(op: Op, args: impl IntoIterator<Item = Term>) -> Term {
        let args = Vec::from_iter(args);
        let sort = match op {
            Op::Ite => args[1].sort().clone(),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Abs => args[0].sort().clone(),
            Op::Div | Op::ToReal => Sort::REAL,
            Op::IntDiv | Op::Mod | Op::ToInt => Sort::INT,
            _ => Sort::BOOL,
        };
        Term::new(Head::Op(op), sort, args)
    }

    pub(crate) fn id(&self) -> NodeId {
        self.0.id
    }

    pub(crate) fn leaf(&self) -> Option<&Leaf> {
        match &self.0.head {
            Head::Leaf(leaf) => Some(leaf),
            Head::Op(_) | Head::Function(_) | Head::Role(_) | Head::Name(_) => None,
        }
    }

    /// Whether the term can be reached in more than one way.
    fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

/// Takes the graph apart in a loop, because the compiler's destructor would recurse.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(term) = self.args.pop() {
            if let Some(mut node) = Arc::into_inner(term.0) {
                self.args.append(&mut node.args);
            }
        }
    }
}
