//! Declared sorts, arrays and datatypes: their measures, their values and their evaluation.

use farkas_term::{
    Declaration, Evaluator, Family, MAX_SORT_DEPTH, Model, Op, Shape, Size, Sort, SortPattern,
    TermError, TermId, Terms, Value, ValueId, Values, Variant,
};
use std::collections::{BTreeMap, BTreeSet};

/// A datatype with a constructor for each list of fields.
fn datatype(name: &str, arity: usize, variants: &[&[SortPattern]]) -> Declaration {
    let variant = |(k, fields): (usize, &&[SortPattern])| Variant {
        symbol: format!("{name}{k}").into(),
        fields: fields.iter().map(|sort| ("field".into(), sort.clone())).collect(),
    };
    let variants = variants.iter().enumerate().map(variant).collect();
    Declaration { symbol: name.into(), arity, variants }
}

fn future(terms: &Terms, skipped: usize, args: &[SortPattern]) -> SortPattern {
    SortPattern::apply(terms.future_family(skipped), args).unwrap()
}

fn declare(terms: &mut Terms, name: &str, variants: &[&[SortPattern]]) -> Sort {
    let family = terms.future_family(0);
    terms.declare_sorts(vec![datatype(name, 0, variants)]).unwrap();
    terms.instance(family, &[]).unwrap()
}

fn declare_list(terms: &mut Terms) -> Family {
    let (family, item) = (terms.future_family(0), [SortPattern::parameter(0)]);
    let cons = [item[0].clone(), future(terms, 0, &item)];
    terms.declare_sorts(vec![datatype("List", 1, &[&[], &cons])]).unwrap();
    family
}

fn array(terms: &mut Terms, index: Sort, element: Sort) -> Sort {
    terms.instance(Family::Array, &[index, element]).unwrap()
}

/// Sorts of each kind, with their sizes.
fn zoo(terms: &mut Terms) -> Vec<(Sort, Size)> {
    use {Size::*, Sort::*};
    let unit = declare(terms, "Unit", &[&[]]);
    let colour = declare(terms, "Colour", &[&[], &[], &[]]);
    let mixed = declare(terms, "Mixed", &[&[Bool.into(), colour.into()], &[], &[unit.into()]]);
    let open = declare(terms, "U", &[]);
    let boxed = declare(terms, "Box", &[&[], &[Bool.into(), open.into()]]);
    let itself = future(terms, 0, &[]);
    let natural = declare(terms, "Nat", &[&[itself], &[]]);
    let (even, odd) = (future(terms, 0, &[]), future(terms, 1, &[]));
    let mutual = vec![
        datatype("Even", 0, &[std::slice::from_ref(&odd), &[]]),
        datatype("Odd", 0, &[&[even]]),
    ];
    terms.declare_sorts(mutual).unwrap();
    let odd = terms.instantiate(&odd, &[]).unwrap();
    let list = declare_list(terms);
    let forest = SortPattern::apply(list, &[future(terms, 0, &[])]).unwrap();
    let rose = declare(terms, "Rose", &[&[forest]]);
    let table = array(terms, Bool, colour);
    let holder = declare(terms, "Holder", &[&[table.into(), Bool.into()]]);
    let mut sorts = vec![(unit, Finite(1)), (colour, Finite(3)), (mixed, Finite(8)), (open, Open)];
    sorts.extend([(boxed, Open), (natural, Infinite), (odd, Infinite), (rose, Infinite)]);
    sorts.extend([(holder, Finite(18)), (terms.instance(list, &[unit]).unwrap(), Infinite)]);
    let arrays = [
        (Bool, Bool, Finite(4)),
        (unit, colour, Finite(3)),
        (colour, colour, Finite(27)),
        (mixed, Bool, Finite(256)),
        (table, Bool, Finite(512)),
        (Bool, table, Finite(81)),
        (Int, unit, Finite(1)),
        (Int, Bool, Infinite),
        (open, Bool, Open),
        (Int, open, Open),
        (Bool, natural, Infinite),
    ];
    sorts.extend(arrays.map(|(index, element, size)| (array(terms, index, element), size)));
    sorts
}

#[test]
fn sorts_have_their_sizes_and_ranks() {
    let mut terms = Terms::new();
    let (sorts, signature) = (zoo(&mut terms), terms.signature());
    for (sort, size) in sorts {
        let (text, rank) = (signature.sort_text(sort), signature.rank(sort));
        assert_eq!(signature.size(sort), size, "{text}");
        if let Some(array) = signature.array(sort) {
            let parts = signature.rank(array.index).max(signature.rank(array.element));
            assert!(rank % 2 == 1 && rank > parts, "{text}");
        }
        for constructor in signature.constructors(sort) {
            let fields = &signature.function(constructor.function).domain;
            assert!(rank % 2 == 0 && rank >= 2, "{text}");
            assert!(fields.iter().all(|&field| signature.rank(field) <= rank), "{text}");
        }
    }
}

#[test]
fn enumeration_gives_each_value_of_a_finite_sort_once_and_goes_on_for_the_others() {
    let (mut terms, mut values) = (Terms::new(), Values::default());
    let (sorts, signature) = (zoo(&mut terms), terms.signature());
    for (sort, size) in sorts {
        let (text, count) = (signature.sort_text(sort), size.finite().unwrap_or(60));
        let all: BTreeSet<_> = (0..count).map(|n| values.nth(signature, sort, n)).collect();
        if size.finite().is_some() {
            assert_eq!(all.len() as u64, count, "{text}");
            assert!(all.contains(&values.simplest(signature, sort)), "{text}");
        } else {
            assert!(all.len() >= 20, "{text} has {} values", all.len());
        }
    }
}

#[test]
fn arrays_are_equal_exactly_if_their_elements_are() {
    let mut terms = Terms::new();
    let mut sorts: Vec<_> = zoo(&mut terms).into_iter().map(|(sort, _)| sort).collect();
    sorts.push(array(&mut terms, Sort::Int, Sort::Int));
    let (signature, mut random) = (terms.signature(), fastrand::Rng::with_seed(1));
    for (sort, array) in sorts.into_iter().filter_map(|it| Some((it, signature.array(it)?))) {
        let mut values = Values::default();
        let mut some = |sort, most| -> Vec<ValueId> {
            let count = signature.size(sort).finite().unwrap_or(most);
            (0..count).map(|n| values.nth(signature, sort, n)).collect()
        };
        let (indices, elements) = (some(array.index, 6), some(array.element, 3));
        // The last index of an infinite sort is never written, and stands for all the others.
        let written = indices.len() - usize::from(signature.size(array.index).finite().is_none());
        let constant = |&it: &ValueId| (values.constant_array(sort, it), vec![it; indices.len()]);
        let mut pool: Vec<_> = elements.iter().map(constant).collect();
        let mut by_table: BTreeMap<_, _> = pool.iter().cloned().map(|(id, it)| (it, id)).collect();
        for _ in 0..3000 {
            let (old, mut table) =
                pool[random.usize(pool.len().saturating_sub(9)..pool.len())].clone();
            let (place, element) = (random.usize(..written), *random.choice(&elements).unwrap());
            let new = values.store(signature, old, [(indices[place], element)]);
            table[place] = element;
            assert!(indices.iter().map(|&index| values.select(new, index)).eq(table.clone()));
            assert_eq!(*by_table.entry(table.clone()).or_insert(new), new);
            pool.push((new, table));
        }
    }
}

#[test]
fn datatypes_without_values_or_beyond_the_limits_are_refused() {
    let mut terms = Terms::new();
    let (mark, itself, item) = (terms.mark(), future(&terms, 0, &[]), [SortPattern::parameter(0)]);
    let inside = SortPattern::apply(Family::Array, &[Sort::Int.into(), itself.clone()]).unwrap();
    let growing = future(&terms, 0, &[future(&terms, 0, &item)]);
    let mut refusal = |declaration| terms.declare_sorts(vec![declaration]).unwrap_err();
    assert_eq!(refusal(datatype("T", 0, &[&[itself]])), TermError::NotWellFounded("T".into()));
    assert!(matches!(refusal(datatype("T", 0, &[&[], &[inside]])), TermError::RecursiveArray(_)));
    assert_eq!(refusal(datatype("T", 1, &[&[], &[growing]])), TermError::SortTooLarge);
    assert!(terms.mark() == mark && !terms.has_datatypes());

    let deepest = (0..MAX_SORT_DEPTH).fold(Sort::Int, |it, _| array(&mut terms, Sort::Int, it));
    assert_eq!(terms.instance(Family::Array, &[Sort::Int, deepest]), Err(TermError::SortTooLarge));
    let (signature, mut values) = (terms.signature(), Values::default());
    assert_ne!(values.nth(signature, deepest, 1), values.simplest(signature, deepest));
}

#[test]
fn functions_and_selectors_follow_their_tables() {
    let (mut terms, mut model) = (Terms::new(), Model::default());
    let list = declare_list(&mut terms);
    let list = terms.instance(list, &[Sort::Int]).unwrap();
    let f = terms.declare_function("f", &[Sort::Real], Sort::Int).unwrap();
    let [nil, cons] = [0, 1].map(|k| terms.signature().constructors(list)[k].clone());
    let [one, two] = [1, 2].map(|n| terms.number(n.into(), Sort::Int));
    let mut apply = |function, args: &[TermId]| terms.app(Op::Apply(function), args).unwrap();
    let empty = apply(nil.function, &[]);
    let single = apply(cons.function, &[two, empty]);
    let heads = [single, empty].map(|list| apply(cons.selectors[0], &[list]));
    let tests = [single, empty].map(|list| apply(cons.tester, &[list]));
    let results = [one, two].map(|arg| apply(f, &[arg]));

    let [one, seven, nine] = [1, 7, 9].map(|n| model.values().number(n.into()));
    let empty = model.values().construct(nil.function, &[]);
    model.set_result(terms.signature(), f, &[one], seven);
    model.set_result(terms.signature(), cons.selectors[0], &[empty], nine);
    let value = |term| Evaluator::new(&terms, &model).evaluate(term).unwrap().clone();
    let number = |n: i64| Value::Number(farkas_num::Rat::from(n).to_big());
    assert_eq!(heads.map(value), [2, 9].map(number));
    assert_eq!(results.map(value), [7, 0].map(number));
    assert_eq!(tests.map(value), [true, false].map(Value::Bool));
}

#[test]
fn deep_values_need_no_stack() {
    const DEPTH: usize = 100_000;
    let (mut terms, model) = (Terms::new(), Model::default());
    let list = declare_list(&mut terms);
    let list = terms.instance(list, &[Sort::Int]).unwrap();
    let table = array(&mut terms, Sort::Int, list);
    let cons = Op::Apply(terms.signature().constructors(list)[1].function);
    let store = Op::Apply(terms.signature().array(table).unwrap().store);
    let (mut items, mut rows) = (terms.new_var(list), terms.new_var(table));
    for n in 0..DEPTH as i64 {
        let number = terms.number(n.into(), Sort::Int);
        items = terms.app(cons, &[number, items]).unwrap();
        rows = terms.app(store, &[rows, number, items]).unwrap();
    }
    let value = Evaluator::new(&terms, &model).evaluate(rows).unwrap().clone();
    let (Value::Object(id), values) = (value, model.values().clone()) else { panic!() };
    let &Shape::Array { entries, .. } = values.shape(id) else { panic!() };
    assert_eq!(values.entries(entries).len(), DEPTH);
}

#[test]
fn truncation_removes_declarations_and_compaction_keeps_them() {
    let mut terms = Terms::new();
    let (empty, mut copy) = (terms.mark(), terms.signature().clone());
    let list = declare_list(&mut terms);
    let declared = terms.mark();
    terms.instance(list, &[Sort::Int]).unwrap();
    copy.follow(terms.signature());
    terms.truncate(declared);
    assert!(terms.signature().is_empty() && terms.has_datatypes());

    let reals = terms.instance(list, &[Sort::Real]).unwrap();
    copy.follow(terms.signature());
    assert_eq!(copy.sort_text(reals), "(List Real)");
    let nil = Op::Apply(terms.signature().constructors(reals)[0].function);
    terms.new_var(reals);
    let mut root = terms.app(nil, &[]).unwrap();
    terms.compact(vec![&mut root]);
    assert_eq!((terms.var_count(), terms.app(nil, &[])), (0, Ok(root)));
    assert_eq!(terms.instance(list, &[Sort::Real]), Ok(reals));
    assert_eq!(terms.symbol(nil), "(as List0 (List Real))");
    terms.truncate(empty);
    assert!(!terms.has_datatypes() && terms.declaration(list).is_none());
}
