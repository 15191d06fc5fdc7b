//! Lists the terms of a store, with the sorts and functions that they need.

use super::{Listing, Node, Role, SortNode};
use farkas_term::{self as stored, FunctionId, Op, Sort, TermId, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Store {
    pub terms: Terms,
    pub names: FxHashMap<TermId, String>,
    /// The variables that stand for elements of uninterpreted sorts.
    pub elements: FxHashMap<TermId, u64>,
    /// Declared functions to list even if no term applies them.
    pub functions: BTreeSet<FunctionId>,
    pub roots: Vec<(Role, TermId)>,
}

/// The position in the listing of what has been listed.
#[derive(Default)]
struct Positions {
    sorts: FxHashMap<Sort, usize>,
    functions: FxHashMap<FunctionId, usize>,
    terms: Vec<usize>,
}

impl Store {
    pub fn list(mut self) -> Listing {
        let (needed, signature) = (self.needed(), self.terms.signature());
        let mut at = Positions { terms: vec![0; self.terms.len()], ..Positions::default() };
        let mut sorts = vec![Sort::Bool, Sort::Int, Sort::Real];
        sorts.extend(signature.sorts());
        sorts.sort_by_key(|&sort| signature.rank(sort));
        at.sorts.extend(sorts.iter().copied().zip(0..));
        let sorts = sorts.into_iter().map(|sort| self.sort(sort, &at)).collect();

        let mut nodes = Vec::new();
        for &function in &self.functions {
            let info = signature.function(function);
            let sorts = info.domain.iter().chain([&info.range]).map(|sort| at.sorts[sort]);
            at.functions.insert(function, nodes.len());
            nodes.push(Node::Function(name(&info.symbol), sorts.collect()));
        }
        for term in needed {
            at.terms[term.index()] = nodes.len();
            nodes.push(self.node(term, &at));
        }
        let roots = self.roots.into_iter().map(|(role, root)| (role, at.terms[root.index()]));
        Listing { sorts, nodes, roots: roots.collect() }
    }

    /// The terms to list, oldest first. Notes the declared functions that they apply.
    fn needed(&mut self) -> Vec<TermId> {
        let (terms, mut needed) = (&self.terms, vec![false; self.terms.len()]);
        for term in self.roots.iter().map(|(_, root)| root).chain(self.names.keys()) {
            needed[term.index()] = true;
        }
        for term in terms.since(0).rev() {
            if needed[term.index()] {
                terms.args(term).iter().for_each(|arg| needed[arg.index()] = true);
                if let Op::Apply(function) = terms.op(term)
                    && terms.signature().role(function) == stored::Role::Free
                {
                    self.functions.insert(function);
                }
            }
        }
        terms.since(0).filter(|term| needed[term.index()]).collect()
    }

    /// An instance of a sort with parameters is a sort of its own, named by its text.
    fn sort(&self, sort: Sort, at: &Positions) -> SortNode {
        let signature = self.terms.signature();
        let Some((family, _)) = signature.family(sort) else {
            return SortNode::Basic(signature.sort_text(sort).to_owned());
        };
        if let Some(array) = signature.array(sort) {
            return SortNode::Array(at.sorts[&array.index], at.sorts[&array.element]);
        }
        let declaration = self.terms.declaration(family).expect("a declared sort");
        let own = match declaration.arity {
            0 => name(&declaration.symbol),
            _ => signature.sort_text(sort).replace('|', ""),
        };
        let variants = declaration.variants.iter().zip(signature.constructors(sort));
        let constructors = variants.map(|(variant, constructor)| {
            let fields = constructor.selectors.iter().map(|&it| signature.function(it));
            (
                name(&variant.symbol),
                fields.map(|it| (name(&it.symbol), at.sorts[&it.range])).collect(),
            )
        });
        match sort {
            Sort::Datatype(_) => SortNode::Datatype(own, constructors.collect()),
            _ => SortNode::Uninterpreted(own),
        }
    }

    fn node(&self, term: TermId, at: &Positions) -> Node {
        let (terms, sort) = (&self.terms, at.sorts[&self.terms.sort(term)]);
        let args: Vec<_> = terms.args(term).iter().map(|arg| at.terms[arg.index()]).collect();
        let function = match (terms.op(term), terms.constant(term), self.elements.get(&term)) {
            (.., Some(&position)) => return Node::Element(sort, position),
            (Op::Var, ..) => return Node::Var(sort, self.names.get(&term).cloned()),
            (_, Some(value), _) => return Node::Number(sort, value.to_big()),
            (Op::Apply(function), ..) => function,
            (Op::Attribute(stored::Attribute::Name), ..) => {
                return Node::Name(terms.name_in(term).to_owned());
            }
            (op, ..) => return Node::App(op.name(), args),
        };
        use stored::Role::*;
        match terms.signature().role(function) {
            Free => Node::Call(at.functions[&function], args),
            Select => Node::App("select", args),
            Store => Node::App("store", args),
            Constant => Node::Constant(sort, args[0]),
            Constructor(position) => Node::Construct(sort, position, args),
            Tester(position) => Node::Test(position, args[0]),
            Selector { constructor, field } => Node::Field(constructor, field, args[0]),
            ByZero(_) | Distinct | Nonlinear(_) | Diff | Default => {
                unreachable!("neither scripts nor the library apply it")
            }
        }
    }
}

fn name(symbol: &str) -> String {
    symbol.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(symbol).to_owned()
}
