//! Building, sharing, truncating, instantiating and evaluating terms.

use farkas_num::{Int, Rat};
use farkas_term::{
    EvaluationError, Evaluator, Meter, Model, Op, Sort, Template, TermError, TermId, Terms, Value,
};

fn int(terms: &mut Terms, value: i64) -> TermId {
    terms.number(value.into(), Sort::Int)
}

fn value(terms: &Terms, model: &Model, term: TermId) -> Value {
    Evaluator::new(terms, model).evaluate(term).unwrap().clone()
}

fn number(value: i64) -> Value {
    Value::Number(Rat::from(value).to_big())
}

/// Applies random operators to random earlier terms, and returns the applications that were built.
fn grow(terms: &mut Terms, pool: &mut Vec<TermId>, seed: u64) -> Vec<(Op, Vec<TermId>, TermId)> {
    use Op::*;
    let ops = [
        Not, And, Or, Implies, Xor, Ite, Eq, Distinct, Le, Lt, Ge, Gt, Add, Sub, Neg, Mul, Div,
        IntDiv, Mod, Abs, Divisible, ToReal, ToInt, IsInt,
    ];
    let mut random = fastrand::Rng::with_seed(seed);
    let mut built = Vec::new();
    for _ in 0..300 {
        let op = ops[random.usize(..ops.len())];
        let args: Vec<_> = (0..random.u8(..4)).map(|_| pool[random.usize(..pool.len())]).collect();
        let before = terms.mark();
        match terms.app(op, &args) {
            Ok(term) => {
                pool.push(term);
                built.push((op, args, term));
            }
            Err(_) => assert_eq!(terms.mark(), before),
        }
    }
    built
}

fn constants(terms: &mut Terms) -> Vec<TermId> {
    let mut pool = [TermId::TRUE, TermId::FALSE].repeat(3);
    pool.extend([-7, -2, 0, 1, 3, 17].map(|value| int(terms, value)));
    pool.push(terms.number(Rat::new(Int::from(-5), Int::from(2)), Sort::Real));
    pool
}

#[test]
fn folded_constants_agree_with_the_evaluator() {
    for seed in 0..300 {
        let mut terms = Terms::new();
        let mut pool = constants(&mut terms);
        for (op, _, term) in grow(&mut terms, &mut pool, seed) {
            let folded = terms.constant(term).map(|number| Value::Number(number.to_big()));
            if let Some(folded) = folded.or(terms.truth(term).map(Value::Bool)) {
                assert_eq!(folded, value(&terms, &Model::default(), term), "{op}, seed {seed}");
            }
        }
    }
}

#[test]
fn equal_terms_are_shared_before_and_after_truncation() {
    for seed in 0..100 {
        let mut terms = Terms::new();
        let mut pool = constants(&mut terms);
        pool.extend([Sort::Bool, Sort::Int, Sort::Real].map(|sort| terms.new_var(sort)));
        let kept = grow(&mut terms, &mut pool, seed);
        let shared = |terms: &Terms| pool.iter().map(|&t| terms.is_shared(t)).collect::<Vec<_>>();
        let (mark, shared_before) = (terms.mark(), shared(&terms));

        let mut scoped = pool.clone();
        scoped.extend([terms.new_var(Sort::Int), int(&mut terms, 99)]);
        grow(&mut terms, &mut scoped, seed + 1000);
        terms.truncate(mark);

        assert_eq!((terms.mark(), terms.var_count()), (mark, 3));
        assert_eq!(shared(&terms), shared_before);
        for (op, args, term) in kept {
            assert_eq!(terms.app(op, &args), Ok(term));
        }
        assert_eq!(terms.mark(), mark);
    }
}

#[test]
fn a_term_is_shared_from_its_second_use() {
    let mut terms = Terms::new();
    let x = terms.new_var(Sort::Int);
    terms.app(Op::Neg, &[x]).unwrap();
    terms.app(Op::Sub, &[x]).unwrap();
    assert!(!terms.is_shared(x));
    terms.app(Op::Abs, &[x]).unwrap();
    assert!(terms.is_shared(x));
}

#[test]
fn sorts_mix_to_real_and_never_with_bool() {
    let mut terms = Terms::new();
    let [p, n, r] = [Sort::Bool, Sort::Int, Sort::Real].map(|sort| terms.new_var(sort));
    let mut sort_of = |op, args: &[TermId]| {
        terms.app(op, args).map(|term| terms.sort(term)).map_err(|error| error.to_string())
    };
    assert_eq!(sort_of(Op::Add, &[n, n]), Ok(Sort::Int));
    assert_eq!(sort_of(Op::Ite, &[p, n, r]), Ok(Sort::Real));
    let mut error = |op, args: &[TermId]| sort_of(op, args).unwrap_err();
    assert_eq!(error(Op::Eq, &[n, p]), "argument 2 of '=' must be Int or Real, not Bool");
    assert_eq!(error(Op::Ite, &[p, p, n]), "argument 3 of 'ite' must be Bool, not Int");
    assert_eq!(error(Op::Mod, &[r, n]), "argument 1 of 'mod' must be Int, not Real");
    assert_eq!(error(Op::And, &[n]), "argument 1 of 'and' must be Bool, not Int");
    assert_eq!(error(Op::Not, &[p, p]), "'not' takes 1 argument, not 2");
}

#[test]
fn only_constants_multiply_and_divide_linearly() {
    let mut terms = Terms::new();
    let (x, zero, two) = (terms.new_var(Sort::Int), int(&mut terms, 0), int(&mut terms, 2));
    let unknown = terms.app(Op::IntDiv, &[two, zero]).unwrap();
    assert_eq!(terms.constant(unknown), None);
    let mut is_nonlinear =
        |op, args: &[TermId]| terms.app(op, args).map(|it| terms.is_nonlinear(it));
    assert_eq!(is_nonlinear(Op::Mul, &[two, x, two]), Ok(false));
    assert_eq!(is_nonlinear(Op::Mul, &[x, x]), Ok(true));
    assert_eq!(is_nonlinear(Op::Mul, &[unknown, x]), Ok(true));
    assert_eq!(is_nonlinear(Op::Div, &[x, two, x]), Ok(true));
    assert_eq!(terms.app(Op::Divisible, &[zero, x]), Err(TermError::DivisibleIndex));
}

#[test]
fn repeated_squaring_is_refused() {
    let mut terms = Terms::new();
    let three = int(&mut terms, 3);
    let power = (0..64).try_fold(three, |power, _| terms.app(Op::Mul, &[power, power]));
    assert_eq!(power, Err(TermError::ConstantTooLarge));
}

#[test]
fn linearity_of_a_template_depends_on_its_arguments() {
    let mut terms = Terms::new();
    let (x, two) = (terms.new_var(Sort::Int), int(&mut terms, 2));
    let parameters = [Sort::Int; 2].map(|sort| terms.new_parameter(sort));
    let product = terms.app(Op::Mul, &parameters).unwrap();
    let body = terms.app(Op::Add, &[product, x, product]).unwrap();
    let template = Template::new(&terms, &parameters, body);

    let mut stack = vec![TermId::TRUE, two, x];
    let instance = template.instantiate(&mut terms, &mut stack, &mut Default::default()).unwrap();
    let double = terms.app(Op::Mul, &[two, x]).unwrap();
    assert_eq!(instance, terms.app(Op::Add, &[double, x, double]));
    stack.extend([x, x]);
    let instance = template.instantiate(&mut terms, &mut stack, &mut Default::default());
    assert!(!terms.is_arithmetic(instance.unwrap().unwrap()));
    assert_eq!(stack, [TermId::TRUE]);
}

#[test]
fn deep_terms_are_instantiated_evaluated_and_dropped() {
    let mut terms = Terms::new();
    let (parameter, one) = (terms.new_parameter(Sort::Int), int(&mut terms, 1));
    let body = (0..200_000).fold(parameter, |sum, _| terms.app(Op::Add, &[sum, one]).unwrap());
    let template = Template::new(&terms, &[parameter], body);
    let mut stack = vec![terms.new_var(Sort::Int)];
    let instance =
        template.instantiate(&mut terms, &mut stack, &mut Default::default()).unwrap().unwrap();
    assert_eq!(value(&terms, &Model::default(), instance), number(200_000));
}

#[test]
fn division_is_euclidean_and_by_zero_comes_from_the_model() {
    let mut terms = Terms::new();
    let x = terms.new_var(Sort::Int);
    let mut model = Model::default();
    model.set_number(terms.var(x), Rat::from(-17));
    model.set_division_by_zero(Op::IntDiv, Rat::from(-17), Rat::from(41));
    for (divisor, quotient, remainder) in [(5, -4, 3), (-5, 4, 3), (0, 41, 0)] {
        let args = [x, int(&mut terms, divisor)];
        for (op, expected) in [(Op::IntDiv, quotient), (Op::Mod, remainder)] {
            let term = terms.app(op, &args).unwrap();
            assert_eq!(value(&terms, &model, term), number(expected));
        }
    }
}

#[test]
fn a_fraction_for_an_integer_is_rejected() {
    let mut terms = Terms::new();
    let x = terms.new_var(Sort::Int);
    let double = terms.app(Op::Add, &[x, x]).unwrap();
    let mut model = Model::default();
    model.set_number(terms.var(x), Rat::new(Int::from(1), Int::from(2)));
    assert_eq!(
        Evaluator::new(&terms, &model).evaluate(double),
        Err(EvaluationError::NotAnInteger(x))
    );
}

/// A variable whose value is 1, then its double, and so on.
fn doublings(count: usize) -> (Terms, Model, Vec<TermId>) {
    let (mut terms, mut model) = (Terms::new(), Model::default());
    let mut chain = vec![terms.new_var(Sort::Int)];
    model.set_number(terms.var(chain[0]), 1.into());
    for index in 0..count {
        chain.push(terms.app(Op::Add, &[chain[index]; 2]).unwrap());
    }
    (terms, model, chain)
}

#[test]
fn a_large_value_that_was_dropped_is_computed_again() {
    let (terms, model, chain) = doublings(3000);
    let mut evaluator = Evaluator::new(&terms, &model);
    for exponent in [3000_usize, 2000, 2500, 1500, 3000] {
        let power = Value::Number((num_bigint::BigInt::from(1) << exponent).into());
        assert_eq!(evaluator.evaluate(chain[exponent]), Ok(&power));
    }
}

#[test]
fn only_a_long_evaluation_is_stopped() {
    let (terms, model, chain) = doublings(20_000);
    let mut evaluator = Evaluator::metered(&terms, &model, Meter::new(&|| true));
    assert!(evaluator.evaluate(chain[10]).is_ok());
    assert_eq!(evaluator.evaluate(chain[20_000]), Err(EvaluationError::Stopped));
}

#[test]
fn compaction_keeps_only_what_is_referred_to() {
    let (mut terms, _, chain) = doublings(10);
    let (y, two) = (terms.new_var(Sort::Real), terms.number(2.into(), Sort::Int));
    let mut roots = [terms.app(Op::Mul, &[two, y]).unwrap(), chain[1], TermId::TRUE];
    terms.compact(roots.iter_mut().collect());
    assert_eq!((terms.len(), terms.var_count()), (7, 2));
    assert_eq!(roots.map(|root| terms.op(root)), [Op::Mul, Op::Add, Op::True]);
    assert_eq!(terms.constant(terms.args(roots[0])[0]), Some(&2.into()));
}
