//! Prints seeded problems with what each method makes of them, for another solver to confirm.
//!
//! Usage: `equivalences METHOD COUNT`. Each line has four fields between tabs: the free variables
//! and the eliminated ones, as SMT-LIB binders, then the problem and the result.

#[path = "../tests/support/mod.rs"]
mod support;

use farkas_num::{Int, Rat};
use farkas_project::{Atom, Constraint, Form, Formula, Formulas, Generators, Node, Relation, Test};
use farkas_project::{Verdict, project, solve};
use fastrand::Rng;
use support::{ample, formula, system};

fn number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", -value) } else { value.to_string() }
}

fn fraction(value: &Rat) -> String {
    format!("(/ {} {})", number(&value.numer()), value.denom())
}

fn apply(head: &str, args: impl IntoIterator<Item = String>) -> String {
    format!("({head} {})", args.into_iter().collect::<Vec<_>>().join(" "))
}

/// A positive multiple of a form, without fractions.
fn sum(form: &Form) -> String {
    let form = form.scaled(&form.constant.denom());
    let products = form.terms.iter().map(|(x, a)| format!("(* {} x{x})", number(a)));
    apply("+ 0", products.chain([number(&form.constant.numer())]))
}

fn conjunction<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> String {
    let comparison = |Constraint { form, relation }: &Constraint| match relation {
        Relation::AtMost => format!("(<= {} 0)", sum(form)),
        Relation::Below => format!("(< {} 0)", sum(form)),
        Relation::Equal => format!("(= {} 0)", sum(form)),
    };
    apply("and true", constraints.into_iter().map(comparison))
}

fn text(formulas: &Formulas, root: Formula) -> String {
    let multiple = |form, modulus: &Int| match modulus.is_zero() {
        true => format!("(= {} 0)", sum(form)),
        false => format!("(= (mod {} {modulus}) 0)", sum(form)),
    };
    match formulas.node(root) {
        Node::All(parts) => apply("and true", parts.iter().map(|&part| text(formulas, part))),
        Node::Any(parts) => apply("or false", parts.iter().map(|&part| text(formulas, part))),
        Node::Atom(Atom { form, test }) => match test {
            Test::AtMost => format!("(<= {} 0)", sum(form)),
            Test::Multiple(modulus) => multiple(form, modulus),
            Test::NoMultiple(modulus) => format!("(not {})", multiple(form, modulus)),
        },
    }
}

/// Says that the first three variables are a sum of the generators, with the next as weights.
fn hull(Generators { points, rays, lines }: &Generators) -> String {
    let directions =
        rays.iter().chain(lines).map(|ray| ray.iter().cloned().map(Rat::from).collect());
    let vectors: Vec<Vec<Rat>> = points.iter().cloned().chain(directions).collect();
    let weights = |count| (3..3 + count).map(|weight| format!("x{weight}"));
    let coordinate = |x: usize| {
        let products = vectors.iter().zip(weights(vectors.len()));
        let products =
            products.map(|(vector, weight)| format!("(* {} {weight})", fraction(&vector[x])));
        format!("(= x{x} {})", apply("+ 0", products))
    };
    let signs = weights(points.len() + rays.len()).map(|weight| format!("(>= {weight} 0)"));
    let total = format!("(= 1 {})", apply("+ 0", weights(points.len())));
    apply("and", (0..3).map(coordinate).chain(signs).chain([total]))
}

/// The sorts of the variables, how many of them are free, the problem and the result.
fn case(method: &str, rng: &mut Rng) -> (Vec<bool>, usize, String, String) {
    let budget = &ample();
    match method {
        "fourier-motzkin" => {
            let constraints = system(rng, 5, 7, 3);
            let shadow = project(&constraints, |x| x >= 2, budget).unwrap();
            (vec![false; 5], 2, conjunction(&constraints), conjunction(&shadow))
        }
        "omega" => {
            let (constraints, is_integer) =
                (system(rng, 4, 6, 9), vec![true, true, true, rng.bool()]);
            let (problem, result) = match solve(&constraints, &is_integer, budget).unwrap() {
                Verdict::Sat(_) => (conjunction(&constraints), "true"),
                Verdict::Unsat(core) => {
                    (conjunction(core.iter().map(|&i| &constraints[i])), "false")
                }
            };
            (is_integer, 0, problem, result.to_owned())
        }
        "cooper" => {
            let (mut formulas, dimension) = (Formulas::default(), rng.usize(2..4));
            let body = formula(rng, &mut formulas, dimension, 2);
            let free = rng.usize(1..dimension);
            let result = formulas.exists(|x| x >= free, body, budget).unwrap();
            (vec![true; dimension], free, text(&formulas, body), text(&formulas, result))
        }
        "generators" | "hull" => {
            let count = rng.usize(1..5);
            let mut constraints = system(rng, 3, count, 3);
            constraints.retain(|constraint| constraint.relation != Relation::Below);
            let mut generators = Generators::of(3, &constraints, budget).unwrap();
            if method == "hull" {
                generators.points.push((0..3).map(|_| rng.i64(-5..5).into()).collect());
                constraints = generators.constraints(3, budget).unwrap();
            }
            let weights = generators.points.len() + generators.rays.len() + generators.lines.len();
            (vec![false; 3 + weights], 3, hull(&generators), conjunction(&constraints))
        }
        _ => panic!("the methods are fourier-motzkin, omega, cooper, generators and hull"),
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [method, count] = &arguments[..] else { panic!("usage: equivalences METHOD COUNT") };
    for seed in 0..count.parse().expect("a count") {
        let (is_integer, free, problem, result) = case(method, &mut Rng::with_seed(seed));
        let binder = |x: usize| format!("(x{x} {})", if is_integer[x] { "Int" } else { "Real" });
        let [free, bound] =
            [0..free, free..is_integer.len()].map(|range| range.map(binder).collect::<String>());
        println!("{free}\t{bound}\t{problem}\t{result}");
    }
}
