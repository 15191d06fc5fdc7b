//! Copies the user's terms into a solver's store, bottom up and without recursion. A node that can
//! be reached in several ways is remembered, so a graph costs its size and not that of its tree.

use super::declarations::{Declarations, DeclarationsMark};
use super::{Head, Leaf, NodeId, Term};
use crate::Error;
use farkas_term::{FunctionId, Op, Role, Signature, Sort, TermError, TermId, Terms};
use rustc_hash::FxHashMap;

/// Remembers what variables and shared nodes have become in one store.
#[derive(Default)]
pub struct Interner {
    images: FxHashMap<NodeId, TermId>,
    /// The keys of `images`, oldest first.
    trail: Vec<NodeId>,
    variables: Vec<(Term, TermId)>,
    pub declarations: Declarations,
}

/// The size of an [`Interner`], to return to when its store is truncated.
#[derive(Clone, Copy)]
pub struct InternerMark {
    trail: usize,
    variables: usize,
    declarations: DeclarationsMark,
}

impl Interner {
    /// An interner for a store that has declarations already.
    pub fn over(declarations: Declarations) -> Interner {
        Interner { declarations, ..Interner::default() }
    }

    pub fn mark(&self) -> InternerMark {
        InternerMark {
            trail: self.trail.len(),
            variables: self.variables.len(),
            declarations: self.declarations.mark(),
        }
    }

    pub fn truncate(&mut self, mark: InternerMark) {
        for node in self.trail.drain(mark.trail..) {
            self.images.remove(&node);
        }
        self.variables.truncate(mark.variables);
        self.declarations.truncate(mark.declarations);
    }

    /// The variables that have been met, each with its image.
    pub fn variables(&self) -> &[(Term, TermId)] {
        &self.variables
    }

    /// By variable of the store, a symbol that is its own.
    pub fn symbols(&self, terms: &Terms) -> Vec<Vec<u8>> {
        let mut names = vec![""; terms.var_count()];
        for (variable, image) in &self.variables {
            if let Some(Leaf::Var(name, _)) = variable.leaf() {
                names[terms.var(*image).index()] = name;
            }
        }
        self.declarations.namer.variables(names)
    }

    /// The image of a term. After a failure, the store and the interner are as they were.
    pub fn intern(&mut self, terms: &mut Terms, root: &Term) -> Result<TermId, Error> {
        let (own_mark, term_mark) = (self.mark(), terms.mark());
        self.intern_with(terms, root, |_, _, image| Ok(image)).inspect_err(|_| {
            self.truncate(own_mark);
            terms.truncate(term_mark);
        })
    }

    /// The image of a term, in which `replace` may put something else for the image of each new
    /// variable and application.
    pub fn intern_with(
        &mut self,
        terms: &mut Terms,
        root: &Term,
        mut replace: impl FnMut(&mut Terms, &Term, TermId) -> Result<TermId, Error>,
    ) -> Result<TermId, Error> {
        // Each term comes up twice: to schedule its arguments, and with their images on `done`.
        let mut pending = vec![(root, false)];
        let mut done = Vec::new();
        while let Some((term, ready)) = pending.pop() {
            let node = &*term.0;
            if !ready && let Some(&image) = self.images.get(&node.id) {
                done.push(image);
                continue;
            }
            let image = match &node.head {
                Head::Leaf(Leaf::Invalid(complaint)) => {
                    return Err(Error::Invalid(complaint.to_string()));
                }
                Head::Leaf(Leaf::Number(value)) => {
                    let sort = self.declarations.sort(terms, &node.sort)?;
                    terms.number(value.clone(), sort)
                }
                Head::Leaf(Leaf::Var(..)) => {
                    let sort = self.declarations.sort(terms, &node.sort)?;
                    let variable = terms.new_var(sort);
                    self.variables.push((term.clone(), variable));
                    replace(terms, term, variable)?
                }
                Head::Name(name) => terms.naming(name).map_err(refusal)?,
                _ if ready => {
                    let base = done.len() - node.args.len();
                    let op = self.operator(terms, term, &done[base..])?;
                    let image = apply(terms, op, &done[base..])?;
                    done.truncate(base);
                    replace(terms, term, image)?
                }
                _ => {
                    pending.push((term, true));
                    pending.extend(node.args.iter().rev().map(|arg| (arg, false)));
                    continue;
                }
            };
            if term.is_shared() || matches!(node.head, Head::Leaf(Leaf::Var(..))) {
                self.images.insert(node.id, image);
                self.trail.push(node.id);
            }
            done.push(image);
        }
        Ok(done[0])
    }

    /// The store's operator for an application, given the images of its arguments.
    fn operator(&mut self, terms: &mut Terms, term: &Term, args: &[TermId]) -> Result<Op, Error> {
        let (role, owner) = match term.0.head {
            Head::Op(op) => return Ok(op),
            Head::Function(ref function) => {
                return self.declarations.function(terms, function).map(Op::Apply);
            }
            Head::Role(role @ (Role::Constant | Role::Constructor(_))) => {
                (role, self.declarations.sort(terms, term.sort())?)
            }
            Head::Role(role) => (role, terms.sort(args[0])),
            Head::Leaf(_) | Head::Name(_) => unreachable!("a leaf is no application"),
        };
        Ok(Op::Apply(function_of(terms.signature(), owner, role)))
    }
}

/// The function of an array sort or a datatype that has a role.
fn function_of(signature: &Signature, owner: Sort, role: Role) -> FunctionId {
    let array = || signature.array(owner).expect("a sort of arrays");
    let variant = |position: u32| &signature.constructors(owner)[position as usize];
    match role {
        Role::Select => array().select,
        Role::Store => array().store,
        Role::Constant => array().constant,
        Role::Constructor(position) => variant(position).function,
        Role::Tester(position) => variant(position).tester,
        Role::Selector { constructor, field } => variant(constructor).selectors[field as usize],
        Role::Free
        | Role::ByZero(_)
        | Role::Distinct
        | Role::Nonlinear(_)
        | Role::Diff
        | Role::Default => {
            unreachable!("the library's terms have no such role")
        }
    }
}

fn apply(terms: &mut Terms, op: Op, args: &[TermId]) -> Result<TermId, Error> {
    if matches!(op, Op::Div | Op::IntDiv | Op::Mod)
        && terms.constant(args[1]).is_some_and(|divisor| divisor.is_zero())
    {
        return Err(Error::DivisionByZero);
    }
    terms.app(op, args).map_err(refusal)
}

/// The library has ruled out faults of sort and arity by the time that a store sees a term.
pub fn refusal(error: TermError) -> Error {
    match error {
        TermError::NotAVariable(_) | TermError::NotWellFounded(_) => {
            Error::Invalid(error.to_string())
        }
        limit => Error::TooLarge(limit.to_string()),
    }
}
