//! Terms as the library's users hold them: immutable graphs that belong to no solver.
//!
//! A solver copies a term into its own store when it is given one. So a term can never be stale or
//! foreign, while a pop still frees all that the solver made of it.

mod display;
mod export;
mod intern;
mod operators;
mod typed;

pub(crate) use intern::{Interner, InternerMark};
pub use typed::{Bool, Int, Numeric, Real};

use farkas_num::Rat;
use farkas_term::{Op, Sort};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A term of any sort, made `from` a [`Bool`], an [`Int`] or a [`Real`].
///
/// Terms of all four types are cheap to clone, may be nested to any depth, and may be shared among
/// threads, solvers and scopes. Building one never fails: a solver reports a nonlinear product or a
/// division by zero when it is given one. They display in SMT-LIB notation, cut short if long.
#[derive(Clone)]
pub struct Term(Arc<Node>);

/// Tells a node from every other that the process has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u64);

struct Node {
    id: NodeId,
    head: Head,
    args: Vec<Term>,
}

enum Head {
    Leaf(Leaf),
    Op(Op),
}

pub(crate) enum Leaf {
    Var(Sort, Box<str>),
    Number(Sort, Rat),
}

impl Term {
    fn new(head: Head, args: Vec<Term>) -> Term {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NodeId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Term(Arc::new(Node { id, head, args }))
    }

    fn var(sort: Sort, name: String) -> Term {
        Term::new(Head::Leaf(Leaf::Var(sort, name.into())), Vec::new())
    }

    fn number(sort: Sort, value: impl Into<farkas_num::Int>) -> Term {
        Term::new(Head::Leaf(Leaf::Number(sort, value.into().into())), Vec::new())
    }

    fn app(op: Op, args: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Head::Op(op), args.into_iter().collect())
    }

    pub(crate) fn id(&self) -> NodeId {
        self.0.id
    }

    pub(crate) fn leaf(&self) -> Option<&Leaf> {
        match &self.0.head {
            Head::Leaf(leaf) => Some(leaf),
            Head::Op(_) => None,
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
