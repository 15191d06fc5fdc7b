//! With each technique on and off, the search for a proof agrees with enumeration, and the checker
//! accepts what it finds.

#[path = "../../solver/tests/support/mod.rs"]
mod support;

use farkas_proof::Style;
use farkas_prove::Prover;
use farkas_sat::Outcome;
use farkas_term::{Op, Sort, TermId, Terms, VarId};
use farkas_theory::Budget;
use farkas_tuning::Tuning;
use support::Generator;

const VARIANTS: &[&str] = &[
    "solve_equalities=false",
    "lift_ite=false",
    "factor_ite=false",
    "guard_limit=0",
    "complete_after=0",
    "fewest_differences=0",
    "strategy=gomory",
    "strategy=omega",
    "weaken_cores=false",
];

/// Says whether the assertions have been refuted.
fn refutes(terms: &Terms, assertions: &[TermId], tuning: Tuning, seed: u64) -> bool {
    let budget = &Budget::unlimited();
    let mut prover = Prover::new(terms, assertions, tuning, seed, budget).unwrap();
    let mut turns = std::iter::successors(Some(50), |work| Some(2 * work));
    let outcome = turns.find_map(|work| match prover.search(Some(work), budget).unwrap() {
        Outcome::Unknown(_) => None,
        outcome => Some(outcome),
    });
    if outcome == Some(Outcome::Sat) {
        return false;
    }
    let names: Vec<_> =
        (0..terms.var_count()).map(|index| format!("v{index}").into_bytes()).collect();
    let style = Style { names: &names, real_numerals: false, check: 1 };
    let text = prover.refutation(budget).unwrap().write(&style, budget).unwrap();
    let variable = |name: &[u8]| {
        let index = names.iter().position(|other| other == name)?;
        Some(terms.var_term(VarId::from_index(index)))
    };
    if let Err(invalid) = farkas_check::check(terms, assertions, &variable, &text, &|| false) {
        panic!("seed {seed}: {invalid}\n{}", String::from_utf8_lossy(&text));
    }
    true
}

#[test]
fn small_formulas() {
    let mut refuted = 0;
    for seed in 0..3000 {
        let (mut generator, mut tuning) = (Generator::new(seed), Tuning::default());
        if let Some(variant) = VARIANTS.get(seed as usize % (2 * VARIANTS.len())) {
            tuning.set(variant).unwrap();
        }
        let (mut assertions, mut models) = (vec![generator.bounds()], generator.assignments());
        while !models.is_empty() && assertions.len() < 8 {
            let depth = generator.rng.u32(..4);
            let formula = if depth == 3 { generator.idiom() } else { generator.formula(depth) };
            models.retain(|model| generator.satisfies(model, &[formula]));
            assertions.push(formula);
        }
        let is_refuted = refutes(&generator.terms, &assertions, tuning, seed);
        assert_eq!(is_refuted, models.is_empty(), "seed {seed}");
        refuted += u32::from(is_refuted);
    }
    assert!((1500..2900).contains(&refuted), "{refuted}");
}

/// More tasks of one unit than fit, which takes many conflicts, reductions and vivification.
#[test]
fn long_searches() {
    for (seed, (sort, matrix_limit, fewest_differences)) in
        [(Sort::Int, 100, 0), (Sort::Real, 0, 0), (Sort::Real, 0, 1000)].into_iter().enumerate()
    {
        let mut terms = Terms::new();
        let [zero, one, last] = [0, 1, 5].map(|value| terms.number(value.into(), sort));
        let starts = [(); 7].map(|()| terms.new_var(sort));
        let mut assertions = Vec::new();
        for (position, &a) in starts.iter().enumerate() {
            assertions.push(terms.app(Op::Le, &[zero, a, last]).unwrap());
            for &b in &starts[..position] {
                let orders = [[a, b], [b, a]].map(|pair| {
                    let gap = terms.app(Op::Sub, &pair).unwrap();
                    terms.app(Op::Ge, &[gap, one]).unwrap()
                });
                assertions.push(terms.app(Op::Or, &orders).unwrap());
            }
        }
        let tuning = Tuning {
            matrix_limit,
            fewest_differences,
            reduce_interval: 5,
            vivify_share: 1.0,
            ..Tuning::default()
        };
        assert!(refutes(&terms, &assertions, tuning, seed as u64));
    }
}
