//! Recognises formulas that differ only in their bound variables (alpha-equivalence).
//!
//! Each quantifier that is read binds variables of its own, so `(exists ((k Int)) (< k x))` written
//! twice gives two terms. To compare them, every bound variable is renamed after its sort, its
//! position in the quantifier, and the quantifier's height: the length of the longest chain of
//! quantifiers inside it. The store then shares the results. A quantifier is higher than all inside
//! it, so no variable is captured.

use crate::build::subterms;
use crate::{Reasoner, Result};
use farkas_term::{Sort, TermId, Terms};
use rustc_hash::FxHashMap;

/// The new variables, by height, position and sort.
type Variables = FxHashMap<(u32, usize, Sort), TermId>;

impl Reasoner<'_> {
    /// An equivalent of each formula, which is the same term for those that differ only in their
    /// bound variables. The results of different calls cannot be compared.
    pub fn rename_bound(&mut self, formulas: &[TermId]) -> Result<Vec<TermId>> {
        let mut order =
            subterms(self.terms, formulas, |term| self.terms.has_quantifier(term), self.budget)?;
        order.retain(|&term| self.terms.has_quantifier(term));
        let (mut images, mut variables) = (FxHashMap::default(), Variables::default());
        for term in order {
            let image_and_height = |&arg| images.get(&arg).copied().unwrap_or((arg, 0));
            let (args, heights): (Vec<_>, Vec<_>) =
                self.terms.args(term).iter().map(image_and_height).unzip();
            let (op, height) = (self.terms.op(term), heights.into_iter().max().unwrap_or(0));
            let args = match op.is_quantifier() {
                true => self.rebind(args, height, &mut variables)?,
                false => args,
            };
            images.insert(term, (self.app(op, &args)?, height + u32::from(op.is_quantifier())));
        }
        Ok(formulas.iter().map(|formula| images.get(formula).map_or(*formula, |it| it.0)).collect())
    }

    /// The arguments of a quantifier, its variables and then its body, over the new variables.
    fn rebind(
        &mut self,
        mut args: Vec<TermId>,
        height: u32,
        variables: &mut Variables,
    ) -> Result<Vec<TermId>> {
        let body = args.pop().expect("a body");
        let oldest = *args.iter().min().expect("a variable");
        let mut renaming = FxHashMap::default();
        for (position, variable) in args.iter_mut().enumerate() {
            let sort = self.terms.sort(*variable);
            let entry = variables.entry((height, position, sort));
            let new = *entry.or_insert_with(|| self.terms.new_var(sort));
            renaming.insert(std::mem::replace(variable, new), new);
        }
        let enters = |_: &Terms, term| term > oldest;
        args.push(self.replace(body, renaming, enters)?);
        Ok(args)
    }
}
