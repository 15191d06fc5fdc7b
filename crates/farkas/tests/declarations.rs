//! How long declarations last, in each of the readers that follow a script's scopes.

use farkas::listing::Listing;
use farkas::{Interpreter, Options};
use fastrand::Rng;

const GLOBAL: &str = "(set-option :global-declarations true)";

fn replies(interpreter: &mut Interpreter, script: &str) -> String {
    let mut replies = Vec::new();
    interpreter.run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

#[derive(Clone)]
struct Declaration {
    name: String,
    /// The number of scopes around it; `None` if it is global.
    depth: Option<usize>,
    is_replaceable: bool,
}

/// A plain list of declarations says which names are known, and which may be declared.
#[test]
fn a_declaration_is_global_if_the_option_was_on_when_it_was_made() {
    for seed in 0..300 {
        let (mut rng, mut interpreter) =
            (Rng::with_seed(seed), Interpreter::new(Options::default()));
        let (mut list, mut depth, mut is_global) = (Vec::<Declaration>::new(), 0, false);
        let mut script = String::new();
        for _ in 0..40 {
            let name = format!("v{}", rng.u8(..6));
            let newest = list.iter().rfind(|it| it.name == name).cloned();
            let (command, succeeds) = match rng.u8(..12) {
                0..2 => {
                    is_global = !is_global;
                    (format!("(set-option :global-declarations {is_global})"), true)
                }
                2..4 => {
                    depth += 1;
                    ("(push)".to_owned(), true)
                }
                4..6 => {
                    let count = rng.usize(..=depth);
                    depth -= count;
                    (format!("(pop {count})"), true)
                }
                6 => {
                    depth = 0;
                    list.iter_mut().for_each(|it| it.is_replaceable = it.depth.is_some());
                    ("(reset-assertions)".to_owned(), true)
                }
                7..10 => {
                    let is_free = newest.is_none_or(|it| it.is_replaceable);
                    let (depth, name) = ((!is_global).then_some(depth), name.clone());
                    let command = match rng.u8(..3) {
                        0 => format!("(declare-const {name} Bool)"),
                        1 => format!("(define-const {name} Bool (< 0 {}))", rng.u8(1..)),
                        _ => format!("(assert (! (< 0 {}) :named {name}))", rng.u8(1..)),
                    };
                    list.extend(is_free.then_some(Declaration {
                        name,
                        depth,
                        is_replaceable: false,
                    }));
                    (command, is_free)
                }
                _ => (format!("(assert {name})"), newest.is_some()),
            };
            list.retain(|it| it.depth <= Some(depth));
            let text = format!("{script}{command}");
            assert_eq!(replies(&mut interpreter, &command).is_empty(), succeeds, "{text}");
            assert_eq!(Listing::of_script(&[], text.as_bytes()).is_ok(), succeeds, "{text}");
            let checked = format!("{text}(assert false)(check-sat)");
            let parts = farkas::split(checked.as_bytes(), 1, Options::default());
            assert_eq!(parts.is_ok(), succeeds, "{text}");
            if succeeds {
                script = text;
            }
        }
    }
}

#[test]
fn a_global_definition_outlasts_the_local_names_in_it() {
    let script = format!(
        "(push) (declare-const x Int) (define-sort S () Int) (define-fun f ((a S)) S (+ a x))
         {GLOBAL} (define-fun g ((a S)) S (f a)) (pop)
         (declare-const x Bool) (define-sort S () Bool) (declare-const f S)
         (assert (and x f (= (g 1) 8))) (check-sat) (get-value ((g 0))) (get-model)"
    );
    let replies = replies(&mut Interpreter::new(Options::default()), &script);
    let model = "( (define-fun x () Bool true) (define-fun f () Bool true) )";
    let words: Vec<_> = replies.split_whitespace().collect();
    assert_eq!(words.join(" "), format!("sat (((g 0) 7)) {model}"));
}

#[test]
fn the_checker_forgets_the_same_names() {
    let script = format!(
        "(push) (declare-const x Bool) {GLOBAL} (declare-const y Int) (pop) (declare-const x Int)
         (assert (< x y x)) (check-sat)"
    );
    let (mut interpreter, (sender, proofs)) =
        (Interpreter::new(Options::default()), std::sync::mpsc::channel());
    interpreter.on_proof(move |proof| sender.send(proof.to_vec()).map_err(std::io::Error::other));
    assert_eq!(replies(&mut interpreter, &script), "unsat\n");
    assert_eq!(farkas::check_proof(script.as_bytes(), &proofs.try_recv().unwrap()), Ok(()));
}
