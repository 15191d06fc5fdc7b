//! Parsing commands and terms, the errors for bad ones, and printing.

use farkas_smtlib::{
    Attribute, Command, Error, MAX_DEPTH, MAX_NUMERAL_DIGITS, ModelPrinter, Parser, print,
};
use farkas_term::{Evaluator, Meter, Model, Op, TermId, Terms};

/// A parser that knows `p: Bool`, `x: Int`, `y: Int` and `r: Real`.
struct Script {
    parser: Parser,
    terms: Terms,
}

impl Script {
    fn new() -> Script {
        let mut script = Script { parser: Parser::default(), terms: Terms::new() };
        for constant in ["p Bool", "x Int", "y Int", "r Real"] {
            script.declare(&format!("(declare-const {constant})"));
        }
        script
    }

    fn parse<'a>(&mut self, text: &'a str) -> Result<Command<'a>, Error> {
        self.parser.parse(text.as_bytes(), &mut self.terms)
    }

    fn declare(&mut self, text: &str) {
        assert_eq!(self.parse(text), Ok(Command::Declared));
    }

    fn term(&mut self, text: &str) -> TermId {
        match self.parse(&format!("(get-value ({text}))")) {
            Ok(Command::GetValue(list)) if list[0].text == text.as_bytes() => list[0].term,
            other => panic!("{other:?}"),
        }
    }

    fn same(&mut self, left: &str, right: &str) -> bool {
        self.term(left) == self.term(right)
    }

    /// The printed value of a term when every variable is 0 or false.
    fn value(&mut self, text: &str) -> String {
        let (term, model) = (self.term(text), Model::default());
        let value = Evaluator::new(&self.terms, &model).evaluate(term).unwrap().clone();
        let mut printer = ModelPrinter::new(self.terms.signature(), &model, Meter::default());
        printed(|out| printer.value(out, &value, self.terms.sort(term)).unwrap())
    }

    fn constants(&self) -> Vec<String> {
        let names = self.parser.symbols.constants();
        names.map(|(name, _)| printed(|out| print::symbol(out, name))).collect()
    }
}

fn printed(print: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    print(&mut out);
    String::from_utf8(out).unwrap()
}

#[test]
fn constants_are_read_and_printed() {
    let mut script = Script::new();
    for (term, value) in [
        ("-4", "(- 4)"),
        ("-0.250", "(- (/ 1.0 4.0))"),
        ("2.00", "2.0"),
        ("(+ 1 1.05)", "(/ 41.0 20.0)"),
        ("(/ 12 2 3)", "2.0"),
        ("(div 100 7 2)", "7"),
        ("(* 4294967296 4294967296)", "18446744073709551616"),
        ("(to_int (- 3.25))", "(- 4)"),
        ("((_ divisible 3) 12)", "true"),
        ("(< 1 2 2)", "false"),
        ("(=> false true false)", "true"),
        ("(as x Real)", "0.0"),
    ] {
        assert_eq!(script.value(term), value, "{term}");
    }
}

#[test]
fn spacing_around_an_operator_does_not_matter() {
    let mut script = Script::new();
    for op in ["=", "<=", "<", ">=", ">", "+", "-", "*", "/"] {
        assert!(script.same(&format!("({op} x 2)"), &format!("( {op}\nx  2 )")), "{op}");
    }
    assert!(
        script.same(
            "(=> (and p (or p (not p))) (ite p p p))",
            "(=>(and\tp(or\np(not\rp)))(ite|p|p p))"
        )
    );
    assert!(script.same("(and )", "(and)"));
    assert!(script.same("(let ((android 1) (-x 2)) (+ android -x))", "(+ 1 2)"));
}

#[test]
fn let_binds_in_parallel_and_ends_with_its_body() {
    let mut script = Script::new();
    assert!(script.same("(let ((x y) (y x)) (- x y))", "(- y x)"));
    assert!(script.same("(+ (let ((x (let ((x 1)) (* 2 x)))) x) x)", "(+ (* 2 1) x)"));
    assert!(script.same("(let ((abs y)) (abs abs))", "(abs y)"));
}

#[test]
fn definitions_keep_their_own_scope() {
    let mut script = Script::new();
    script.declare("(define-fun scale ((k Int) (y Real)) Real (+ x (* k y)))");
    script.declare("(define-fun twice ((x Real)) Real (scale 2 x))");
    script.declare("(define-const half Real (/ 1 2))");
    assert!(script.same("(let ((x 5)) (twice half))", "(+ x (* 2 (/ 1 2)))"));
    assert!(script.same("(twice y)", "(+ x (* 2 (to_real y)))"));
    assert!(script.same("(scale x r)", "(+ x (* x r))"));
}

#[test]
fn a_function_has_the_sort_that_as_gives_it() {
    let mut script = Script::new();
    script.declare("(define-fun f ((a Int)) Int (+ a 1))");
    script.declare("(define-sort Id (T) T)");
    assert!(script.same("((as f Int) x)", "(f x)"));
    assert!(script.same("((as < Bool) ((as f (Id Real)) (as x Int)) r)", "(< (to_real (f x)) r)"));
    for (term, message) in [
        ("((as f Bool) x)", "expected a term of sort Bool, not Int"),
        ("((as + Int) x r)", "expected a term of sort Int, not Real"),
        ("((as not Int) p)", "expected a term of sort Int, not Bool"),
        ("((as f Colour) x)", "unknown sort 'Colour'"),
    ] {
        assert_eq!(script.parse(&format!("(get-value ({term}))")).unwrap_err().message, message);
    }
}

#[test]
fn annotations_name_terms_and_are_otherwise_ignored() {
    let mut script = Script::new();
    assert!(
        script.same("(let ((z x)) (! (< z 1) :flag :named small :k (a (:b) (+ 1 2))))", "(< x 1)")
    );
    assert!(script.same("small", "(< x 1)"));
}

#[test]
fn defined_sorts_have_parameters_and_names_of_their_own() {
    let mut script = Script::new();
    script.declare("(define-sort x () Real)");
    script.declare("(define-sort Second (A Int) Int)");
    script.declare("(define-sort Same (A) (Second Bool A))");
    script.declare("(declare-const Same (Same (Second Int x)))");
    assert_eq!(script.value("Same"), "0.0");
    assert_eq!(script.value("x"), "0");
}

#[test]
fn unusual_names_are_names() {
    let mut script = Script::new();
    let names = ["reset", "-4", ".a", "@b", "mod", "|let|", "|2nd|", "|a b|", "||", "|exists|"];
    for name in names {
        script.declare(&format!("(declare-fun {name} () Int)"));
        let term = script.term(name);
        assert_eq!(script.terms.op(term), Op::Var);
    }
    assert_eq!(script.constants()[4..], names);
    assert!(script.same("(|+| |x| 1)", "(+ x 1)"));
}

#[test]
fn commands_carry_their_arguments() {
    let mut script = Script::new();
    let timeout = Attribute { keyword: b":timeout", value: b"10" };
    let weight = Attribute { keyword: b":weight", value: b"(/ 1 2)" };
    for (text, command) in [
        ("(push)", Command::Push(1)),
        ("(pop 3)", Command::Pop(3)),
        ("(set-logic QF_LIA)", Command::SetLogic(b"QF_LIA")),
        ("(set-option :timeout 10)", Command::SetOption(timeout)),
        ("(set-info :a)", Command::SetInfo(Attribute { keyword: b":a", value: b"" })),
        ("(get-info :name)", Command::GetInfo(b":name")),
        ("(echo \"é \"\"b\"\"\")", Command::Echo("\"é \"\"b\"\"\"".as_bytes())),
        ("(check-sat-assuming ())", Command::CheckSat(Vec::new())),
        ("(assert-soft true :weight (/ 1 2))", Command::AssertSoft(TermId::TRUE, vec![weight])),
        ("(define-sort Word () Int)", Command::Declared),
    ] {
        assert_eq!(script.parse(text), Ok(command));
    }
    let with_literals = script.parse("(check-sat p (not p))").unwrap();
    assert_eq!(script.parse("(check-sat-assuming (p (not p)))"), Ok(with_literals));
}

/// In each command, `‸` marks where the error is.
const ERRORS: [(&str, &str); 47] = [
    ("(assert (< x ‸z))", "unknown symbol 'z'"),
    ("(assert (‸f x))", "unknown function 'f'"),
    ("(assert (‸x 1))", "'x' is not a function"),
    ("(assert (not ‸and))", "'and' needs arguments"),
    ("(assert ‸(+ x 1))", "expected a term of sort Bool, not Int"),
    ("(assert (or p\n ‸(and p x)))", "argument 2 of 'and' must be Bool, not Int"),
    ("(assert ‸(id))", "'id' takes 1 argument, not 0"),
    ("(assert (< 0 ‸(id r)))", "argument 1 of 'id' must be Int, not Real"),
    ("(define-funs-rec ((f ((a Int)) Int) (‸g ((a Int)) Int)) (a))", "'g' has no body"),
    ("(define-funs-rec ((f ((a Int)) Int)) (a ‸1))", "there are more bodies than functions"),
    ("(define-fun-rec f ((a Int)) Bool ‸a)", "expected a term of sort Bool, not Int"),
    ("(define-fun-rec f ((a Int) (‸a Int)) Int a)", "'a' names two parameters"),
    ("(assert (let ((a p) (‸a p)) a))", "'a' is bound twice in one let"),
    ("(assert (and (! p :named n) (! p :named ‸n)))", "'n' is already declared"),
    ("(assert (forall ((z Int) (‸z Int)) p))", "'z' is bound twice by one quantifier"),
    ("(assert (exists ((z Int)) ‸z))", "expected a term of sort Bool, not Int"),
    ("(assert (and (exists ((z Bool)) z) ‸z))", "unknown symbol 'z'"),
    (
        "(assert (exists ((z Bool)) (! (not z) :named ‸n)))",
        "'n' cannot name a term that has a bound variable",
    ),
    ("(assert (= x ‸#x1f))", "bit-vectors are not supported: '#x1f'"),
    ("(assert (= x (_ ‸bv5 8)))", "bit-vectors are not supported"),
    ("(assert ((_ ‸extract 7 0) x))", "bit-vectors are not supported"),
    ("(assert (= x ‸RNE))", "floating-point numbers are not supported: 'RNE'"),
    ("(assert (= x (_ ‸+zero 8 24)))", "floating-point numbers are not supported"),
    ("(assert (= x (‸str.len x)))", "strings are not supported: 'str.len'"),
    ("(declare-const s (‸Seq Int))", "sequences are not supported: 'Seq'"),
    ("(assert (‸set.member x x))", "sets are not supported"),
    ("(assert ((_ ‸map not) p))", "higher-order functions are not supported"),
    ("(assert (= x ‸1e5))", "'1e5' is neither a symbol nor a number"),
    ("(assert ‸é)", "character U+00E9 may occur only in"),
    ("(assert p ‸p)", "expected ')', found 'p'"),
    ("(assert ‸)", "expected a term, found ')'"),
    ("‸(assert (and p", "the input ends inside this command"),
    ("(echo ‸\"a)", "this string is not closed"),
    ("(declare-const ‸|x| Int)", "'x' is already declared"),
    ("(declare-const ‸true Bool)", "'true' is already declared"),
    ("(declare-const a ‸U)", "unknown sort 'U'"),
    ("(define-sort Word () (_ ‸BitVec 0))", "bit-vectors are not supported"),
    ("(define-sort ‸Int () Real)", "'Int' is already declared"),
    ("(define-sort S (A ‸A) A)", "'A' names two parameters"),
    ("(define-sort S (A) (‸A Int))", "'A' takes 0 arguments, not 1"),
    ("(define-sort S () ‸S)", "unknown sort 'S'"),
    ("(declare-const a (‸Int Int))", "'Int' takes 0 arguments, not 1"),
    ("(define-fun f ((a Int)) Int ‸(+ a r))", "expected a term of sort Int, not Real"),
    ("(define-fun f ((a Int) (‸a Int)) Int a)", "'a' names two parameters"),
    ("(push ‸99999999999)", "'99999999999' is too many scopes"),
    ("(‸asert p)", "unknown command 'asert'"),
    ("‸)", "expected '(' to start a command, found ')'"),
];

#[test]
fn errors_have_a_place_and_a_cause_and_change_nothing() {
    let mut script = Script::new();
    script.declare("(define-fun id ((a Int)) Int a)");
    let before = (script.terms.mark(), script.parser.symbols.mark());
    for (marked, cause) in ERRORS {
        let error = script.parse(&marked.replace('‸', "")).unwrap_err();
        assert!(error.message.starts_with(cause), "{marked}: {error}");
        assert_eq!(Some(error.offset), marked.find('‸'), "{marked}");
        assert_eq!(error.in_assertion, marked.contains("(assert"), "{marked}");
        assert_eq!((script.terms.mark(), script.parser.symbols.mark()), before, "{marked}");
    }
}

#[test]
fn an_error_inside_a_let_restores_the_outer_names() {
    let mut script = Script::new();
    let x = script.term("x");
    script.parse("(assert (let ((x p)) (and x z)))").unwrap_err();
    assert_eq!(script.term("x"), x);
}

#[test]
fn the_length_of_numerals_is_limited() {
    let (mut script, longest) = (Script::new(), "7".repeat(MAX_NUMERAL_DIGITS));
    assert_eq!(script.value(&longest), longest);
    let error = script.parse(&format!("(assert (= x {longest}7))")).unwrap_err();
    assert_eq!(error.message, "a number may have at most 75000 digits");
}

#[test]
fn nesting_expansion_and_constants_are_limited() {
    let mut script = Script::new();
    let wide = format!("(define-fun f ((a Bool)) Bool (and {}))", "a ".repeat(1_000_000));
    script.declare(&wide);
    let squares = "(let ((k (* k k))) ".repeat(17);
    for (text, limit) in [
        (format!("(assert {}", "(".repeat(MAX_DEPTH)), "at most 10000000 deep"),
        (format!("(assert (and {}))", "(f p)".repeat(21)), "at most 20000000 subterms"),
        (format!("(assert (let ((k 2)) {squares} {}", "(let ((k (- k))) ".repeat(20_000)), "MiB"),
    ] {
        let error = script.parse(&text).unwrap_err();
        assert!(error.message.contains(limit), "{error}");
    }
    assert_eq!(script.value("(+ 1 2)"), "3");
}

#[test]
fn truncation_forgets_declarations_and_restores_replaced_ones() {
    let mut script = Script::new();
    script.parser.symbols.allow_redeclaration();
    let (mark, x) = (script.parser.symbols.mark(), script.term("x"));
    script.declare("(declare-const x Bool)");
    script.declare("(declare-const z Bool)");
    script.parse("(declare-const x Bool)").unwrap_err();
    assert_eq!(script.constants(), ["p", "y", "r", "x", "z"]);

    script.parser.symbols.truncate(mark);
    assert_eq!(script.constants(), ["p", "x", "y", "r"]);
    assert_eq!(script.term("x"), x);
    script.parse("(assert z)").unwrap_err();
}

#[test]
fn nesting_needs_no_stack() {
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(200_000), close.repeat(200_000))
    };
    let mut script = Script::new();
    assert_eq!(script.value(&nest("(not ", "p", ")")), "false");
    assert_eq!(script.value(&nest("(+ 1 ", "x", ")")), "200000");
    assert_eq!(script.value(&nest("(let ((x (+ x x))) ", "x", ")")), "0");
    assert_eq!(script.value(&nest("(let ((x ", "1", ")) (- x))")), "1");
    assert_eq!(script.value(&nest("(! ", "p", " :a b)")), "false");
    assert_eq!(script.value(&format!("(! p :a {})", nest("(", "\"\"", ")"))), "false");
    script.declare(&format!("(define-fun deep ((a Int)) Int {})", nest("(+ a ", "0", ")")));
    assert_eq!(script.value("(deep 2)"), "400000");
    for bad in [
        format!("(declare-const a {})", nest("(Array Int ", "Int", ")")),
        format!("(assert {})", nest("(not ", ":oops", ")")),
    ] {
        script.parse(&bad).unwrap_err();
    }
}

#[test]
fn a_written_term_is_printed_on_one_line() {
    let text = b"( +  |a  b| ; comment\n (-  1 )\n2.50)";
    assert_eq!(printed(|out| print::written(out, text)), "(+ |a  b| (- 1) 2.50)");
}
