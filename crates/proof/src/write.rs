//! Writes a proof in Alethe. A term that occurs twice is named where it first occurs.
//!
//! A constant that no assumption has, such as a Skolem constant, is declared by the proof.

use crate::heads::heads;
use crate::steps::{Instantiation, Rule, StepId};
use crate::{Failure, Literal, Proof, Result};
use farkas_base::Budget;
use farkas_num::{Int, Rat};
use farkas_term::{Op, Sort, TermId, Terms, VarId};
use rustc_hash::FxHashSet;
use std::io::Write;

/// The version of the proof format, which the first line gives.
pub const FORMAT_VERSION: u32 = 1;

/// How the problem spells things.
pub struct Style<'a> {
    /// By variable, its name as a symbol, with bars if it needs them; empty if it has none.
    pub names: &'a [Vec<u8>],
    /// Whether numerals are reals, as they are in the logics without integers.
    pub real_numerals: bool,
    /// The number of the check that is refuted, counted from 1.
    pub check: u64,
}

/// In `Writer::labels`: a term that does not occur, occurs once, or is yet to be named.
const UNUSED: u32 = 0;
const SINGLE: u32 = 1;
const SHARED: u32 = 2;

struct Writer<'a> {
    terms: &'a Terms,
    style: &'a Style<'a>,

    /// By function, its head.
    heads: Vec<String>,
    out: Vec<u8>,
    /// What names start with, as no variable does.
    prefix: Vec<u8>,
    /// By term; beyond `SHARED`, that and the number of its name.
    labels: Vec<u32>,
    named: u32,
    /// Applications, each with the number of its arguments that have been written.
    open: Vec<(TermId, usize)>,
}

impl Proof {
    /// The text of the proof.
    pub fn write(&self, style: &Style, budget: &Budget) -> Result<Vec<u8>> {
        let (terms, steps) = (&self.terms, &self.steps);
        let ats = |name: &Vec<u8>| {
            name.iter().filter(|&&c| c != b'|').take_while(|&&c| c == b'@').count()
        };
        let prefix = vec![b'@'; 1 + style.names.iter().map(ats).max().unwrap_or(0)];
        let (out, labels) = (Vec::with_capacity(96 * self.order.len()), vec![UNUSED; terms.len()]);
        let mut writer = Writer {
            terms,
            style,

            heads: Vec::new(),
            out,
            prefix,
            labels,
            named: 0,
            open: Vec::new(),
        };
        let (assumptions, others) = self.order.split_at(self.assumed().len());
        assumptions.iter().for_each(|&step| writer.count_step(self, step));
        budget.tick(2 * terms.len())?;
        let given = writer.constants();
        if given.iter().any(|&constant| writer.given_name(constant).is_none()) {
            return Err(Failure::Nameless);
        }
        others.iter().for_each(|&step| writer.count_step(self, step));
        if !terms.signature().is_empty() {
            budget.spend((terms.len() + 64 * terms.signature().function_count()) as u64)?;
            let used = terms.since(0).filter(|term| writer.labels[term.index()] != UNUSED);
            let used: FxHashSet<_> = used.map(|term| terms.op(term)).collect();
            writer.heads = heads(terms, style.names, |it| used.contains(&Op::Apply(it)))?;
        }
        _ = writeln!(writer.out, "; farkas proof format {FORMAT_VERSION}\n; check {}", style.check);
        let own = writer.constants().into_iter().filter(|it| given.binary_search(it).is_err());
        for constant in own {
            writer.text("(declare-fun ");
            writer.variable(constant);
            _ = writeln!(writer.out, " () {})", terms.signature().sort_text(terms.sort(constant)));
        }
        let (mut numbers, mut ites) = (vec![0; steps.len()], 0);
        for (&step, number) in self.order.iter().zip(1..) {
            numbers[step.0 as usize] = number;
            let (mut rule, mut premises) = (steps.rule(step), steps.premises(step));
            if let Rule::IteIntro = rule {
                ites += 1;
                (rule, premises) = (Rule::Indexed("and", ites), self.ites.as_slice());
            }
            let premises =
                premises.iter().map(|&premise| numbers[steps.worked_out(premise).0 as usize]);
            let before = writer.out.len();
            writer.step(self, step, rule, number, premises);
            budget.spend((writer.out.len() - before) as u64 / 2)?;
        }
        Ok(writer.out)
    }
}

impl<'a> Writer<'a> {
    fn count_step(&mut self, proof: &Proof, step: StepId) {
        proof.steps.clause(step).iter().for_each(|literal| self.count(literal.term));
        if let Rule::Instance(..) = proof.steps.rule(step) {
            proof.steps.arguments(step).iter().for_each(|&value| self.count(value));
        }
    }

    /// The name that the problem has for a variable, if any.
    #[inline]
    fn given_name(&self, variable: TermId) -> Option<&'a [u8]> {
        let name = self.style.names.get(self.terms.var(variable).index())?;
        (!name.is_empty()).then_some(&name[..])
    }

    /// The variables that have been counted and that no quantifier binds, oldest first.
    fn constants(&self) -> Vec<TermId> {
        let (terms, is_used) = (self.terms, |term: &TermId| self.labels[term.index()] != UNUSED);
        let quantifiers = terms.since(0).filter(is_used).filter(|&it| terms.op(it).is_quantifier());
        let bound: FxHashSet<_> = quantifiers.flat_map(|it| terms.bound(it)).collect();
        let all = (0..terms.var_count()).map(|index| terms.var_term(VarId::from_index(index)));
        all.filter(is_used).filter(|it| !bound.contains(it)).collect()
    }

    #[inline]
    fn variable(&mut self, variable: TermId) {
        match self.given_name(variable) {
            Some(name) => self.out.extend_from_slice(name),
            None => {
                self.out.extend_from_slice(&self.prefix);
                self.text("v");
                self.word(self.terms.var(variable).index() as u64);
            }
        }
    }

    /// A term without the attributes around it.
    #[inline]
    fn bare(&self, term: TermId) -> TermId {
        if self.terms.op(term) == Op::Annotated { self.terms.args(term)[0] } else { term }
    }

    fn count(&mut self, root: TermId) {
        let mut next = Some(root);
        while let Some(term) = next.take().or_else(|| Some(self.open.pop()?.0)) {
            let term = self.bare(term);
            let label = &mut self.labels[term.index()];
            if *label == UNUSED {
                self.open.extend(self.terms.args(term).iter().map(|&arg| (arg, 0)));
            }
            *label = SHARED.min(*label + 1);
        }
    }

    #[inline]
    fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn word(&mut self, number: u64) {
        self.out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    fn id(&mut self, proof: &Proof, number: u32) {
        self.text(if number as usize <= proof.assumed().len() { "a" } else { "t" });
        self.word(number.into());
    }

    fn step(
        &mut self,
        proof: &Proof,
        step: StepId,
        rule: Rule,
        number: u32,
        premises: impl ExactSizeIterator<Item = u32>,
    ) {
        let (steps, is_assumed) = (&proof.steps, matches!(rule, Rule::Assume(_)));
        let clause = steps.clause(step);
        self.text(if is_assumed { "(assume " } else { "(step " });
        self.id(proof, number);
        self.text(if is_assumed { "" } else { " (cl" });
        clause.iter().for_each(|&literal| self.literal(literal));
        if is_assumed {
            return self.text(")\n");
        }
        self.text(") :rule ");
        self.text(match rule {
            Rule::Plain(name) | Rule::Indexed(name, _) => name,
            Rule::Farkas(_) => "la_generic",
            Rule::Definition(_) => "arith_def",
            Rule::UnaryResource(..) => "unary_resource",
            Rule::Instance(Instantiation::Forall, ..) => "forall_inst",
            Rule::Instance(Instantiation::Exists, ..) => "exists_inst",
            Rule::Instance(Instantiation::Witnesses, ..) => "skolemize",
            _ => unreachable!("a step that has been worked out"),
        });
        if premises.len() > 0 {
            self.list(" :premises", premises, |writer, premise| writer.id(proof, premise));
        }
        match rule {
            Rule::Indexed(_, position) => self.list(" :args", [position.into()], Writer::word),
            Rule::Definition(term) => self.list(" :args", [term], Writer::term),
            Rule::UnaryResource(..) | Rule::Instance(..) => {
                self.list(" :args", steps.arguments(step).iter().copied(), Writer::term)
            }
            Rule::Farkas(start) => {
                let coefficients = &steps.coefficients[start as usize..][..clause.len()];
                self.list(" :args", coefficients, Writer::signed);
            }
            _ => {}
        }
        self.text(")\n");
    }

    fn list<T>(
        &mut self,
        keyword: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.text(keyword);
        for (position, item) in items.into_iter().enumerate() {
            self.text(if position == 0 { " (" } else { " " });
            write(self, item);
        }
        self.text(")");
    }

    #[inline]
    fn literal(&mut self, literal: Literal) {
        self.text(if literal.negated { " (not " } else { " " });
        self.term(literal.term);
        self.text(if literal.negated { ")" } else { "" });
    }

    fn term(&mut self, root: TermId) {
        self.start(root);
        while let Some((term, written)) = self.open.last_mut() {
            let term = *term;
            if let Some(&arg) = self.terms.args(term).get(*written) {
                *written += 1;
                self.text(" ");
                self.start(self.bare(arg));
                continue;
            }
            self.open.pop();
            self.text(")");
            if self.labels[term.index()] == SHARED {
                self.name(term);
            }
        }
    }

    fn name(&mut self, term: TermId) {
        self.named += 1;
        self.labels[term.index()] = SHARED + self.named;
        self.text(" :named ");
        self.start(term);
        self.text(")");
    }

    /// Writes a term that has a name or no arguments, and otherwise opens it.
    #[inline]
    fn start(&mut self, term: TermId) {
        let (op, label) = (self.terms.op(term), self.labels[term.index()]);
        match op {
            _ if label > SHARED => {
                self.out.extend_from_slice(&self.prefix);
                self.word((label - SHARED).into());
            }
            Op::Var => self.variable(term),
            Op::True | Op::False | Op::Apply(_) if self.terms.args(term).is_empty() => {
                self.head(op)
            }
            Op::Number => {
                let value = self.terms.constant(term).expect("a number");
                self.text(if value.is_negative() { "(- " } else { "" });
                self.unsigned(value, self.terms.sort(term));
                self.text(if value.is_negative() { ")" } else { "" });
            }
            Op::Div if self.is_literal_fraction(term) => {
                self.unsigned(self.terms.constant(term).expect("a number"), Sort::Real)
            }
            _ => {
                self.text(if label == SINGLE { "(" } else { "(! (" });
                self.head(op);
                if op == Op::Divisible {
                    let index = self.terms.constant(self.terms.args(term)[0]).expect("an index");
                    self.natural(&index.numer());
                    self.text(")");
                }
                let bound = if op.is_quantifier() { self.binder(term) } else { 0 };
                self.open.push((term, bound + usize::from(op == Op::Divisible)));
            }
        }
    }

    /// Writes the variables of a quantifier, and returns their number.
    fn binder(&mut self, quantifier: TermId) -> usize {
        let terms = self.terms;
        self.list("", terms.bound(quantifier), |writer, &variable| {
            writer.text("(");
            writer.variable(variable);
            _ = write!(writer.out, " {})", terms.signature().sort_text(terms.sort(variable)));
        });
        terms.bound(quantifier).len()
    }

    #[inline]
    fn head(&mut self, op: Op) {
        match op {
            Op::Apply(function) => {
                self.out.extend_from_slice(self.heads[function.index()].as_bytes())
            }
            Op::Divisible => self.text("(_ divisible "),
            _ => self.text(op.name()),
        }
    }

    /// Whether checkers read a quotient in the problem as one number: two positive, coprime numerals.
    fn is_literal_fraction(&self, quotient: TermId) -> bool {
        let numeral = |position: usize| {
            let term = self.terms.args(quotient)[position];
            let is_numeral = self.style.real_numerals || self.terms.sort(term) == Sort::Int;
            let value = self.terms.constant(term).filter(|v| v.is_integer() && v.is_positive());
            value.filter(|_| is_numeral && self.terms.op(term) == Op::Number).map(Rat::numer)
        };
        let numerals = numeral(0).zip(numeral(1));
        numerals.is_some_and(|(a, b)| a.gcd(&b).is_one() && !(a.is_one() && b.is_one()))
    }

    /// The absolute value of a number.
    fn unsigned(&mut self, value: &Rat, sort: Sort) {
        self.natural(&value.numer());
        if !value.is_integer() {
            self.text("/");
            self.natural(&value.denom());
        } else if sort == Sort::Real || self.style.real_numerals {
            self.text(".0");
        }
    }

    fn natural(&mut self, number: &Int) {
        match number.to_i64() {
            Some(word) => self.word(word.unsigned_abs()),
            None => _ = write!(self.out, "{}", number.abs()),
        }
    }

    fn signed(&mut self, number: &Int) {
        self.text(if number.is_negative() { "-" } else { "" });
        self.natural(number);
    }
}
