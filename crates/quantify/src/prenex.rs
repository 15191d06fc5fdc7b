//! Brings formulas to prenex form, in which all quantifiers stand in front: `∃ level 0. ∀ level 1.
//! …`
//!
//! As in the Plaisted-Greenbaum encoding (1986), each quantified subformula is replaced by a
//! Boolean variable, its proxy, and is tied to it only in the polarities in which it occurs. So `p
//! ∨ ∀y. F` becomes `∃b. ∀y. (p ∨ b) ∧ (¬b ∨ F)`, where `¬b` is the guard of `F`. An `∃` that must
//! hold adds its variables to the current level, and a `∀` opens the next.

use crate::build::subterms;
use crate::points::Points;
use crate::{Reasoner, Result};
use farkas_portfolio::Budget;
use farkas_term::{Op, Sort, TermId, Terms};
use rustc_hash::FxHashMap;

/// `∃ level 0. ∀ level 1. ∃ level 2. … conjuncts`.
#[derive(Default)]
pub struct Prenex {
    pub conjuncts: Vec<TermId>,
    /// The variables that stand for bound ones and for subformulas. All others are at level 0.
    pub levels: FxHashMap<TermId, u32>,
    /// Whether a quantifier with a function or an object in it has been left out. Its proxy is then
    /// free, so the conjuncts may have models that the formulas do not.
    pub is_weakened: bool,
}

/// What one player must achieve.
struct Block {
    level: u32,
    conjuncts: Vec<TermId>,
    /// The block of the other player, who must not let this one succeed unless the formula holds.
    parent: (usize, TermId),
}

const POSITIVE: u8 = 1;
const NEGATIVE: u8 = 2;

/// The outermost quantifiers of a formula, each with the polarities in which it occurs.
fn polarities(terms: &Terms, formula: TermId, budget: &Budget) -> Result<Vec<(TermId, u8)>> {
    let enters = |term| terms.has_quantifier(term) && !terms.op(term).is_quantifier();
    let (mut signs, mut found) = (FxHashMap::from_iter([(formula, POSITIVE)]), Vec::new());
    for term in subterms(terms, &[formula], enters, budget)?.into_iter().rev() {
        let (op, args, own) = (terms.op(term), terms.args(term), signs[&term]);
        found.extend(op.is_quantifier().then_some((term, own)));
        for (position, &arg) in args.iter().enumerate().filter(|_| enters(term)) {
            let flipped = (own << 1 | own >> 1) & (POSITIVE | NEGATIVE);
            *signs.entry(arg).or_default() |= match op {
                Op::And | Op::Or => own,
                Op::Implies if position + 1 == args.len() => own,
                Op::Not | Op::Implies => flipped,
                Op::Ite if position > 0 && terms.sort(term) == Sort::Bool => own,
                _ => POSITIVE | NEGATIVE,
            };
        }
    }
    Ok(found)
}

impl Reasoner<'_> {
    pub(crate) fn prenex(&mut self, formulas: &[TermId]) -> Result<Prenex> {
        let mut prenex = Prenex::default();
        let mut blocks =
            vec![Block { level: 0, conjuncts: Vec::new(), parent: (0, TermId::FALSE) }];
        // Each formula must hold in its block, for some values of its variables, unless its guard does.
        let mut points = Points::default();
        let mut open: Vec<_> =
            formulas.iter().rev().map(|&f| (0, TermId::FALSE, f, Vec::new())).collect();
        while let Some((block, guard, formula, variables)) = open.pop() {
            let (level, mut proxies) = (blocks[block].level, FxHashMap::default());
            for (quantifier, signs) in polarities(self.terms, formula, self.budget)? {
                let is_asserted = guard == TermId::FALSE && quantifier == formula;
                let proxy = if is_asserted {
                    TermId::TRUE
                } else {
                    self.variable(&mut prenex, Sort::Bool, level)
                };
                proxies.insert(quantifier, proxy);
                if !self.terms.is_arithmetic(quantifier) {
                    prenex.is_weakened = true;
                    continue;
                }
                for (_, truth) in
                    [(POSITIVE, true), (NEGATIVE, false)].iter().filter(|s| signs & s.0 != 0)
                {
                    let is_exists = self.terms.op(quantifier) == Op::Exists;
                    let (guard, is_own) = (self.signed(proxy, !truth)?, is_exists == *truth);
                    let (body, own) =
                        self.instance(&mut prenex, quantifier, level + u32::from(!is_own))?;
                    let body = self.signed(body, is_exists)?;
                    if is_own {
                        open.push((block, guard, body, own));
                    } else {
                        open.push((blocks.len(), TermId::FALSE, body, own));
                        let parent = (block, guard);
                        blocks.push(Block { level: level + 1, conjuncts: Vec::new(), parent });
                    }
                }
            }
            let matrix = self.replace(formula, proxies, Terms::has_quantifier)?;
            self.find_points(matrix, &variables, &mut points)?;
            blocks[block].conjuncts.push(self.join(Op::Or, vec![guard, matrix])?);
        }
        while let Some(Block { conjuncts, parent: (parent, guard), .. }) = blocks.pop() {
            if blocks.is_empty() {
                prenex.conjuncts = conjuncts;
            } else {
                let success = self.join(Op::And, conjuncts)?;
                let failure = self.not(success)?;
                blocks[parent].conjuncts.push(self.join(Op::Or, vec![guard, failure])?);
            }
        }
        self.apply_points(&mut prenex.conjuncts, points)?;
        Ok(prenex)
    }

    fn variable(&mut self, prenex: &mut Prenex, sort: Sort, level: u32) -> TermId {
        let variable = self.terms.new_var(sort);
        prenex.levels.insert(variable, level);
        variable
    }

    /// The body of a quantifier over new variables, and those in order.
    fn instance(
        &mut self,
        prenex: &mut Prenex,
        quantifier: TermId,
        level: u32,
    ) -> Result<(TermId, Vec<TermId>)> {
        let mut bound = self.terms.args(quantifier).to_vec();
        let body = bound.pop().expect("a body");
        let oldest = *bound.iter().min().expect("a variable");
        let new: Vec<_> =
            bound.iter().map(|&old| self.variable(prenex, self.terms.sort(old), level)).collect();
        let images = bound.into_iter().zip(new.iter().copied()).collect();
        Ok((self.replace(body, images, |_, term| term > oldest)?, new))
    }
}
