//! Reading and writing sorts, functions, arrays and datatypes.

use farkas_smtlib::{Command, Error, ModelPrinter, Parser, Unparser, commands, print};
use farkas_term::{Evaluator, Meter, Model, Sort, TermId, Terms};

const PRELUDE: &str = "
    (declare-sort U 0) (declare-sort Set 1) (declare-const u U) (declare-const x Int)
    (declare-fun f (Int U) Real) (define-sort Map (K) (Array K (Set K)))
    (declare-const a (Array Int Int)) (declare-const grid (Array Int Bool Int))
    (declare-datatype Colour ((red) (green) (|dark blue|)))
    (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (hd T) (tl (List T)))))))
    (declare-datatype Either (par (A B) ((left (l A)) (right (r B)))))
    (declare-datatypes () ((Tree leaf (node (kids Forest))) (Forest (two (one Tree) (other Tree)))))
    (declare-const c Colour) (declare-const ints (List Int)) (declare-const reals (List Real))";

#[derive(Default)]
struct Script {
    parser: Parser,
    terms: Terms,
}

impl Script {
    fn of(text: &str) -> Script {
        let mut script = Script::default();
        script.run(text);
        script
    }

    fn parse<'a>(&mut self, text: &'a str) -> Result<Command<'a>, Error> {
        self.parser.parse(text.as_bytes(), &mut self.terms)
    }

    fn run(&mut self, text: &str) {
        for (_, place) in commands(text.as_bytes()) {
            self.parse(&text[place.clone()]).unwrap_or_else(|e| panic!("{}: {e}", &text[place]));
        }
    }

    fn term(&mut self, text: &str) -> TermId {
        match self.parse(&format!("(get-value ({text}))")) {
            Ok(Command::GetValue(list)) => list[0].term,
            other => panic!("{text}: {other:?}"),
        }
    }

    fn sort(&mut self, text: &str) -> String {
        let term = self.term(text);
        self.terms.signature().sort_text(self.terms.sort(term)).to_owned()
    }

    /// The printed value of a term in the model that has set nothing.
    fn value(&mut self, text: &str) -> String {
        let (term, model) = (self.term(text), Model::default());
        let value = Evaluator::new(&self.terms, &model).evaluate(term).unwrap().clone();
        let mut printer = ModelPrinter::new(self.terms.signature(), &model, Meter::default());
        printed(|out| printer.value(out, &value, self.terms.sort(term)).unwrap())
    }

    fn symbols(&self) -> Vec<Vec<u8>> {
        let mut symbols = vec![Vec::new(); self.terms.var_count()];
        for (name, term) in self.parser.symbols.constants() {
            print::symbol(&mut symbols[self.terms.var(term).index()], name);
        }
        symbols
    }
}

fn printed(print: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    print(&mut out);
    String::from_utf8(out).unwrap()
}

#[test]
fn shorthands_mean_their_long_forms() {
    let mut script = Script::of(PRELUDE);
    script.run("(define-fun second ((items (List Int))) Int (hd (tl items)))");
    for (short, long) in [
        ("(is-red c)", "((_ is red) c)"),
        ("(|is-dark blue| c)", "((_ is |dark blue|) c)"),
        ("(select grid 1 true)", "(select (select grid 1) true)"),
        ("(store grid 1 true 2)", "(store grid 1 (store (select grid 1) true 2))"),
        (
            "((as const (Array Int Bool Int)) 0)",
            "((as const (Array Int (Array Bool Int))) ((as const (Array Bool Int)) 0))",
        ),
        ("(second ints)", "(hd (tl ints))"),
        ("(cons 1 reals)", "((as cons (List Real)) (to_real 1) reals)"),
        ("(match c ((red 1) (green 2) (_ 3)))", "(ite (is-red c) 1 (ite (is-green c) 2 3))"),
        ("(match ints (((cons x _) x) (nil x)))", "(ite (is-cons ints) (hd ints) x)"),
        ("(match (tl ints) ((all all) (nil ints)))", "(tl ints)"),
        (
            "(match ints ((nil 0) ((cons h t) (match t ((nil h) ((cons h t) h))))))",
            "(ite (is-nil ints) 0 (ite (is-nil (tl ints)) (hd ints) (hd (tl ints))))",
        ),
    ] {
        assert_eq!(script.term(short), script.term(long), "{short}");
    }
}

#[test]
fn instances_are_inferred() {
    let mut script = Script::of(PRELUDE);
    script.run("(declare-datatypes (T) ((Seq end (more (now T) (later Seq)))))");
    script.run("(declare-const m (Map Colour)) (declare-const s (Seq U))");
    for (term, sort) in [
        ("(cons ints (as nil (List (List Int))))", "(List (List Int))"),
        ("((as left (Either Int U)) 1)", "(Either Int U)"),
        ("(right u)", "(Either Int U)"),
        ("(later (more u end))", "(Seq U)"),
        ("(select m red)", "(Set Colour)"),
        ("(match c ((red 1) (other 0.5)))", "Real"),
    ] {
        assert_eq!(script.sort(term), sort, "{term}");
    }
}

/// The mark is where the error must point.
const REFUSALS: &[(&str, &str)] = &[
    ("(assert ‸(f 1))", "'f' takes 2 arguments, not 1"),
    ("(assert ‸(f 1 c))", "argument 2 of 'f' must be U, not Colour"),
    ("(assert ‸f)", "'f' needs arguments"),
    ("(assert ‸(= u c))", "argument 2 of '=' must be U, not Colour"),
    ("(assert ‸(< u u))", "argument 1 of '<' must be Int or Real, not U"),
    ("(assert ‸(* (f 1 u) x))", "expected a term of sort Bool"),
    ("(assert ‸(select x 1))", "argument 1 of 'select' must be an array, not Int"),
    ("(assert ‸(select a 1 2))", "'select' takes 2 arguments, not 3"),
    ("(assert ‸(store a 1))", "'store' takes 3 arguments, not 2"),
    ("(assert ‸(store a 1 0.5))", "argument 3 of 'store' must be Int, not Real"),
    ("(assert ‸(const 1))", "a constant array is written"),
    ("(assert ‸((as const Int) 1))", "a constant array is written"),
    ("(assert ‸(hd c))", "argument 1 of 'hd' must be List, not Colour"),
    ("(assert ‸(is-nil ints ints))", "'(_ is nil)' takes 1 argument, not 2"),
    ("(assert ((_ is ‸hd) ints))", "'hd' is not a constructor"),
    ("(assert (‸is-pink c))", "unknown function 'is-pink'"),
    ("(assert (= ints ‸nil))", "the sort of 'nil' is ambiguous"),
    ("(assert (= ints ‸cons))", "'cons' takes 2 arguments, not 0"),
    ("(assert (as ‸red U))", "expected a term of sort U, not Colour"),
    ("(assert (match ‸x ((_ true))))", "'match' takes a datatype, not Int"),
    ("(assert ‸(match c ((red true) (green true))))", "this match has no case for '|dark blue|'"),
    ("(assert ‸(match c ()))", "this match has no case for 'red'"),
    ("(assert (match c ((red true) (_ ‸1))))", "this case is Int, but the first is Bool"),
    ("(assert (match c (((‸cons h t) true))))", "'cons' is not a constructor of Colour"),
    ("(assert (match ints ((‸cons true))))", "'cons' takes 2 arguments, not 0"),
    ("(assert (match ints (((cons h ‸h) true))))", "'h' is bound twice in one pattern"),
    ("(minimize ‸c)", "an objective must be Int or Real, not Colour"),
    ("(declare-sort ‸U 0)", "'U' is already declared"),
    ("(declare-sort V ‸256)", "'256' exceeds the limit of 255 parameters"),
    ("(declare-const s ‸Set)", "'Set' takes 1 argument, not 0"),
    ("(declare-const s (‸Array Int))", "'Array' takes 2 arguments, not 1"),
    ("(declare-const s (Array Int (_ ‸BitVec 8 8)))", "bit-vectors are not supported"),
    ("(declare-fun g ((‸String Int)) Int)", "strings are not supported"),
    ("(declare-datatype ‸D ())", "'D' has no constructor"),
    ("(declare-datatype D ((d (‸hd Int))))", "'hd' is already declared"),
    ("(declare-datatype D ((d) (‸d)))", "'d' is already declared"),
    ("(declare-datatype ‸D ((d (next D))))", "the datatype D is not well-founded"),
    ("(declare-datatype ‸D ((d) (e (all (Array Int D)))))", "a datatype that contains itself"),
    ("(declare-datatypes ((D 0) (‸E 0)) (((d (e E)))))", "'E' has no constructor"),
    ("(declare-datatypes ((D 0)) (((d)) ‸((e))))", "there are more datatypes than names"),
    ("(declare-datatypes ((‸D 1)) (((d))))", "'D' is announced with 1 parameters, but has 0"),
    ("(declare-datatypes () ((D d) (‸D e)))", "'D' is already declared"),
];

#[test]
fn a_refused_command_names_place_and_cause_and_changes_nothing() {
    let mut script = Script::of(PRELUDE);
    let marks = (script.terms.mark(), script.parser.symbols.mark());
    for (marked, message) in REFUSALS {
        let error = script.parse(&marked.replace('‸', "")).unwrap_err();
        assert!(error.message.starts_with(message), "{marked}: {error}");
        assert_eq!(Some(error.offset), marked.find('‸'), "{marked}");
        assert_eq!((script.terms.mark(), script.parser.symbols.mark()), marks);
    }
}

#[test]
fn shuffled_tokens_are_read_or_refused() {
    let formula = "(assert (match ints ((nil (is-red c)) ((cons h t) (= (select (store a h 1) 2) \
                   (hd (as nil (List Int))) (select ((as const (Array U Int)) 0) u))))))";
    let text = [PRELUDE, formula].concat();
    let (mut read, mut refused) = (0, 0);
    for round in 0..600 {
        let mut script = Script::default();
        for (_, place) in commands(text.as_bytes()) {
            let spaced = text[place.clone()].replace('(', " ( ").replace(')', " ) ");
            let mut words: Vec<_> = spaced.split_whitespace().collect();
            let count = words.len() - 2;
            let (from, to) = (2 + (round / count + 7 * round) % count, 2 + round % count);
            words[to] = words[from];
            let marks = (script.terms.mark(), script.parser.symbols.mark());
            if script.parse(&words.join(" ")).is_ok() {
                read += 1;
            } else {
                assert_eq!((script.terms.mark(), script.parser.symbols.mark()), marks);
                refused += 1;
                _ = script.parse(&text[place]);
            }
        }
    }
    assert!(read > 300 && refused > 300, "{read} and {refused}");
}

#[test]
fn a_script_may_use_the_names_for_its_own_purposes() {
    let mut script = Script::of(
        "(define-sort Array () Int) (declare-const par Array) (declare-const const Int)
         (define-fun select ((a Int) (i Int)) Int (+ a i)) (define-fun match ((a Int)) Int (- a))",
    );
    assert_eq!(script.value("(let ((store 2)) (match (select store const)))"), "(- 2)");
    script.run("(declare-datatype D ((d))) (define-fun is-d ((it D)) Int 7)");
    assert_eq!(script.value("(match (is-d d))"), "(- 7)");
}

#[test]
fn declarations_end_with_their_scope_and_survive_compaction() {
    let mut script = Script::of("(declare-sort Kept 0)");
    for _ in 0..2 {
        let (names, terms) = (script.parser.symbols.mark(), script.terms.mark());
        script.run(PRELUDE);
        script.parser.symbols.leave_scope(names);
        script.terms.truncate(terms);
        assert_eq!(script.parse("(assert red)").unwrap_err().message, "unknown symbol 'red'");
    }
    script.run(PRELUDE);
    script.run("(define-fun top ((items (List Int))) Real (f (hd items) u))");
    script.parser.symbols.compact(&mut script.terms);
    assert_eq!(script.term("(top ints)"), script.term("(f (hd ints) u)"));
    script.parser.symbols.allow_redeclaration();
    script.run(PRELUDE);
}

#[test]
fn values_are_printed_as_terms() {
    let mut script = Script::of(PRELUDE);
    script.run("(declare-const s (Set Colour))");
    for (term, value) in [
        ("u", "U!val!0"),
        ("s", "|(Set Colour)!val!0|"),
        ("|dark blue|", "|dark blue|"),
        ("(cons 1 reals)", "(cons 1.0 (as nil (List Real)))"),
        ("((as left (Either Int U)) (- 1))", "((as left (Either Int U)) (- 1))"),
        ("(node (two leaf leaf))", "(node (two leaf leaf))"),
        ("(store (store a 1 2) 3 4)", "(store (store ((as const (Array Int Int)) 0) 1 2) 3 4)"),
        ("(store (store (select grid 0) true 2) false 2)", "((as const (Array Bool Int)) 2)"),
    ] {
        assert_eq!(script.value(term), value);
    }
}

#[test]
fn huge_values_are_printed_in_linear_space_and_read_back() {
    let mut script = Script::of(PRELUDE);
    let doubling = "(let ((t (node (two t t)))) ".repeat(200);
    let long = "(cons 1 ".repeat(100_000);
    for (term, has_let) in [
        (format!("(let ((t leaf)) {doubling}t{})", ")".repeat(200)), true),
        (format!("{long}ints{}", ")".repeat(100_000)), false),
    ] {
        let value = script.value(&term);
        assert!(value.len() < 2 * term.len() && value.contains("(let ") == has_let);
        assert_eq!(script.value(&format!("(= {term} {value})")), "true");
    }
}

#[test]
fn a_function_is_printed_as_its_table() {
    let (script, mut model) = (Script::of(PRELUDE), Model::default());
    let (signature, (_, f)) =
        (script.terms.signature(), script.parser.symbols.functions().next().unwrap());
    for n in 0..3 {
        let [x, u, y] = [Sort::Int, signature.function(f).domain[1], Sort::Real]
            .map(|sort| model.values().nth(signature, sort, n));
        model.set_result(signature, f, &[x, u], y);
    }
    let mut printer = ModelPrinter::new(signature, &model, Meter::default());
    let expected = "  (define-fun f ((x!0 Int) (x!1 U)) Real
    (ite (and (= x!0 1) (= x!1 U!val!1)) 1.0
    (ite (and (= x!0 2) (= x!1 U!val!2)) 2.0
      0.0)))\n";
    assert_eq!(printed(|out| printer.function(out, f).unwrap()), expected);
    let declared = "  (declare-fun U!val!1 () U)\n  (declare-fun U!val!2 () U)\n";
    assert_eq!(printed(|out| printer.universe(out)), declared);
}

#[test]
fn unparsed_terms_read_back() {
    let formula = "(let ((b (store a (hd (tl ints)) 1))) (and (= b ((as const (Array Int Int)) 0))
        (is-node (node (two leaf leaf))) (= (f (select b 2) u) (hd (cons 1 reals)))
        (distinct c |dark blue|) (is-left ((as left (Either Int U)) x))))";
    let write = |script: &mut Script, root| {
        let symbols = script.symbols();
        let unparser = Unparser::new(&script.terms, &symbols, &[root]);
        assert!(unparser.is_readable(&script.parser.symbols));
        let whole = printed(|out| {
            unparser.preamble(out);
            unparser.assertion(out, root);
        });
        (printed(|out| unparser.closed(out, root)), whole)
    };
    let mut script = Script::of(PRELUDE);
    let root = script.term(formula);
    let (closed, whole) = write(&mut script, root);
    assert_eq!(script.term(&closed), root);
    let mut copy = Script::of(&whole);
    let again = copy.term(&closed);
    assert_eq!(write(&mut copy, again).1, whole);

    for hiding in ["(declare-fun f (Int) Int)", "(declare-fun store (U) U)", "(declare-sort U 0)"] {
        let mut script = Script::of(PRELUDE);
        let root = script.term(formula);
        script.parser.symbols.allow_redeclaration();
        script.run(hiding);
        let symbols = script.symbols();
        let unparser = Unparser::new(&script.terms, &symbols, &[root]);
        assert!(!unparser.is_readable(&script.parser.symbols), "{hiding}");
    }
}
