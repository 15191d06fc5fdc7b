//! Terms as flat lists, from which a binding builds the terms of its own language.
//!
//! This serves the Python package, and may change in any release.

use crate::term::{Interner, Leaf};
use crate::{BigRational, Bool, Error};
use farkas_smtlib::{Attribute, Command, Parser, Reader, SymbolMark};
pub use farkas_smtlib::{commands, decode};
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashMap;

/// A term. Sorts and operators have their SMT-LIB names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// A variable's sort and name. One that a script binds has no name.
    Var(&'static str, Option<String>),
    /// A number's sort and value.
    Number(&'static str, BigRational),
    /// An operator, and the positions of its arguments, which come earlier.
    App(&'static str, Vec<usize>),
}

/// What a term is there for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is a formula.
    Formula,
    /// It is a formula with a name for cores to list.
    Tracked(String),
    /// It is a soft assertion, with its group and weight.
    Soft(String, BigRational),
    /// It is to be made small.
    Minimize,
    /// It is to be made large.
    Maximize,
}

/// Some terms, with each of their subterms listed once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    /// The subterms, and all variables that have a name.
    pub nodes: Vec<Node>,
    /// The positions of the terms among the nodes.
    pub roots: Vec<(Role, usize)>,
}

impl Listing {
    /// Lists formulas.
    pub fn of_formulas(formulas: &[Bool]) -> Result<Listing, Error> {
        let (mut store, mut interner) = (Store::default(), Interner::default());
        for formula in formulas {
            store.roots.push((Role::Formula, interner.intern(&mut store.terms, formula.as_ref())?));
        }
        for (variable, image) in interner.variables() {
            if let Some(Leaf::Var(_, name)) = variable.leaf() {
                store.names.insert(*image, name.to_string());
            }
        }
        Ok(store.list())
    }

    /// Lists the assertions and objectives that are in scope at the end of a script. The script may
    /// use, or repeat, the `known` declarations. Its checks and queries have no effect.
    pub fn of_script(known: &[String], mut script: &[u8]) -> Result<Listing, Error> {
        let (mut reading, mut reader) = (Reading::default(), Reader::default());
        for declaration in known {
            // A name that SMT-LIB cannot declare is one that the script cannot use.
            _ = reading.parser.parse(declaration.as_bytes(), &mut reading.store.terms);
        }
        reading.note_names();
        reading.parser.symbols.allow_redeclaration();
        'script: while !reader.has_ended() {
            reader.read_from(&mut script).map_err(|error| Error::Invalid(error.to_string()))?;
            while let Some(text) = reader.next_command() {
                let names = reading.parser.symbols.mark();
                let outcome = match reading.parser.parse(text, &mut reading.store.terms) {
                    Ok(Command::Exit) => break 'script,
                    Ok(command) => reading.follow(command).map_err(|fault| (0, fault.to_owned())),
                    Err(error) => Err((error.offset, error.message)),
                };
                if let Err((offset, message)) = outcome {
                    return Err(Error::Invalid(format!("{}: {message}", reader.locate(offset))));
                }
                if reading.has_global_names {
                    reading.parser.symbols.make_global(names);
                }
            }
        }
        reading.note_names();
        Ok(reading.store.list())
    }
}

#[derive(Default)]
struct Store {
    terms: Terms,
    names: FxHashMap<TermId, String>,
    roots: Vec<(Role, TermId)>,
}

impl Store {
    fn list(self) -> Listing {
        let Store { terms, mut names, roots } = self;
        let mut needed = vec![false; terms.len()];
        for term in roots.iter().map(|(_, root)| root).chain(names.keys()) {
            needed[term.index()] = true;
        }
        for term in terms.since(0).rev() {
            if needed[term.index()] {
                terms.args(term).iter().for_each(|arg| needed[arg.index()] = true);
            }
        }
        let (mut nodes, mut positions) = (Vec::new(), vec![0; terms.len()]);
        for term in terms.since(0).filter(|term| needed[term.index()]) {
            positions[term.index()] = nodes.len();
            let args = terms.args(term).iter().map(|arg| positions[arg.index()]);
            nodes.push(match (terms.op(term), terms.constant(term)) {
                (Op::Var, _) => Node::Var(terms.sort(term).name(), names.remove(&term)),
                (_, Some(value)) => Node::Number(terms.sort(term).name(), value.to_big()),
                (op, None) => Node::App(op.name(), args.collect()),
            });
        }
        let roots = roots.into_iter().map(|(role, root)| (role, positions[root.index()]));
        Listing { nodes, roots: roots.collect() }
    }
}

#[derive(Default)]
struct Reading {
    parser: Parser,
    store: Store,
    /// For each open scope, the names and the number of roots before it.
    scopes: Vec<(SymbolMark, usize)>,
    has_cores: bool,
    has_global_names: bool,
}

impl Reading {
    fn note_names(&mut self) {
        for (name, term) in self.parser.symbols.constants() {
            self.store.names.entry(term).or_insert_with(|| String::from_utf8_lossy(name).into());
        }
    }

    fn follow(&mut self, command: Command) -> Result<(), &'static str> {
        let roots = &mut self.store.roots;
        match command {
            Command::SetOption(option) => match option.keyword {
                b":produce-unsat-cores" | b":unsat_core" => {
                    self.has_cores = option.value == b"true"
                }
                b":global-declarations" | b":global-decls" => {
                    self.has_global_names = option.value == b"true"
                }
                _ => {}
            },
            Command::Assert(formula, Some(name)) if self.has_cores => {
                let name = String::from_utf8_lossy(name);
                roots.push((Role::Tracked(name.trim_matches('|').to_owned()), formula.term));
            }
            Command::Assert(formula, _) => roots.push((Role::Formula, formula.term)),
            Command::AssertSoft(formula, attributes) => roots.push((soft(&attributes)?, formula)),
            Command::Minimize(objective) => roots.push((Role::Minimize, objective.term)),
            Command::Maximize(objective) => roots.push((Role::Maximize, objective.term)),
            Command::Push(count) => {
                let open = self.scopes.len().saturating_add(count as usize);
                if open > farkas_stack::MAX_SCOPES {
                    return Err("too many scopes are open");
                }
                self.scopes.resize(open, (self.parser.symbols.mark(), roots.len()));
            }
            Command::Pop(count) => {
                let kept = self.scopes.len().checked_sub(count as usize);
                self.leave_scopes(kept.ok_or("cannot pop more scopes than are open")?);
            }
            Command::ResetAssertions => {
                roots.clear();
                self.leave_scopes(0);
                self.note_names();
                self.parser.symbols.allow_redeclaration();
            }
            Command::Reset => *self = Reading::default(),
            _ => {}
        }
        Ok(())
    }

    fn leave_scopes(&mut self, kept: usize) {
        if let Some((names, roots)) = self.scopes.drain(kept..).next() {
            self.parser.symbols.leave_scope(names);
            self.store.roots.truncate(roots);
        }
    }
}

fn soft(attributes: &[Attribute]) -> Result<Role, &'static str> {
    let (mut group, mut weight) = (String::new(), BigRational::from_integer(1.into()));
    for attribute in attributes {
        match attribute.keyword {
            b":weight" | b":dweight" => {
                weight = attribute.as_number().ok_or("a weight must be a number")?.to_big();
            }
            b":id" => group = attribute.as_name().ok_or("an :id must be a symbol")?,
            _ => return Err("assert-soft takes only :weight and :id"),
        }
    }
    Ok(Role::Soft(group, weight))
}
