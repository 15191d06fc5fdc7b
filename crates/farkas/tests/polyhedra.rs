//! Polyhedra as a user meets them, checked against the solver.

use farkas::{
    Answer, BigInt, BigRational, Bool, Error, Generators, Int, Limits, Polyhedron, Reason,
    Relation, Solver,
};
use fastrand::Rng;

fn random(rng: &mut Rng, dimension: usize, count: usize, largest: i64) -> Polyhedron {
    let mut polyhedron = Polyhedron::new(dimension);
    for _ in 0..count {
        let row: Vec<_> = (0..dimension).map(|_| rng.i64(-largest..=largest)).collect();
        let relation = [Relation::AtMost, Relation::Below][rng.usize(..2)];
        polyhedron.constrain(row, relation, rng.i64(1..20)).unwrap();
    }
    polyhedron
}

#[test]
fn an_integer_projection_holds_where_a_whole_point_is_left() -> Result<(), Error> {
    let (limits, mut solver, mut seen) = (Limits::default(), Solver::new(), [0; 2]);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (mut polyhedron, [x, z]) =
            (random(&mut rng, 3, 4, 5), [(); 2].map(|()| rng.i64(-3..4)));
        let formula: Bool = polyhedron.integer_projection([(2, z), (0, x)], limits)?;
        polyhedron.constrain([1, 0, 0], Relation::Equal, x)?;
        polyhedron.constrain([0, 0, 1], Relation::Equal, z)?;
        solver.push()?;
        solver.assert(formula)?;
        let holds = solver.check()? == Answer::Sat;
        solver.pop()?;
        assert_eq!(holds, polyhedron.integer_point(limits)?.is_some(), "seed {seed}");
        seen[usize::from(holds)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 40), "{seen:?}");
    Ok(())
}

#[test]
fn a_projection_has_its_coordinates_in_the_order_asked_for() -> Result<(), Error> {
    let (mut space, mut expected) = (Polyhedron::new(3), Polyhedron::new(2));
    let huge = BigInt::from(1) << 200_u32;
    space.constrain([2, -1, 0], Relation::Below, 0)?;
    space.constrain([0, 1, 6], Relation::AtMost, &huge + 1)?;
    expected.constrain([6, 2], Relation::Below, huge + 1)?;
    assert!(space.project(&[2, 0], Limits::default())?.constraints().eq(expected.constraints()));
    Ok(())
}

#[test]
fn a_space_without_coordinates_has_one_point() -> Result<(), Error> {
    let (mut space, limits) = (Polyhedron::new(0), Limits::default());
    assert_eq!(space.integer_point(limits)?, Some(vec![]));
    assert_eq!(space.generators(limits)?.points, [vec![]]);
    space.constrain([0; 0], Relation::Below, 0)?;
    assert_eq!((space.point(limits)?, space.generators(limits)?), (None, Generators::default()));
    Ok(())
}

#[test]
fn bad_arguments_are_errors() {
    let (mut plane, limits) = (Polyhedron::new(2), Limits::default());
    let (mut short, mut endless) = (Generators::default(), Generators::default());
    short.rays.push(vec![1.into()]);
    endless.points.push(vec![BigRational::new_raw(1.into(), 0.into())]);
    let errors = [
        plane.constrain([1], Relation::Equal, 0).err(),
        plane.project(&[2], limits).err(),
        plane.integer_projection([(1, Int::var("x")), (1, Int::var("y"))], limits).err(),
        Polyhedron::from_generators(2, &short, limits).err(),
        Polyhedron::from_generators(1, &endless, limits).err(),
        Polyhedron::new(usize::MAX).point(limits).err(),
    ];
    let messages = [
        "a constraint of length 1 does not fit dimension 2",
        "there is no coordinate 2 in dimension 2",
        "coordinate 1 is given twice",
        "a ray of length 1 does not fit dimension 2",
        "division by zero",
        "the dimension may be at most 16777216",
    ];
    assert_eq!(errors.map(|error| error.unwrap().to_string()), messages);
    assert_eq!(plane.constraints().len(), 0);
}

#[test]
fn limits_end_a_blow_up() {
    let dense = random(&mut Rng::with_seed(0), 30, 90, 1000);
    let [mut work, mut time, mut memory] = [Limits::default(); 3];
    (work.work, memory.memory) = (Some(100_000), Some(1));
    time.time = Some(std::time::Duration::from_millis(20));
    for (limits, reason) in
        [(work, Reason::WorkLimit), (time, Reason::Timeout), (memory, Reason::Memory)]
    {
        let errors = [
            dense.point(limits).err(),
            dense.integer_point(limits).err(),
            dense.project(&[0], limits).err(),
            dense.integer_projection([(0, Int::var("x"))], limits).err(),
            dense.generators(limits).err(),
        ];
        assert!(errors.iter().all(|error| *error == Some(Error::Unknown(reason))), "{errors:?}");
    }
}
