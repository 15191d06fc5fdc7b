//! The first step of a projection: finds an implicant, a set of linear constraints that hold in the
//! model and make the formulas true. Of a disjunction it needs one true member, and of an `ite` the
//! condition and the branch that the model takes.

use super::{Meaning, Sign, Sum, System};
use crate::build::as_number;
use farkas_num::{Rat, linear};
use farkas_portfolio::Budget;
use farkas_term::{EvaluationError, Evaluator, Op, Sort, TermId, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

type Result<T> = std::result::Result<T, EvaluationError>;

struct Reader<'a, 'b> {
    terms: &'a Terms,
    evaluator: &'a mut Evaluator<'b>,
    is_hidden: &'a dyn Fn(TermId) -> bool,
    budget: &'a Budget,
    system: System,
    unknowns: FxHashMap<TermId, usize>,
    /// Formulas whose truth must be accounted for, and quotients whose bounds must be.
    open: Vec<TermId>,
    seen: FxHashSet<TermId>,
    divides_hidden_by_zero: bool,
    work: u64,
}

/// Constraints that make some formulas true, and what some numeric terms come to under them.
pub struct Implicant {
    pub system: System,
    pub sums: Vec<Sum>,
}

/// The implicant of formulas that hold in a model, with the sums for some subjects, and the work that
/// it took. `None` if a hidden variable is divided by zero.
pub fn implicant(
    terms: &Terms,
    formulas: &[TermId],
    subjects: &[TermId],
    evaluator: &mut Evaluator,
    is_hidden: &dyn Fn(TermId) -> bool,
    budget: &Budget,
) -> Result<Option<(Implicant, u64)>> {
    let mut reader = Reader {
        terms,
        evaluator,
        is_hidden,
        budget,
        system: System::default(),
        unknowns: FxHashMap::default(),
        open: formulas.to_vec(),
        seen: FxHashSet::default(),
        divides_hidden_by_zero: false,
        work: 0,
    };
    let sums =
        subjects.iter().map(|&term| reader.sum([(term, Rat::ONE)])).collect::<Result<_>>()?;
    while let Some(term) = reader.open.pop() {
        if reader.seen.insert(term) {
            reader.count(64)?;
            reader.account(term)?;
        }
    }
    let implicant = Implicant { system: reader.system, sums };
    Ok((!reader.divides_hidden_by_zero).then_some((implicant, reader.work)))
}

impl Reader<'_, '_> {
    fn count(&mut self, work: usize) -> Result<()> {
        self.work += work as u64;
        self.budget.tick(work).map_err(|_| EvaluationError::Stopped)
    }

    fn holds(&mut self, formula: TermId) -> Result<bool> {
        Ok(*self.evaluator.evaluate(formula)? == Value::Bool(true))
    }

    /// The value of a term, with truth as 1.
    fn value(&mut self, term: TermId) -> Result<Rat> {
        self.evaluator.evaluate(term).map(as_number)
    }

    /// Sees to it that a formula, or a quotient, keeps its value.
    fn account(&mut self, term: TermId) -> Result<()> {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        if op == Op::Abs {
            let sign = if self.value(args[0])?.is_negative() { -Rat::ONE } else { Rat::ONE };
            let size = self.sum([(args[0], sign)])?;
            self.system.constrain(size, Sign::NotNegative);
            return Ok(());
        } else if self.terms.sort(term) != Sort::Bool {
            return self.bound_quotient(term);
        }
        let truth = self.holds(term)?;
        match op {
            Op::Not => self.open.push(args[0]),
            Op::And if truth => self.open.extend(args),
            Op::Or if !truth => self.open.extend(args),
            _ if !(self.is_hidden)(term) => self.system.formulas.push((term, truth)),
            Op::And | Op::Or | Op::Implies if truth != (op == Op::And) => self.choose(op, args)?,
            Op::Ite => {
                let branch = args[if self.holds(args[0])? { 1 } else { 2 }];
                self.open.extend([args[0], branch]);
            }
            Op::Var => {}
            _ if self.terms.sort(args[0]) == Sort::Bool => self.open.extend(args),
            Op::IsInt => self.divisibility(args[0], Rat::ONE, truth)?,
            Op::Divisible => {
                let divisor = self.value(args[0])?;
                self.divisibility(args[1], divisor, truth)?;
            }
            _ => self.comparison(op, args, truth)?,
        }
        Ok(())
    }

    /// Picks one operand that settles a connective: one that is needed anyway, or else one without
    /// hidden variables.
    fn choose(&mut self, op: Op, args: &[TermId]) -> Result<()> {
        let mut best = None;
        for (position, &arg) in args.iter().enumerate() {
            let wanted = op == Op::Or || (op == Op::Implies && position + 1 == args.len());
            if self.holds(arg)? == wanted {
                let is_free = self.terms.op(arg) == Op::Var && (self.is_hidden)(arg);
                let cost = (!self.seen.contains(&arg) && !is_free, (self.is_hidden)(arg), arg);
                best = Some(best.map_or(cost, |best| cost.min(best)));
            }
        }
        self.open.push(best.expect("an operand that decides").2);
        Ok(())
    }

    fn comparison(&mut self, op: Op, args: &[TermId], truth: bool) -> Result<()> {
        let mut sides =
            args.iter().map(|&arg| Ok((self.value(arg)?, arg))).collect::<Result<Vec<_>>>()?;
        if op == Op::Distinct {
            sides.sort();
        }
        for pair in sides.windows(2) {
            let order = pair[0].0.cmp(&pair[1].0);
            let holds = match op {
                Op::Le => order.is_le(),
                Op::Ge => order.is_ge(),
                Op::Eq => order.is_eq(),
                Op::Gt => order.is_gt(),
                _ => order.is_lt(),
            };
            if holds != truth {
                continue;
            }
            let (is_rising, sign) = match op {
                Op::Eq | Op::Distinct if order.is_eq() => (true, Sign::Zero),
                Op::Eq | Op::Distinct => (order.is_lt(), Sign::Positive),
                _ => {
                    let is_strict = matches!(op, Op::Lt | Op::Gt) == truth;
                    let sign = if is_strict { Sign::Positive } else { Sign::NotNegative };
                    (matches!(op, Op::Le | Op::Lt) == truth, sign)
                }
            };
            let factor = if is_rising { Rat::ONE } else { -Rat::ONE };
            let difference = self.sum([(pair[0].1, -&factor), (pair[1].1, factor)])?;
            self.system.constrain(difference, sign);
            if !truth {
                break;
            }
        }
        Ok(())
    }

    fn divisibility(&mut self, dividend: TermId, divisor: Rat, truth: bool) -> Result<()> {
        let ratio = self.sum([(dividend, divisor.recip())])?;
        let floor = self.system.value(&ratio).floor().into();
        let floor = self.system.add_unknown(Meaning::Hidden, true, floor);
        self.enclose(&ratio, &floor, if truth { Sign::Zero } else { Sign::Positive });
        Ok(())
    }

    /// Says that `ratio - floor` has a sign, and is below 1.
    fn enclose(&mut self, ratio: &Sum, floor: &Sum, sign: Sign) {
        let excess = ratio.plus(floor, &-Rat::ONE);
        if sign != Sign::Zero {
            self.system.constrain(excess.times(&-Rat::ONE).shifted(Rat::ONE), Sign::Positive);
        }
        self.system.constrain(excess, sign);
    }

    /// The unknown of a `div`, `mod` or `to_int` is the floor of the dividend over the divisor's size.
    fn bound_quotient(&mut self, term: TermId) -> Result<()> {
        let ratio = self.sum([(self.terms.args(term)[0], self.divisor(term).abs().recip())])?;
        self.enclose(&ratio, &Sum::of(self.unknowns[&term]), Sign::NotNegative);
        Ok(())
    }

    fn divisor(&self, term: TermId) -> Rat {
        let divisor = self.terms.args(term).get(1).and_then(|&arg| self.terms.constant(arg));
        divisor.cloned().unwrap_or(Rat::ONE)
    }

    fn unknown(&mut self, term: TermId) -> Result<usize> {
        if let Some(&unknown) = self.unknowns.get(&term) {
            return Ok(unknown);
        }
        let (meaning, value) = match self.terms.op(term) {
            _ if !(self.is_hidden)(term) => (Meaning::Kept(term), self.value(term)?),
            Op::Var => (Meaning::Hidden, self.value(term)?),
            _ => {
                self.open.push(term);
                let ratio = self.value(self.terms.args(term)[0])? / self.divisor(term).abs();
                (Meaning::Hidden, ratio.floor().into())
            }
        };
        self.system.add_unknown(meaning, self.terms.sort(term) == Sort::Int, value);
        Ok(*self.unknowns.entry(term).or_insert(self.system.unknowns.len() - 1))
    }

    /// A weighted sum of terms, along the branches that the model takes.
    fn sum(&mut self, summands: impl IntoIterator<Item = (TermId, Rat)>) -> Result<Sum> {
        let (terms, mut sum, mut open) = (self.terms, Sum::default(), BTreeMap::<_, Rat>::new());
        summands.into_iter().for_each(|(term, factor)| *open.entry(term).or_default() += &factor);
        // Newest first, so that a shared term has its whole factor before it is opened.
        while let Some((term, factor)) = open.pop_last() {
            let (op, args, is_hidden) = (terms.op(term), terms.args(term), (self.is_hidden)(term));
            let mut add = |term, factor: Rat| *open.entry(term).or_default() += &factor;
            self.count(32)?;
            match (op, terms.constant(term)) {
                (_, Some(value)) => sum.constant += &(value * &factor),
                _ if factor.is_zero() => {}
                _ if terms.is_by_zero(term) && is_hidden => self.divides_hidden_by_zero = true,
                (Op::Add | Op::ToReal, _) => args.iter().for_each(|&arg| add(arg, factor.clone())),
                (Op::Sub | Op::Neg, _) => {
                    add(args[0], if op == Op::Sub { factor.clone() } else { -&factor });
                    args[1..].iter().for_each(|&arg| add(arg, -&factor));
                }
                (Op::Mul, _) => {
                    let product = args.iter().filter_map(|&arg| terms.constant(arg));
                    let variable = args.iter().find(|&&arg| terms.constant(arg).is_none());
                    add(*variable.expect("a variable factor"), product.fold(factor, |a, b| a * b));
                }
                (Op::Div, _) if !terms.is_by_zero(term) => {
                    add(args[0], factor / self.divisor(term))
                }
                (Op::Ite, _) if is_hidden => {
                    self.open.push(args[0]);
                    add(args[if self.holds(args[0])? { 1 } else { 2 }], factor);
                }
                (Op::Abs, _) if is_hidden => {
                    self.open.push(term);
                    add(args[0], if self.value(args[0])?.is_negative() { -factor } else { factor });
                }
                (Op::Mod, _) if is_hidden => {
                    sum.terms.push((self.unknown(term)?, -self.divisor(term).abs() * &factor));
                    add(args[0], factor);
                }
                (Op::IntDiv, _) if is_hidden && self.divisor(term).is_negative() => {
                    sum.terms.push((self.unknown(term)?, -factor))
                }
                _ => sum.terms.push((self.unknown(term)?, factor)),
            }
        }
        linear::normalise(&mut sum.terms);
        Ok(sum)
    }
}
