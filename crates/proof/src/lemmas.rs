//! The steps for the formulas that a search has been given besides the assertions: lemmas about
//! quantifiers and about nonlinear terms. Each is valid, and its shape tells by which rule.

use crate::local::Local;
use crate::steps::{Rule, StepId};
use crate::{Elaborator, Failure, Literal, Result};
use farkas_num::Rat;
use farkas_simplify::SumId;
use farkas_term::{Op, TermId};

impl Elaborator<'_> {
    /// The step that concludes a lemma.
    pub(crate) fn justify(&mut self, lemma: TermId) -> Result<StepId> {
        let is_disjunction = self.terms.op(lemma) == Op::Or;
        let disjuncts = if is_disjunction { self.terms.args(lemma) } else { &[lemma][..] };
        let (first, last) = (self.plain(Literal::of(disjuncts[0])), disjuncts[disjuncts.len() - 1]);
        if disjuncts.len() == 2 && self.terms.op(first.term).is_quantifier() {
            return self.instantiate(lemma);
        }
        let expands_product =
            self.is_equation(last) && self.terms.op(self.terms.args(last)[0]) == Op::Mul;
        let rule = match disjuncts.len() {
            _ if !self.is_atom(first.term) || !self.is_atom(last) => {
                return Err(Failure::Unjustified);
            }
            1 if expands_product => "poly_simp",
            2 | 3 if expands_product && first.negated => "poly_subst",
            2 => "div_def",
            3 => "poly_sign",
            _ => return Err(Failure::Unjustified),
        };
        Ok(self.steps.axiom(rule, &[Literal::of(self.written_out(lemma))]))
    }

    /// Adds the premise that a product equals a sum, if its factors equal what the simplifier has made
    /// of them. The equations among the premises say what that is.
    pub(crate) fn offer_expansion(
        &mut self,
        local: &mut Local,
        product: TermId,
        sum: SumId,
    ) -> Result<()> {
        let mut clause = Vec::new();
        for factor in self.terms.args(product).to_vec() {
            let before = self.read(&[(factor, Rat::ONE)])?.linear;
            let mut after = before.clone();
            self.budget.tick(before.terms.len() * local.equations.len())?;
            for (unknown, coefficient) in &before.terms {
                if let Some(equation) = local.equations.iter().find(|it| it.unknown == *unknown) {
                    after.add(&equation.reading.linear, &-coefficient);
                }
            }
            after.normalise();
            if (&after.terms, &after.constant) != (&before.terms, &before.constant) {
                let sides = [factor, self.sum(&after, self.terms.sort(factor))?];
                clause.push(!Literal::of(self.app(Op::Eq, &sides)?));
            }
        }
        let sum = self.stored_sum(sum)?;
        let sides = [product, self.sum(&sum, self.terms.sort(product))?];
        clause.push(Literal::of(self.app(Op::Eq, &sides)?));
        let step = if clause.len() == 1 {
            self.steps.axiom("poly_simp", &clause)
        } else {
            let disjuncts =
                clause.iter().map(|&it| self.term_of(it)).collect::<Result<Vec<_>>>()?;
            let disjunction = Literal::of(self.app(Op::Or, &disjuncts)?);
            let axiom = self.steps.axiom("poly_subst", &[disjunction]);
            self.steps.add(Rule::Plain("or"), &clause, &[axiom])
        };
        self.offer(local, step);
        Ok(())
    }
}
