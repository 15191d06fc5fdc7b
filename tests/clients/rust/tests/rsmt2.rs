//! `rsmt2`, unmodified, drives farkas in the belief that it is Z3, CVC4 or Yices.

use rsmt2::parse::{ExprParser, IdentParser, ModelParser, SymParser, ValueParser};
use rsmt2::{SmtConf, SmtRes, SmtStyle, Solver};

/// Hands every part of a reply back as text.
#[derive(Clone, Copy)]
struct Text;

impl IdentParser<String, String, &str> for Text {
    fn parse_ident(self, input: &str) -> SmtRes<String> {
        Ok(input.into())
    }

    fn parse_type(self, input: &str) -> SmtRes<String> {
        Ok(input.into())
    }
}

impl ModelParser<String, String, String, &str> for Text {
    fn parse_value(
        self,
        input: &str,
        _: &String,
        _: &[(String, String)],
        _: &String,
    ) -> SmtRes<String> {
        Ok(input.into())
    }
}

impl ExprParser<String, (), &str> for Text {
    fn parse_expr(self, input: &str, (): ()) -> SmtRes<String> {
        Ok(input.into())
    }
}

impl ValueParser<String, &str> for Text {
    fn parse_value(self, input: &str) -> SmtRes<String> {
        Ok(input.into())
    }
}

impl SymParser<String, &str> for Text {
    fn parse_sym(self, input: &str) -> SmtRes<String> {
        Ok(input.into())
    }
}

fn configuration(style: SmtStyle) -> SmtConf {
    let mut configuration = style.new(std::env::var("FARKAS").expect("FARKAS names the binary"));
    configuration.models();
    configuration.incremental();
    configuration
}

#[test]
fn scopes_and_models_in_every_style() -> SmtRes<()> {
    for style in [SmtStyle::Z3, SmtStyle::CVC4, SmtStyle::Yices2] {
        let mut solver = Solver::new(configuration(style), Text)?;
        solver.define_null_sort("Count", "Int")?;
        solver.declare_const("n", "Count")?;
        solver.define_fun("twice", [("k", "Int")], "Int", "(* 2 k)")?;
        solver.push(1)?;
        solver.assert("(= (twice n) 7)")?;
        assert!(!solver.check_sat()?);
        solver.pop(1)?;
        solver.assert("(= (twice n) (- 8))")?;
        assert!(solver.check_sat()?);
        assert_eq!(solver.get_model_const()?, [("n".into(), "Int".into(), "(- 4)".into())]);
        assert_eq!(solver.get_values(["(+ n 5)"])?, [("(+ n 5)".into(), "1".into())]);
        solver.kill()?;
    }
    Ok(())
}

#[test]
fn activation_literals_and_cores() -> SmtRes<()> {
    let mut configuration = configuration(SmtStyle::Z3);
    configuration.unsat_cores();
    let mut solver = Solver::new(configuration, Text)?;
    solver.declare_const("n", "Int")?;
    solver.named_assert("positive", "(> n 0)")?;
    let negative = solver.get_actlit()?;
    solver.assert_act(&negative, "(< n 0)")?;
    assert!(!solver.check_sat_act([&negative])?);
    solver.de_actlit(negative)?;
    assert!(solver.check_sat()?);
    solver.named_assert("zero", "(= n 0)")?;
    assert!(!solver.check_sat()?);
    assert_eq!(solver.get_unsat_core::<String>()?, ["positive", "zero"]);
    solver.kill()
}

#[test]
fn an_error_reaches_a_client_that_waits_for_success() -> SmtRes<()> {
    let mut configuration = configuration(SmtStyle::Z3);
    configuration.check_success();
    let mut solver = Solver::new(configuration, Text)?;
    solver.declare_const("n", "Int")?;
    let error = solver.assert("(= (bvadd n n) 2)").unwrap_err();
    assert!(error.iter().any(|cause| cause.to_string().contains("bit-vectors")), "{error}");
    solver.kill()
}
