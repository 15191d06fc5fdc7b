//! `easy-smt`, unmodified and with the flags that it passes to Z3, drives farkas.

use easy_smt::{Context, ContextBuilder, Response};
use std::io::Result;

fn start() -> Result<Context> {
    let farkas = std::env::var_os("FARKAS").expect("FARKAS names the binary");
    ContextBuilder::new().with_z3_defaults().solver(farkas).build()
}

#[test]
fn scopes_and_values() -> Result<()> {
    let mut smt = start()?;
    smt.set_logic("QF_LIA")?;
    let x = smt.declare_const("x", smt.int_sort())?;
    let triple = smt.define_const("triple", smt.int_sort(), smt.times(smt.numeral(3), x))?;
    smt.assert(smt.gt(x, smt.numeral(0)))?;
    for (target, response) in [(22, Response::Unsat), (21, Response::Sat)] {
        smt.push()?;
        smt.assert(smt.eq(triple, smt.numeral(target)))?;
        assert_eq!(smt.check()?, response);
        if response == Response::Sat {
            let values = smt.get_value(vec![x])?;
            assert_eq!((values[0].0, smt.get_i64(values[0].1)), (x, Some(7)));
            let model = smt.get_model()?;
            assert_eq!(smt.display(model).to_string(), "((define-fun x () Int 7))");
        }
        smt.pop()?;
    }
    smt.exit()
}

#[test]
fn assumptions_and_cores() -> Result<()> {
    let mut smt = start()?;
    smt.set_option(":produce-unsat-cores", smt.true_())?;
    let x = smt.declare_const("x", smt.int_sort())?;
    let big = smt.declare_const("big", smt.bool_sort())?;
    smt.assert(smt.imp(big, smt.gt(x, smt.numeral(9))))?;
    smt.assert(smt.named("small", smt.lt(x, smt.numeral(3))))?;
    assert_eq!(smt.check_assuming([big])?, Response::Unsat);
    let core = smt.get_unsat_core()?;
    assert_eq!(smt.display(core).to_string(), "(small big)");
    assert_eq!(smt.check()?, Response::Sat);
    Ok(())
}
