//! Decides a prenex formula with the QSAT algorithm (Bjørner and Janota, "Playing with Quantified
//! Satisfaction", LPAR 2015).
//!
//! Read `∃x. ∀y. F` as a contest: one player picks `x` to make `F` true, and then the other picks
//! `y` to make it false. Each player is a quantifier-free solver, one holding `F` and one `¬F`.
//! They move level by level, and each must respect what the model before says of the subformulas of
//! outer levels.
//!
//! A player with no move has an unsat core that says why. Model-based projection removes the
//! opponent's last variables from it, which leaves a condition on earlier moves under which the
//! opponent wins. Its negation is a blocking clause: the loser asserts it, and play resumes at an
//! earlier level. For `∃x. ∀y. y <= 5 ∨ x < y`, the move `x = 9` loses to `y = 6`; the clause `x <
//! 6` blocks all moves that lose in that way.

use crate::build::subterms;
use crate::prenex::Prenex;
use crate::{Reasoner, Result};
use farkas_portfolio::{Budget, Solver, Stop};
use farkas_term::{Model, Op, Sort, TermId, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The answer for formulas that may have quantifiers.
pub enum Verdict {
    /// They hold with these values of the free variables.
    Sat(Box<Model>),
    /// They do not, with the assumptions at these positions.
    Unsat(Vec<usize>),
}

/// The two players of one formula. The first moves at the even levels, and the other at the odd.
pub struct Qsat {
    prenex: Prenex,
    /// The player who wants the formula true, and the other.
    players: [Solver; 2],
    /// By term, the innermost level of its variables.
    levels: Vec<u32>,
    /// The conjuncts of level 0, which only the first player has.
    pub outer: Vec<TermId>,
    /// The variables and divisions by zero of level 0 in the other conjuncts.
    shared: Vec<TermId>,
    /// Subformulas, each with the innermost level of a term that has it as an argument.
    predicates: FxHashMap<TermId, u32>,
}

/// How the first player's move has fared.
pub enum Round {
    /// There was no move left, under the assumptions at these positions.
    Lost(Vec<usize>),
    /// The model wins, and so does any other in which these formulas hold.
    Won(Box<Model>, Vec<TermId>),
}

impl Qsat {
    /// Extends `levels` to the terms that have been made since the last call.
    fn measure(&mut self, terms: &Terms) {
        for term in terms.since(self.levels.len()) {
            let deepest = terms.args(term).iter().map(|arg| self.levels[arg.index()]).max();
            self.levels.push(deepest.or(self.prenex.levels.get(&term).copied()).unwrap_or(0));
        }
    }

    fn level(&self, term: TermId) -> u32 {
        self.levels[term.index()]
    }

    /// Notes the subformulas of a new formula that a player at some level must leave as they are.
    fn note(&mut self, terms: &Terms, formula: TermId, budget: &Budget) -> Result<()> {
        self.measure(terms);
        self.predicates.insert(formula, u32::MAX);
        for term in subterms(terms, &[formula], |term| self.level(term) > 0, budget)? {
            let level = self.level(term);
            for &arg in terms.args(term) {
                if terms.sort(arg) == Sort::Bool && self.level(arg) < level {
                    let outer = self.predicates.entry(arg).or_default();
                    *outer = level.max(*outer);
                }
            }
        }
        Ok(())
    }

    /// Whether a variable stands for a bound one or a subformula.
    pub fn is_auxiliary(&self, variable: TermId) -> bool {
        self.prenex.levels.contains_key(&variable)
    }

    /// Requires the first player's moves to satisfy a formula of level 0.
    pub fn require(&mut self, formula: TermId) {
        self.players[0].assert(formula);
    }
}

impl Reasoner<'_> {
    /// Decides formulas together with assumptions.
    pub fn decide(&mut self, formulas: &[TermId], assumptions: &[TermId]) -> Result<Verdict> {
        let (mut formulas, mut assumptions) = (formulas.to_vec(), assumptions.to_vec());
        for assumption in &mut assumptions {
            if self.terms.has_quantifier(*assumption) {
                let selector = self.terms.new_var(Sort::Bool);
                formulas.push(self.app(Op::Implies, &[selector, *assumption])?);
                *assumption = selector;
            }
        }
        let mut qsat = self.qsat(&formulas)?;
        Ok(match self.play(&mut qsat, &assumptions, false)? {
            Round::Lost(failed) => Verdict::Unsat(failed),
            Round::Won(model, _) => Verdict::Sat(model),
        })
    }

    /// A term with each quantifier in it replaced by its truth value in a model of the free variables.
    pub fn ground(&mut self, term: TermId, model: &Model) -> Result<TermId> {
        let mut truths = FxHashMap::default();
        for quantifier in self.arithmetic_quantifiers(term)? {
            let mut qsat = self.qsat(&[quantifier])?;
            let leaves = [self.leaves(&qsat, &qsat.outer)?, qsat.shared.clone()].concat();
            let own = self.dependents(&leaves, |term| qsat.is_auxiliary(term))?;
            let (own, free): (Vec<_>, Vec<_>) =
                leaves.into_iter().partition(|leaf| own.contains(leaf));
            self.pin(&free, model)?.into_iter().for_each(|formula| qsat.require(formula));
            for leaf in own {
                if self.terms.is_by_zero(leaf) {
                    qsat.require(self.look_up(leaf, model)?);
                }
            }
            let holds = matches!(self.play(&mut qsat, &[], false)?, Round::Won(..));
            truths.insert(quantifier, if holds { TermId::TRUE } else { TermId::FALSE });
        }
        self.replace(term, truths, Terms::has_quantifier)
    }

    /// The formula that a division by zero gives what a model says, whatever its dividend is.
    fn look_up(&mut self, division: TermId, model: &Model) -> Result<TermId> {
        let table = self.by_zero(self.terms.op(division), self.terms.args(division)[0], model)?;
        self.app(Op::Eq, &[division, table])
    }

    /// The variables and divisions by zero of level 0 in some formulas.
    fn leaves(&self, qsat: &Qsat, formulas: &[TermId]) -> Result<Vec<TermId>> {
        let mut leaves = subterms(self.terms, formulas, |_| true, self.budget)?;
        leaves.retain(|&term| {
            qsat.level(term) == 0 && (self.terms.op(term) == Op::Var || self.terms.is_by_zero(term))
        });
        Ok(leaves)
    }

    pub(crate) fn qsat(&mut self, formulas: &[TermId]) -> Result<Qsat> {
        let (prenex, players) = (self.prenex(formulas)?, [self.solver(), self.solver()]);
        let mut qsat = Qsat {
            prenex,
            players,
            levels: Vec::new(),
            outer: Vec::new(),
            shared: Vec::new(),
            predicates: FxHashMap::default(),
        };
        self.budget.spend(self.terms.len() as u64)?;
        qsat.measure(self.terms);
        let conjuncts = std::mem::take(&mut qsat.prenex.conjuncts);
        conjuncts.iter().for_each(|&conjunct| qsat.require(conjunct));
        let (outer, inner): (_, Vec<_>) = conjuncts.into_iter().partition(|&c| qsat.level(c) == 0);
        // With a bound dividend, a division by zero is a function that no projection can remove.
        let is_function = |term| qsat.level(term) > 0 && self.terms.is_by_zero(term);
        let bound = subterms(self.terms, &inner, |term| qsat.level(term) > 0, self.budget)?;
        if bound.into_iter().any(is_function) {
            return Err(Stop::Incomplete.into());
        }
        (qsat.outer, qsat.shared) = (outer, self.leaves(&qsat, &inner)?);
        let matrix = self.join(Op::And, inner)?;
        qsat.players[1].assert(self.not(matrix)?);
        qsat.note(self.terms, matrix, self.budget)?;
        Ok(qsat)
    }

    /// Plays until a first move wins or none is left. Says why it wins only if `is_explained`.
    pub(crate) fn play(
        &mut self,
        qsat: &mut Qsat,
        assumptions: &[TermId],
        is_explained: bool,
    ) -> Result<Round> {
        // The model of each level so far; the next level is to move.
        let mut models: Vec<Model> = Vec::new();
        loop {
            let level = models.len();
            // The first reply must refute the exact values of the first move, and not just some move
            // with the same truth values: its blocking clause is then likeliest to exclude them.
            let is_pinned = level == 1 && !is_explained;
            let given = match models.last() {
                None => assumptions.to_vec(),
                Some(model) if is_pinned => self.pin(&qsat.shared, model)?,
                Some(model) => self.position(qsat, level as u32, model)?,
            };
            let player = &mut qsat.players[level % 2];
            if is_pinned {
                player.push();
                given.iter().for_each(|&formula| player.assert(formula));
            }
            let has_move = self.check(player, if is_pinned { &[] } else { &given })?;
            models.extend(has_move.then(|| player.model()));
            let failed = player.failed_assumptions().to_vec();
            if is_pinned {
                player.pop();
            }
            if has_move {
                continue;
            }
            let core: Vec<_> = failed.iter().map(|&position| given[position]).collect();
            match models.pop() {
                None => return Ok(Round::Lost(failed)),
                Some(_) if level == 1 && qsat.prenex.is_weakened => {
                    return Err(Stop::Incomplete.into());
                }
                Some(model) if level == 1 => return Ok(Round::Won(model.into(), core)),
                Some(model) => {
                    let deepest = self.learn(qsat, level as u32, &core, &model)?;
                    models.truncate(deepest + (deepest + level) % 2);
                }
            }
        }
    }

    /// What a model says of the largest subformulas that lie outside a level.
    fn position(&mut self, qsat: &Qsat, level: u32, model: &Model) -> Result<Vec<TermId>> {
        self.budget.tick(4 * qsat.predicates.len())?;
        let is_fixed =
            |&(&formula, &outer): &(&TermId, &u32)| qsat.level(formula) < level && level <= outer;
        let mut formulas: Vec<_> = qsat.predicates.iter().filter(is_fixed).map(|p| *p.0).collect();
        formulas.sort_unstable();
        let truths: Vec<_> = self.evaluating(model, |evaluator| {
            formulas.iter().map(|&f| Ok(*evaluator.evaluate(f)? == Value::Bool(true))).collect()
        })?;
        formulas.iter().zip(truths).map(|(&formula, truth)| self.signed(formula, truth)).collect()
    }

    /// Gives the player at a level a blocking clause against the positions from which the opponent can
    /// make `core` true. Returns the innermost level of that clause.
    fn learn(
        &mut self,
        qsat: &mut Qsat,
        level: u32,
        core: &[TermId],
        model: &Model,
    ) -> Result<usize> {
        qsat.measure(self.terms);
        let cube = self.project(core, model, &|term| qsat.level(term) + 1 >= level)?;
        let cube: FxHashSet<_> = cube.into_iter().map(|f| self.not(f)).collect::<Result<_>>()?;
        let blocking_clause = self.join(Op::Or, cube.into_iter().collect())?;
        qsat.players[level as usize % 2].assert(blocking_clause);
        qsat.note(self.terms, blocking_clause, self.budget)?;
        Ok(qsat.level(blocking_clause) as usize)
    }
}
