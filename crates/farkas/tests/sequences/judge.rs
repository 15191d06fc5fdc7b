//! The steps that check, and the judgement of their answers, models, cores and optima.

use crate::formulas::Twin;
use crate::{AMPLE_WORK, Session};
use farkas::{Answer, Bool, Reason, Solver};

impl Session {
    pub fn check(&mut self) {
        let assumed: Vec<Twin<Bool>> = (0..self.rng.u8(..3)).map(|_| self.formula()).collect();
        let texts: Vec<&str> = assumed.iter().map(|formula| formula.text.as_str()).collect();
        let terms: Vec<Bool> = assumed.iter().map(|formula| formula.term.clone()).collect();
        let reply = self.ask(&format!("(check-sat-assuming ({}))", texts.join(" ")));
        let expected = self.fresh_answer(&[self.named_terms(), terms.clone()].concat());
        assert_eq!(self.solver.check_assuming(&terms), Ok(expected));
        let doubted = expected == Answer::Sat && self.now.rejected;
        assert_eq!(reply, if doubted { "unknown".to_owned() } else { expected.to_string() });
        if expected == Answer::Unsat {
            self.judge_cores(&assumed);
        } else if !doubted {
            self.judge_models(&assumed);
        }
        let listed = items(&self.ask("(get-assertions)")).len();
        assert_eq!(listed, self.now.unnamed.len() + self.now.named.len());
    }

    /// A check that is cut off at a random point, which must not harm later ones.
    pub fn stop_early(&mut self) {
        let (work, expected) = (self.rng.u64(1..400), self.fresh_answer(&self.named_terms()));
        let reply = self.ask(&format!("(set-option :rlimit {work}) (check-sat)"));
        self.tell(&format!("(set-option :rlimit {AMPLE_WORK})"));
        assert!(reply == "unknown" || reply == expected.to_string(), "{reply}");

        self.solver.limits_mut().work = Some(work);
        let answer = self.solver.check().unwrap();
        assert!([expected, Answer::Unknown(Reason::WorkLimit)].contains(&answer), "{answer:?}");
        self.solver.limits_mut().work = Some(AMPLE_WORK);
    }

    /// Maximises a bounded term, in a scope of its own.
    pub fn optimise(&mut self) {
        let Twin { text, term } = self.now.names.int(&mut self.rng, 2);
        let (given, bounds) = (self.named_terms(), term.ge(-9) & term.le(9));
        self.tell(&format!("(push 1) (assert (<= (- 9) {text} 9)) (maximize {text})"));
        self.solver.push().unwrap();
        self.solver.assert(&bounds).unwrap();
        self.solver.maximize(&term).unwrap();
        let (reply, expected) =
            (self.ask("(check-sat)"), self.fresh_answer(&[&given[..], &[bounds]].concat()));
        assert_eq!(self.solver.check(), Ok(expected));
        if expected == Answer::Unsat {
            assert_eq!(reply, "unsat");
        } else if !self.now.rejected {
            assert_eq!(reply, "sat");
            self.judge_models(&[]);
            let best = self.solver.model().unwrap().eval(&term).unwrap();
            assert_eq!(self.ask(&format!("(get-value ({text}))")), format!("(({text} {best}))"));
            let better = term.gt(best) & term.le(9);
            assert_eq!(self.fresh_answer(&[given, vec![better]].concat()), Answer::Unsat);
        }
        self.tell("(pop 1)");
        self.solver.pop().unwrap();
    }

    fn named_terms(&self) -> Vec<Bool> {
        self.now.named.iter().map(|(_, formula)| formula.term.clone()).collect()
    }

    /// What a new solver says to the unnamed assertions and `more`.
    fn fresh_answer(&self, more: &[Bool]) -> Answer {
        let mut solver = Solver::new();
        solver.limits_mut().work = Some(AMPLE_WORK);
        for formula in self.now.unnamed.iter().map(|formula| &formula.term).chain(more) {
            solver.assert(formula).unwrap();
        }
        let answer = solver.check().unwrap();
        assert!(matches!(answer, Answer::Sat | Answer::Unsat), "fresh solver: {answer:?}");
        answer
    }

    fn judge_models(&mut self, assumed: &[Twin<Bool>]) {
        let (model, level) = (self.solver.model().unwrap(), self.now.clone());
        let named = level.named.iter().map(|(name, formula)| (name, &formula.term));
        let others = level.unnamed.iter().chain(assumed).map(|it| (&it.text, &it.term));
        for (text, term) in named.chain(others) {
            assert_eq!(model.bool(term), Ok(true), "{term}");
            assert_eq!(self.ask(&format!("(get-value ({text}))")), format!("(({text} true))"));
        }
    }

    fn judge_cores(&mut self, assumed: &[Twin<Bool>]) {
        let level = self.now.clone();
        let find = |label: &String| {
            let named = level.named.iter().find(|(name, _)| name == label).map(|(_, it)| it);
            let formula = named.or_else(|| assumed.iter().find(|it| it.text == *label));
            formula.unwrap_or_else(|| panic!("{label} is not in scope")).term.clone()
        };
        let failed: Vec<Bool> =
            items(&self.ask("(get-unsat-assumptions)")).iter().map(find).collect();
        self.judge_core(&self.named_terms(), &failed, self.minimal);
        let core: Vec<Bool> = items(&self.ask("(get-unsat-core)")).iter().map(find).collect();
        self.judge_core(&[], &core, self.minimal);

        let core =
            if self.minimal { self.solver.minimal_core() } else { self.solver.core() }.unwrap();
        let assumptions = core.assumptions.iter().map(|&position| assumed[position].term.clone());
        let members: Vec<Bool> = core.names.iter().map(find).chain(assumptions).collect();
        assert!(core.minimal || !self.minimal);
        self.judge_core(&[], &members, core.minimal);
    }

    fn judge_core(&self, background: &[Bool], members: &[Bool], minimal: bool) {
        assert_eq!(self.fresh_answer(&[background, members].concat()), Answer::Unsat);
        for spare in (0..members.len()).filter(|_| minimal) {
            let rest = [background, &members[..spare], &members[spare + 1..]].concat();
            assert_eq!(self.fresh_answer(&rest), Answer::Sat, "{} is spare", members[spare]);
        }
    }
}

/// The items of a list that is written with single spaces.
fn items(list: &str) -> Vec<String> {
    let mut depth = 0;
    let is_gap = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ' ' && depth == 0
    };
    list[1..list.len() - 1].split(is_gap).filter(|item| !item.is_empty()).map(Into::into).collect()
}
