//! Which bound variables occur in each part of a formula.

use farkas_base::{Budget, Stop};
use farkas_num::Rat;
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashMap;

/// A set of variables, by their positions.
pub type Mask = u128;

/// Stands for the variables of inner quantifiers, and for all beyond the first 127. No trigger has it.
pub const FOREIGN: Mask = 1 << 127;

/// What is known about a term with bound variables.
#[derive(Clone, Copy, Default)]
pub struct Info {
    pub variables: Mask,
    /// Those that a match gives values, as only functions lie above them.
    pub matched: Mask,
    /// Whether that is so for every occurrence.
    pub is_pure: bool,
    /// The number of its nodes with variables, as a tree.
    pub size: u32,
}

/// The terms that have bound variables.
#[derive(Default)]
pub struct Occurrences {
    infos: FxHashMap<TermId, Info>,
    oldest: Option<TermId>,
    /// Arguments first, from left to right.
    pub order: Vec<TermId>,
}

/// The set of the variable at a position.
pub fn bit(position: usize) -> Mask {
    1 << position.min(127)
}

impl Occurrences {
    pub fn new(variables: &[TermId]) -> Occurrences {
        let info = |at| Info { variables: bit(at), matched: bit(at), is_pure: true, size: 1 };
        let infos = variables.iter().enumerate().map(|(at, &it)| (it, info(at))).collect();
        Occurrences { infos, oldest: variables.iter().copied().min(), order: Vec::new() }
    }

    /// What is known about a term that has been added.
    pub fn of(&self, term: TermId) -> Info {
        self.infos.get(&term).copied().unwrap_or(Info { is_pure: true, ..Info::default() })
    }

    /// Looks at all parts of a term.
    pub fn add(&mut self, terms: &Terms, root: TermId, budget: &Budget) -> Result<(), Stop> {
        let mut stack = vec![(root, false)];
        while let Some((term, is_ready)) = stack.pop() {
            if Some(term) < self.oldest || self.infos.contains_key(&term) {
                continue;
            }
            let is_quantifier = terms.op(term).is_quantifier();
            let args = if is_quantifier { &[terms.body(term)] } else { terms.args(term) };
            budget.spend(4 + 2 * args.len() as u64)?;
            if !is_ready {
                if is_quantifier {
                    let foreign = Info { variables: FOREIGN, ..Info::default() };
                    self.infos.extend(terms.bound(term).iter().map(|&it| (it, foreign)));
                }
                stack.push((term, true));
                stack.extend(args.iter().rev().map(|&arg| (arg, false)));
                continue;
            }
            let mut info = Info { is_pure: true, size: 1, ..Info::default() };
            for part in args.iter().map(|&arg| self.of(arg)) {
                (info.variables, info.matched) =
                    (info.variables | part.variables, info.matched | part.matched);
                (info.is_pure, info.size) =
                    (info.is_pure && part.is_pure, info.size.saturating_add(part.size));
            }
            if info.variables == 0 {
                info.size = 0;
            } else if terms.as_application(term).is_none() {
                (info.matched, info.is_pure) = (0, false);
            }
            self.order.extend((info.variables != 0).then_some(term));
            self.infos.insert(term, info);
        }
        Ok(())
    }

    /// The factor of a variable in a sum that has it just once, if that is 1 or -1.
    pub fn unit_factor(&self, terms: &Terms, mut sum: TermId, variable: Mask) -> Option<i64> {
        let mut factor = Rat::ONE;
        while terms.op(sum) != Op::Var {
            let has_it = |(_, arg): &(usize, &TermId)| self.of(**arg).variables & variable != 0;
            let mut holders = terms.args(sum).iter().enumerate().filter(has_it);
            let (Some((position, &holder)), None) = (holders.next(), holders.next()) else {
                return None;
            };
            match terms.op(sum) {
                Op::Add => {}
                Op::Sub if position == 0 => {}
                Op::Sub | Op::Neg => factor = -factor,
                Op::Mul if !terms.is_nonlinear(sum) => {
                    terms
                        .args(sum)
                        .iter()
                        .filter_map(|&it| terms.constant(it))
                        .for_each(|it| factor *= it);
                }
                _ => return None,
            }
            sum = holder;
        }
        factor.to_i64().filter(|factor| factor.abs() == 1)
    }
}
