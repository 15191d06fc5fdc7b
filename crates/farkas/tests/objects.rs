//! Sorts, functions, arrays and datatypes, as a program that links the library sees them.

use farkas::{
    Answer, Bool, Datatype, Error, Function, Int, Model, Options, Real, Solver, Sort, Term,
};

fn solver_of(formula: &Bool) -> Solver {
    let mut options = Options::default();
    options.check_models = true;
    let mut solver = Solver::with_options(options);
    solver.assert(formula).unwrap();
    solver
}

fn model_of(formula: Bool) -> Model {
    let mut solver = solver_of(&formula);
    assert_eq!(solver.check(), Ok(Answer::Sat));
    let model = solver.model().unwrap();
    assert_eq!(model.bool(&formula), Ok(true));
    model
}

fn is_valid(claim: Bool) -> bool {
    solver_of(&!claim).check() == Ok(Answer::Unsat)
}

fn shown(model: &Model, term: &Term) -> String {
    model.eval(term).unwrap().to_string()
}

fn list_of(element: &Sort) -> Sort {
    let list = Datatype::new("List").constructor("nil").constructor("cons");
    list.field("head", element).recursive_field("tail", "List").create().unwrap()
}

fn colours() -> Sort {
    let colours = ["red", "green", "blue"].into_iter();
    colours.fold(Datatype::new("Colour"), Datatype::constructor).create().unwrap()
}

#[test]
fn functions_are_congruent_and_nothing_more() {
    let sort = Sort::uninterpreted("U");
    let (f, x) = (Function::new("f", [sort.clone()], &sort), Term::var("x", &sort));
    let power = |n| (0..n).fold(x.clone(), |term, _| f.apply([term]));
    assert!(is_valid((power(3).eq(&x) & power(5).eq(&x)).implies(power(1).eq(&x))));

    let model = model_of(power(2).eq(&x) & power(1).ne(&x));
    let element = model.eval(&x).unwrap();
    assert!(element.to_string().starts_with("U!val!"));
    assert_eq!(model.bool(&(element.eq(power(4)) & element.ne(power(5)))), Ok(true));
    let namesake = Function::new("f", [sort.clone()], &sort);
    assert!(!is_valid(namesake.apply([&x]).eq(power(1))));
}

#[test]
fn a_table_is_what_evaluation_finds() {
    let f = Function::new("f", [Sort::REAL, Sort::BOOL], &Sort::INT);
    let at = |x: i32, flag: bool| Int::from(f.apply([Term::from(x), flag.into()]));
    let model = model_of(at(1, true).eq(5) & at(1, false).eq(-2) & at(7, true).gt(at(1, true)));
    let table = model.function(&f).unwrap();
    assert_eq!(table.cases.len(), 3);
    for (args, result) in &table.cases {
        assert_eq!(model.bool(&f.apply(args).eq(result)), Ok(true));
    }
    assert_eq!(model.bool(&table.otherwise.eq(at(99, true))), Ok(true));

    let unseen = Function::new("g", [colours()], &list_of(&Sort::INT));
    let table = model.function(&unseen).unwrap();
    assert_eq!((table.cases.len(), table.otherwise.to_string()), (0, "nil".to_owned()));
}

#[test]
fn arrays_are_extensional() {
    let (a, i) = (Term::var("a", &Sort::array(&Sort::INT, &Sort::REAL)), Int::var("i"));
    assert!(is_valid(a.store(&i, a.select(&i)).eq(&a)));
    let flags = || Term::var("flags", &Sort::array(&Sort::BOOL, &Sort::BOOL));
    model_of(Term::distinct((0..4).map(|_| flags())));
    assert!(is_valid(!Term::distinct((0..5).map(|_| flags()))));

    let model = model_of(a.eq(Term::constant_array(&Sort::INT, Real::from(2)).store(3, 1)));
    assert_eq!(shown(&model, &a), "(store ((as const (Array Int Real)) 2.0) 3 1.0)");
    let table = model.array(&a).unwrap();
    assert_eq!(format!("{:?} {}", table.cases, table.otherwise), "[([3], 1.0)] 2.0");
}

#[test]
fn datatypes_may_refer_to_each_other_but_values_are_finite() {
    let tree = Datatype::new("Tree").field("label", &Sort::INT).recursive_field("kids", "Forest");
    let forest = Datatype::new("Forest").constructor("none").constructor("some");
    let forest = forest.recursive_field("first", "Tree").recursive_field("rest", "Forest");
    let t = Term::var("t", &Datatype::create_all([tree, forest]).unwrap()[0]);
    let (kids, first) = (t.field("kids"), t.field("kids").field("first"));
    assert!(is_valid(kids.is("some").implies(first.ne(&t))));

    let is_leaf = |tree: &Term| tree.field("kids").is("none");
    let labels = t.field("label").eq(1) & first.field("label").eq(2);
    let model = model_of(!is_leaf(&t) & is_leaf(&first) & kids.field("rest").is("none") & labels);
    assert_eq!(shown(&model, &t), "(Tree 1 (some (Tree 2 none) none))");
    assert_eq!(model.constructor(&kids).as_deref(), Ok("some"));
}

#[test]
fn solutions_range_over_enumerations_but_not_over_uninterpreted_sorts() {
    let sort = colours();
    let (a, b) = (Term::var("a", &sort), Term::var("b", &sort));
    let mut solver = solver_of(&(a.ne(&b) & !a.is("red")));
    let pair = |model: Result<Model, _>| [&a, &b].map(|it| shown(model.as_ref().unwrap(), it));
    let mut found: Vec<_> = solver.solutions([&a, &b]).unwrap().map(pair).collect();
    found.sort();
    assert_eq!(found, [["blue", "green"], ["blue", "red"], ["green", "blue"], ["green", "red"]]);

    let u = Term::var("u", &Sort::uninterpreted("U"));
    assert!(matches!(solver.solutions([u]).unwrap().next(), Some(Err(Error::Invalid(_)))));
    assert_eq!(solver.check(), Ok(Answer::Sat));
}

#[test]
fn sorts_and_models_outlive_the_scope_of_their_first_use() {
    let (mut solver, mut found) = (Solver::new(), Vec::new());
    let lists = [list_of(&Sort::INT), list_of(&colours())].map(|sort| Term::var("items", &sort));
    for items in lists.iter().chain(&lists) {
        solver.push().unwrap();
        solver.assert(items.is("cons") & items.field("tail").is("nil")).unwrap();
        assert_eq!(solver.check(), Ok(Answer::Sat));
        found.push((solver.model().unwrap(), items));
        solver.pop().unwrap();
    }
    for (model, items) in found {
        assert_eq!(model.constructor(items).as_deref(), Ok("cons"));
        assert_eq!(shown(&model, &items.field("tail")), "nil");
    }
}

#[test]
fn ill_sorted_terms_are_refused_with_their_cause() {
    let (list, f) = (list_of(&Sort::INT), Function::new("f", [Sort::INT], &Sort::INT));
    let (items, a) = (Term::var("l", &list), Term::var("a", &Sort::array(&Sort::INT, &list)));
    let other = Term::var("l", &list_of(&Sort::INT));
    let mut solver = solver_of(&items.is("nil"));
    for (formula, cause) in [
        (items.eq(1), "expected a term of sort List, not a term of sort Int"),
        (items.eq(other), "expected a term of sort List, not a term of another sort of that name"),
        (Bool::from(&a), "expected a term of sort Bool, not a term of sort (Array Int List)"),
        (items.select(0).field("head").eq(1), "expected an array, not a term of sort List"),
        (a.store(true, &items).eq(&a), "expected a term of sort Int, not a term of sort Bool"),
        (items.is("snoc"), "expected a datatype with a constructor 'snoc'"),
        (Term::from(1).eq(items.field("last")), "expected a datatype with a field 'last'"),
        (Term::variant(&list, "cons").eq(&items), "'cons' takes 2 arguments, not 0"),
        (Term::variant(&list, "empty").eq(&items), "List has no constructor 'empty'"),
        (f.apply([1, 2]).eq(1), "'f' takes 1 argument, not 2"),
    ] {
        let message = solver.assert(&formula).unwrap_err().to_string();
        assert!(message.starts_with(cause), "{message}");
        assert_eq!(solver.check(), Ok(Answer::Sat));
        assert_eq!(solver.model().unwrap().bool(&formula).unwrap_err().to_string(), message);
    }
    let model = solver.model().unwrap();
    assert!(model.array(&items).is_err() && model.constructor(&a).is_err());
}

#[test]
fn impossible_sorts_are_refused() {
    let named = || Datatype::new("D");
    for (datatype, cause) in [
        (named(), "the datatype 'D' has no constructor"),
        (named().recursive_field("next", "D"), "the datatype D is not well-founded"),
        (named().recursive_field("next", "E"), "no datatype 'E' is being created"),
        (named().constructor("c").constructor("c"), "two constructors are named 'c'"),
        (named().field("x", &Sort::INT).field("x", &Sort::INT), "two fields are named 'x'"),
    ] {
        let message = datatype.create().unwrap_err().to_string();
        assert!(message.starts_with(cause), "{message}");
    }
    let deep = (0..100_000).fold(Sort::INT, |sort, _| Sort::array(&Sort::INT, &sort));
    let a = Term::var("a", &deep);
    assert!(matches!(Solver::new().assert(a.eq(&a)), Err(Error::TooLarge(_))));
}

#[test]
fn deep_terms_and_values_need_no_stack() {
    const DEPTH: usize = 20_000;
    let work = || {
        let list = list_of(&Sort::INT);
        let cons = |tail, head: usize| Term::construct(&list, "cons", [head.into(), tail]);
        let (items, long) =
            (Term::var("items", &list), (0..DEPTH).fold(Term::variant(&list, "nil"), cons));
        let model = model_of(items.eq(&long));
        let last = (1..DEPTH).fold(model.eval(&items).unwrap(), |rest, _| rest.field("tail"));
        shown(&model, &last)
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), "(cons 0 nil)");
}
