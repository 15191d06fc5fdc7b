//! Reads the commands of a proof, and has each checked before its clause can be used.

use crate::arithmetic::{self, Farkas};
use crate::budget::Budget;
use crate::error::{Invalid, Outcome, Reason, excerpt, wrong};
use crate::header::Header;
use crate::heads::Heads;
use crate::instances;
use crate::lexer::Token;
use crate::names::Names;
use crate::pivots;
use crate::polynomial::Polynomials;
use crate::reader::{Argument, Reader, Variables};
use crate::resolution::{Clause, Clauses};
use crate::rules::{self, Step};
use crate::store::Store;
use crate::symmetry::{Assumable, Classes};
use crate::unary_resource::UnaryResources;
use farkas_term::{TermId, Terms};
use std::cell::RefCell;

struct Checker<'a> {
    reader: Reader<'a>,
    assumable: Assumable,
    classes: RefCell<Classes>,
    steps: Names<'a, Clause>,
    clauses: Clauses,
    farkas: Farkas,
    polynomials: Polynomials,
    resources: UnaryResources,
    is_refuted: bool,
    /// Where the current command starts. Its parts follow.
    start: usize,
    id: Option<&'a [u8]>,
    conclusion: Vec<TermId>,
    premises: Vec<Clause>,
    /// For each premise, its formula if it has a single literal.
    units: Vec<Option<TermId>>,
    args: Vec<Argument>,
}

/// Returns the number of steps.
pub fn check<'a>(
    Header { lexer, is_wrapped, .. }: Header<'a>,
    problem: &'a Terms,
    premises: &[TermId],
    variables: Variables<'a>,
    budget: Budget<'a>,
) -> Result<usize, Invalid> {
    let mut checker = Checker {
        reader: Reader::new(lexer, Store::new(problem, budget), variables),
        assumable: Assumable::default(),
        classes: RefCell::default(),
        steps: Names::new(),
        clauses: Clauses::default(),
        farkas: Farkas::default(),
        polynomials: Polynomials::default(),
        resources: UnaryResources::default(),
        is_refuted: false,
        start: lexer.offset,
        id: None,
        conclusion: Vec::new(),
        premises: Vec::new(),
        units: Vec::new(),
        args: Vec::new(),
    };
    match checker.run(premises, if is_wrapped { Token::Close } else { Token::End }) {
        Ok(()) => Ok(checker.steps.count()),
        Err(reason) => Err(Invalid::new(lexer.text, checker.start, checker.id, reason)),
    }
}

impl<'a> Checker<'a> {
    fn run(&mut self, premises: &[TermId], last: Token) -> Outcome {
        self.reader.heads = Heads::new(&self.reader.store)?;
        for &premise in premises {
            self.reader.store.spend(8)?;
            self.assumable.insert(self.reader.store.import(premise)?);
        }
        loop {
            self.id = None;
            let token = self.reader.next()?;
            if token != Token::End {
                self.start = self.reader.lexer.offset - 1;
            }
            match token {
                Token::Open => self.command()?,
                _ if token == last => break,
                _ if last == Token::Close => return Err(token.instead_of("a command or ')'")),
                _ => return Err(token.instead_of("a command")),
            }
            self.reader.store.spend(self.reader.lexer.offset - self.start)?;
        }
        self.reader.lexer.expect(Token::End)?;
        if self.is_refuted { Ok(()) } else { Err(wrong("no step concludes the empty clause")) }
    }

    fn command(&mut self) -> Outcome {
        let is_step = match self.reader.lexer.next() {
            Token::Word(b"step") => true,
            Token::Word(b"assume") => false,
            Token::Word(b"define-fun") => {
                self.reader.definition()?;
                return self.reader.lexer.expect(Token::Close);
            }
            Token::Word(b"declare-fun") => {
                self.reader.declaration()?;
                return self.reader.lexer.expect(Token::Close);
            }
            token => {
                return Err(token.instead_of("'assume', 'step', 'define-fun' or 'declare-fun'"));
            }
        };
        let id = self.reader.lexer.symbol()?;
        self.id = Some(id);
        self.conclusion.clear();
        let rule = if is_step { Some(self.read_step()?) } else { self.assume().map(|()| None)? };
        let clause = self.clauses.add(&self.reader.store, &self.conclusion)?;
        if let Some(rule) = rule {
            self.apply(rule, clause)?;
        }
        self.is_refuted |= self.conclusion.is_empty();
        self.steps.define(id, clause)
    }

    fn assume(&mut self) -> Outcome {
        let formula = self.reader.term()?;
        let token = self.reader.next()?;
        self.skip_attributes(token)?;
        self.conclusion.push(formula);
        let is_premise =
            self.assumable.contains(&self.reader.store, self.classes.get_mut(), formula)?;
        if is_premise { Ok(()) } else { Err(Reason::NotAPremise) }
    }

    /// Reads a step from its clause on, and returns the name of its rule.
    fn read_step(&mut self) -> Outcome<&'a [u8]> {
        self.premises.clear();
        self.args.clear();
        self.reader.lexer.expect(Token::Open)?;
        self.reader.lexer.expect(Token::Word(b"cl"))?;
        self.reader.list(&mut self.conclusion)?;
        self.reader.lexer.expect(Token::Word(b":rule"))?;
        let rule = self.reader.lexer.symbol()?;
        let mut token = self.reader.next()?;
        if token == Token::Word(b":premises") {
            self.read_premises()?;
            token = self.reader.next()?;
        }
        if token == Token::Word(b":args") {
            self.reader.arguments(&mut self.args)?;
            token = self.reader.next()?;
        }
        self.skip_attributes(token).map(|()| rule)
    }

    /// Reads from `token` to the end of a command, where a solver may add attributes of its own.
    fn skip_attributes(&mut self, mut token: Token<'a>) -> Outcome {
        while token != Token::Close {
            if let Token::Word(keyword @ (b":rule" | b":premises" | b":args")) = token {
                let order = "a step has :rule, :premises and :args in this order";
                return Err(wrong(format!("'{}' is out of place: {order}", excerpt(keyword))));
            } else if !token.is_keyword() {
                return Err(token.instead_of("an attribute or ')'"));
            }
            token = self.reader.skip_value()?;
        }
        Ok(())
    }

    fn read_premises(&mut self) -> Outcome {
        self.reader.lexer.expect(Token::Open)?;
        loop {
            let id = match self.reader.next()? {
                Token::Close if !self.premises.is_empty() => return Ok(()),
                token => token.symbol()?,
            };
            let unknown = || wrong(format!("the premise '{}' is no earlier step", excerpt(id)));
            self.premises.push(self.steps.get(id).ok_or_else(unknown)?);
        }
    }

    fn apply(&mut self, name: &[u8], clause: Clause) -> Outcome {
        let (conclusion, premises, args) = (&self.conclusion[..], &self.premises, &self.args[..]);
        let takes = |premise_count: usize, arg_count: usize| {
            if (premises.len(), args.len()) == (premise_count, arg_count) {
                return Ok(());
            }
            let (name, found) = (excerpt(name), (premises.len(), args.len()));
            Err(wrong(format!(
                "{name} needs {premise_count} :premises and {arg_count} :args, not {} and {}",
                found.0, found.1
            )))
        };
        let store = &mut self.reader.store;
        match name {
            b"resolution" | b"th_resolution" => {
                if premises.len() < 2 {
                    let (name, found) = (excerpt(name), premises.len());
                    return Err(wrong(format!("{name} needs at least 2 :premises, not {found}")));
                } else if args.is_empty() {
                    return self.clauses.resolution(store, clause, premises);
                }
                takes(premises.len(), 2 * (premises.len() - 1))?;
                let premises = premises.iter().map(|&premise| self.clauses.literals(premise));
                pivots::resolution(store, self.clauses.literals(clause), premises, args)
            }
            b"la_generic" => {
                takes(0, conclusion.len())?;
                self.farkas.la_generic(store, conclusion, args)
            }
            b"poly_simp" => {
                takes(0, 0).and_then(|()| self.polynomials.poly_simp(store, conclusion))
            }
            b"poly_subst" => {
                takes(0, 0).and_then(|()| self.polynomials.poly_subst(store, conclusion))
            }
            b"poly_sign" => {
                takes(0, 0).and_then(|()| self.polynomials.poly_sign(store, conclusion))
            }
            b"div_def" => takes(0, 0).and_then(|()| arithmetic::div_def(store, conclusion)),
            b"forall_inst" => {
                takes(0, args.len()).and_then(|()| instances::forall_inst(store, conclusion, args))
            }
            b"exists_inst" => {
                takes(0, args.len()).and_then(|()| instances::exists_inst(store, conclusion, args))
            }
            b"skolemize" => {
                takes(0, args.len()).and_then(|()| instances::skolemize(store, conclusion, args))
            }
            b"arith_def" => {
                takes(0, 1).and_then(|()| arithmetic::arith_def(store, conclusion, &args[0]))
            }
            b"unary_resource" => {
                takes(0, args.len())?;
                self.resources.unary_resource(store, conclusion, args)
            }
            _ => {
                let unknown = || wrong(format!("the rule '{}' is not accepted", excerpt(name)));
                let (rule, premise_count, arg_count, shape) =
                    rules::find(name).ok_or_else(unknown)?;
                takes(premise_count.unwrap_or(premises.len()), arg_count)?;
                self.units.clear();
                self.units.extend(premises.iter().map(|&clause| self.clauses.unit(clause)));
                let (terms, classes, premises) = (&store.terms, &self.classes, &self.units[..]);
                match rule(&Step { store, terms, classes, conclusion, premises, args }) {
                    Some(()) => Ok(()),
                    None if store.budget.is_spent() => Err(Reason::Stopped),
                    None => Err(wrong(format!("{} must conclude {shape}", excerpt(name)))),
                }
            }
        }
    }
}
