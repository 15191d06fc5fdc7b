//! Every heuristic constant of the solver, in one table.
//!
//! No value here can change an answer, only the time it takes. Schedules count work rather than
//! seconds, so a run is repeatable.

use crate::Strategy;

macro_rules! table {
    ($($(#[doc = $doc:literal])+ $name:ident: $type:ty = $default:expr,)+) => {
        /// The constants; `Default` gives the tuned values.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Tuning {
            $($(#[doc = $doc])+ pub $name: $type,)+
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($name: $default,)+ }
            }
        }

        impl Tuning {
            /// Sets one constant from text of the form `name=value`.
            pub fn set(&mut self, setting: &str) -> Result<(), String> {
                let (name, value) = setting.split_once('=').ok_or("expected name=value")?;
                let invalid = || format!("invalid value {value} for {name}");
                match name {
                    $(stringify!($name) => self.$name = value.parse().map_err(|_| invalid())?,)+
                    _ => return Err(format!("no constant is named {name}")),
                }
                Ok(())
            }
        }
    };
}

table! {
    /// Search: decay of variable activity per conflict in focused mode.
    focused_decay: f64 = 0.92,
    /// Search: decay of variable activity per conflict in stable mode.
    stable_decay: f64 = 0.95,
    /// Search: conflicts in the first focused phase; later phases grow from it.
    mode_interval: u64 = 2000,
    /// Search: whether the first phase is a stable one instead.
    starts_stable: bool = false,
    /// Search: fewest conflicts between restarts in focused mode.
    restart_interval: u64 = 10,
    /// Search: focused mode restarts when recent glue exceeds the long-run average by this factor.
    restart_margin: f64 = 1.1,
    /// Search: conflicts over which recent glue is averaged.
    recent_glue_window: f64 = 32.0,
    /// Search: the same for the long-run average.
    usual_glue_window: f64 = 8192.0,
    /// Search: conflicts in one unit of stable mode's Luby sequence.
    luby_unit: u64 = 512,
    /// Search: whether stable mode steers toward the longest conflict-free assignment.
    target_phases: bool = true,
    /// Search: conflicts before the first change of saved phases; later gaps grow from it.
    rephase_interval: u64 = 1000,
    /// Search: scale of the gaps between reductions of the learned clauses.
    reduce_interval: u64 = 300,
    /// Search: learned clauses of at most this glue are kept for good.
    core_glue: u32 = 2,
    /// Search: learned clauses of at most this glue survive one reduction unused.
    tier_glue: u32 = 6,
    /// Search: share of the other unused learned clauses that a reduction drops.
    reduce_share: f64 = 0.6,
    /// Search: propagations for shortening learned clauses, for each one of the search.
    vivify_share: f64 = 0.1,
    /// Search with a trace: conflicts before the first look for failed literals.
    probe_after: u64 = 50,
    /// Search with a trace: factor on that number for each later look.
    probe_growth: u64 = 8,
    /// Search with a trace: shortest clause whose literals are tried.
    probe_length: usize = 32,
    /// Search with a trace: propagations for that, for each one so far.
    probe_share: f64 = 0.25,

    /// Simplex: pivots in one check, beyond the number of variables, before Bland's rule.
    bland_after: u64 = 20_000,
    /// Simplex: whether a core names the oldest bounds that will do, rather than the tightest.
    weaken_cores: bool = true,
    /// Simplex: whether variables that are fixed for good leave the rows. Without this, lemmas of the
    /// simplex and of differences name all that they rest on.
    drop_constants: bool = true,
    /// Simplex: whether rows of unbounded slack variables leave the tableau.
    sleep_rows: bool = true,
    /// Simplex: longest form whose row may also sleep while its bounds are satisfied.
    lazy_form_limit: usize = 8,
    /// Simplex: pivots without a violation after which such a row goes back to sleep.
    idle_pivots: u64 = 20,
    /// Simplex: column length added to the cost of an entering variable that has a bound.
    bounded_entering_cost: usize = 2,
    /// Simplex: a pop gives up the basis if keeping it costs more than all earlier work over this.
    pop_work_divisor: u64 = 32,
    /// Simplex: longest form along which bounds are propagated.
    propagation_row_limit: usize = 30,
    /// Simplex: whether atoms are decided as the current assignment satisfies them.
    theory_phase: bool = true,
    /// Simplex: whether atoms are ignored when given a value that no clause needs.
    polarity_filter: bool = true,

    /// Integers: the method.
    strategy: Strategy = Strategy::Auto,
    /// Integers: whether old splits stay undecided while the solution is on one side of them.
    skip_splits: bool = true,
    /// Integers: whether non-basic variables are moved to make basic ones integral.
    patch: bool = true,
    /// Integers: whether rows get the gcd test.
    gcd_test: bool = true,
    /// Integers: whether the equalities are solved.
    diophantine: bool = true,
    /// Integers: whether rounding and the unit cube test are tried.
    cubes: bool = true,
    /// Integers: a failing technique waits for at most this multiple of its own cost.
    backoff_limit: u64 = 32,
    /// Integers: exact work on a full assignment before floating point gets a turn.
    exact_head_start: u64 = 20_000,
    /// Integers: most entries of a dense matrix.
    dense_limit: usize = 2_000_000,
    /// Integers: most variables of a lattice; 0 for none.
    lattice_limit: usize = 200,
    /// Integers: estimated work up to which a lattice is reduced however sparse the system is.
    lattice_allowance: u64 = 4_000_000,
    /// Integers: splits before the first lattice is reduced.
    lattice_after: u64 = 4,
    /// Integers: nodes per variable in the floating-point search of a reduced lattice.
    dive_nodes: usize = 10,
    /// Integers: nodes in the search by distance, over the cube of the number of variables.
    enumeration_nodes: usize = 8,
    /// Integers: splits for which thin directions are used after the problem's bounds have changed.
    direction_life: u64 = 200,
    /// Integers: most values at which a direction is split before it no longer counts as thin.
    thin_values: usize = 48,
    /// Integers: free splits under one set of bounds, beyond the square of the number of integers,
    /// before only bounded directions are split.
    free_splits: u64 = 40,
    /// Integers: the same for the strategies other than `Auto`, before they only branch.
    free_cuts: u64 = 10_000,
    /// Integers: most bits by which a cut's coefficients may exceed the problem's.
    cut_growth: u64 = 12,
    /// Integers: rows tried for one Gomory cut.
    gomory_candidates: usize = 8,
    /// Integers: most bits of a coefficient in a solved equality that is worth keeping.
    equality_bits: u64 = 512,
    /// Integers: one in so many splits is on a random variable.
    random_split_period: u8 = 8,
    /// Integers: further work allowed for a lattice, for each variable times each non-zero entry.
    lattice_work_per_entry: u64 = 128,
    /// Integers: the factor in Lovász's condition; nearer to 1 reduces more, and takes longer.
    lovasz_factor: f64 = 0.97,
    /// Integers: most steps of Newton's method toward the analytic centre.
    newton_steps: usize = 40,
    /// Integers: it stops when a step is this short, as measured by the ellipsoid.
    newton_tolerance: f64 = 0.25,
    /// Integers: failures at one variable of a dive that may be followed by a look farther out.
    dive_leaps: u8 = 3,
    /// Integers: factor by which the search by distance grows its squared radius each round.
    enumeration_growth: f64 = 1.25,
    /// Integers: share of the squared radius that each of its levels may use beyond an even share.
    enumeration_slack: f64 = 0.08,
    /// Integers: Gram-Schmidt length below which there is so much room that one value is tried.
    enumeration_wide: f64 = 0.25,

    /// Differences: fewest atoms over two variables for which the simplex is replaced.
    fewest_differences: u64 = 16,
    /// Differences: most nodes for which all longest paths are kept.
    matrix_limit: usize = 100,
    /// Differences: fewest compared pairs for each node of such a graph.
    matrix_density: usize = 4,
    /// Differences: whether large graphs without unary resources also propagate bounds, from a node
    /// that half of the others are tied to.
    origin_bounds: bool = true,
    /// Differences: whether unary resources are recognised.
    unary_resources: bool = true,
    /// Differences: fewest tasks of one. Fewer gain nothing from counting.
    fewest_tasks: usize = 3,
    /// Differences: most atoms on two variables that are searched for a disjunction.
    most_pair_atoms: usize = 4,
    /// Differences: work for finding out whether one pair of atoms is a disjunction.
    probe_work: u64 = 200,
    /// Differences: most turns, for each unary resource, that they get without a new literal.
    resource_rounds: usize = 16,
    /// Combination: fewest differences for each general atom over their variables, if they are to
    /// stay in the graph.
    differences_per_general: u32 = 40,
    /// Combination: disagreements over shared variables after which the simplex gets all true edges.
    most_disagreements: u32 = 24,
    /// Combination: checks with disagreements after which a graph without disjunctive pairs is given up.
    most_disputed_checks: u32 = 2,
    /// Differences: work of local search for each unit of other work; 0 for none.
    tabu_share: f64 = 0.4,
    /// Differences: steps without a gain after which local search ends its turn.
    tabu_slice: u64 = 1000,
    /// Differences: most steps in a turn once the deadline has been met, when optimising.
    tabu_burst: u64 = 20_000,
    /// Differences: steps without a gain, for each task, before local search returns to its best.
    tabu_patience: u64 = 40,
    /// Differences: fewest steps for which an order that it has reversed may not be restored.
    tabu_tenure: u64 = 4,

    /// Finite domains: work that the main engine gets before they are tried.
    first_turn: u64 = 400_000,
    /// Finite domains: the same for each formula, if that comes to more.
    first_turn_per_formula: u64 = 64,
    /// Finite domains: their work for each unit of the main method's, if they cover all values; 0
    /// to do without them altogether.
    finite_share: f64 = 2.0,
    /// Finite domains: the same if they do not, where the main method is laboured.
    window_share: f64 = 2.0,
    /// Finite domains: the same where it is not.
    spare_window_share: f64 = 0.1,
    /// Finite domains: work per conflict from which the main method counts as laboured.
    work_per_conflict: u64 = 25_000,
    /// Finite domains: Boolean variables per disequality below which any method does.
    variables_per_disequality: u64 = 10,
    /// Finite domains: turns before a second, wider window is tried too.
    narrow_turns: u64 = 11,
    /// Finite domains: widest range that is covered whole.
    widest_domain: i64 = 600,
    /// Finite domains: most values for which a disequality is stated one by one.
    widest_disequality: i64 = 128,
    /// Finite domains: atoms that may be left to the simplex, and one more for each hundred.
    outlier_atoms: usize = 4,
    /// Finite domains: least factor on their share if they cover only an independent part.
    least_part_share: f64 = 0.1,
    /// Finite domains: fewest terms of atoms that they take, for each one left to the simplex.
    terms_per_outlier: usize = 16,
    /// Finite domains: fewest atoms of an independent part that they take by itself.
    smallest_part: usize = 16,
    /// Finite domains: most bits of a number in an atom that they take.
    finite_bits: u64 = 20,
    /// Finite domains: the same for a window over differences.
    window_bits: u64 = 8,
    /// Finite domains: the same for a window over general sums.
    tiny_bits: u64 = 2,
    /// Finite domains: most literals.
    most_value_literals: usize = 1_000_000,

    /// Simulation: its work for each unit of the main method's; 0 for none.
    simulation_share: f64 = 0.5,
    /// Simulation: fewest nodes for each variable at which formulas count as a circuit.
    nodes_per_input: usize = 100,
    /// Simulation: runs without a gain after which it starts from a new point.
    simulation_patience: u32 = 8,
    /// Simulation: turns after which its share begins to fade.
    simulation_turns: u64 = 8,

    /// Objectives: conflicts allowed for a guess at a bound.
    guess_conflicts: u64 = 50,
    /// Objectives: multiple of that for a check that asks for any better model.
    improvement_conflicts: u64 = 200,
    /// Objectives: bits at which the step of a guess stops growing.
    longest_step_bits: u64 = 40,

    /// Quantifiers: most cubes in a result of elimination whose redundant parts are removed.
    most_simplified_cubes: usize = 500,
    /// Quantifiers: constraints that a projection may gain by combining all pairs of bounds.
    projection_growth: usize = 3,

    /// Fresh start: its work for each unit of the incremental search's, in a solver's first check.
    first_fresh_share: f64 = 8.0,
    /// Fresh start: least work in its first turn there.
    first_fresh_turn: u64 = 40_000_000,
    /// Fresh start: the same in later checks; 0 to do without it there.
    fresh_share: f64 = 1.0,
    /// Fresh start: in later checks it waits for this multiple of all earlier work.
    fresh_delay: u64 = 4,
    /// Fresh start: less earlier work counts as so much.
    least_earlier_work: u64 = 2_500_000,

    /// Threads: factor on the work for the portfolio and local search in the second thread.
    thread_share: f64 = 4.0,
    /// Threads: greatest glue of a clause that is passed on.
    shared_glue: u32 = 6,
    /// Threads: greatest length of such a clause.
    shared_length: usize = 30,
    /// Threads: conflicts between trades of clauses.
    trade_interval: u64 = 16,

    /// Cubes: work of the search that finds the active atoms.
    split_warm_up: u64 = 20_000_000,
    /// Cubes: atoms that are tried for each split.
    split_candidates: usize = 24,
    /// Cubes: most integers whose ranges are cut into pieces.
    split_variables: usize = 200,

    /// Simplifier: whether top-level equalities are solved.
    solve_equalities: bool = true,
    /// Simplifier: share of the conjuncts under an asserted Boolean from which that is eliminated first.
    guarded_share: f64 = 0.25,
    /// Simplifier: longest right-hand side that replaces a variable.
    substitution_limit: usize = 8,
    /// Simplifier: the same if it has a term `ite` in it.
    ite_substitution_limit: usize = 32,
    /// Simplifier: whether top-level bounds settle the atoms they imply.
    use_bounds: bool = true,
    /// Simplifier: whether comparisons are pushed through `ite` terms with constant leaves.
    lift_ite: bool = true,
    /// Simplifier: whether runs of tests on one such term are read as a switch.
    switches: bool = true,
    /// Simplifier: most leaves times inner `ite` nodes for which two such terms are compared that way.
    pair_limit: usize = 100_000,
    /// Simplifier: whether `ite` terms are recovered from clauses, and their common parts factored.
    factor_ite: bool = true,
    /// Simplifier: words copied along a chain of shared sums before one of them is given a name.
    copy_limit: u64 = 5000,
    /// Simplifier: work per eliminated variable above which no further round is made.
    work_per_elimination: u64 = 400,
    /// Simplifier: work in all rounds up to which another is made for any gain.
    free_round_work: u64 = 300_000,
    /// Simplifier: whether equations over variables with listed values are split into digits.
    split_digits: bool = true,
    /// Simplifier: fewest disjunctions of equations at which each yields those that all its cases
    /// imply. With fewer, trying the cases is cheaper.
    fewest_equation_disjunctions: usize = 8,

    /// Clauses: most literals repeated in each clause of a subformula to save its variable.
    guard_limit: usize = 3,
    /// Clauses: conflicts in one check after which subformulas are defined in both directions.
    complete_after: u64 = 2000,
    /// Clauses: variables for each of which that number is granted once more.
    complete_size: u64 = 10_000,
    /// Common equations: terms that elimination may touch for each one of a case.
    equation_work: usize = 256,
    /// Common equations: most bits of a factor. Dense equations soon need more, to no use.
    equation_factor_bits: u64 = 32,
    /// Substitution: stack entries for each node beyond which no definition is followed.
    rewrite_stack_factor: usize = 16,
    /// Routing: most bits in the common denominator of a graph's limits.
    most_denominator_bits: u64 = 1024,
    /// Finite domains: values in the narrowest window over general sums.
    tiny_window: i64 = 4,
    /// Cubes: the range of an integer is cut into 2 to this power of pieces.
    split_piece_bits: u32 = 4,
    /// Finite domains: fewest arithmetic atoms for each application or object.
    atoms_per_application: usize = 20,
    /// Simplifier: most stores at other indices that a read of an array is moved past.
    most_skipped_stores: u32 = 256,
    /// Equalities: uses of `a = b` and `b = c` in one explanation before `a = c` becomes an atom.
    shortcut_uses: u32 = 10,
    /// Equalities: conflicts of the e-graph for each such atom that may be made.
    conflicts_per_shortcut: u64 = 10,
    /// Equalities: whether a merge of two numbers reaches arithmetic before the final check.
    eager_links: bool = true,
    /// Datatypes: most constructors of a sort whose terms are split as soon as a selector reads them.
    eager_constructors: usize = 8,
    /// Equalities: conflicts in one check before symmetries and pigeonholes are looked for.
    study_after: u64 = 20,
    /// Equalities: variables for each of which that number is granted once more.
    study_size: u64 = 2000,
    /// Equalities: work of the search for more different terms than their sort has values.
    clique_work: u64 = 20_000_000,
    /// Equalities: most terms that are to take interchangeable constants in order.
    most_ordered_terms: usize = 64,
/// Quantifiers: the highest generation of an instance, which is the length of the chain behind it.
most_generations: u32 = 24,
/// Quantifiers: whether a candidate model is searched for instances that it fails.
model_instances: bool = true,
/// Quantifiers: most instances in one check.
most_instances: u64 = 40_000,
/// Quantifiers: the work in one check after which triggers are matched no more.
matching_work: u64 = 400_000_000,
/// Quantifiers: instances of one quantifier in a check before its further ones cost more.
cheap_instances: u64 = 64,
/// Quantifiers: by how much the cost of an instance may exceed the lowest in its round.
cost_slack: u32 = 1,
/// Quantifiers: the added cost of a trigger that is inferred as a second choice.
reserve_cost: u32 = 4,
/// Quantifiers: the added cost of a match for which an equation had to be solved.
solving_cost: u32 = 1,
/// Quantifiers: most new matches of one trigger in a round.
most_matches: usize = 2000,
/// Quantifiers: rounds of instances for each one in which the theories agree on a model first.
hasty_rounds: u64 = 4,
/// Quantifiers: instances in one check after which each further one is evaluated before it is made.
choosy_after: u64 = 500,
/// Quantifiers: the added cost of an instance that holds already.
satisfied_cost: u32 = 4,
/// Quantifiers: the work after which no further candidate is checked, once matching has dried up.
model_work: u64 = 30_000_000,
/// Quantifiers: most candidates that are checked.
model_rounds: u32 = 64,
/// Quantifiers: how deeply the checks of candidates may nest, for quantifiers within quantifiers.
model_depth: u32 = 4,
/// Recursive functions: work of the search in which the newest calls take their base cases.
base_case_work: u64 = 1_000_000,
/// Quantifiers: most terms of a sort that a counterexample is first sought among.
most_witnesses: usize = 64,
/// Quantifiers: whether their instances are counted by name.
profiles_quantifiers: bool = false,
/// Nonlinear terms: most rounds of lemmas in one check.
    nonlinear_rounds: u64 = 200,
    /// Nonlinear terms: the same where a universal formula holds, so that a model is unlikely.
    nonlinear_rounds_with_universals: u64 = 24,
    /// Nonlinear terms: most lemmas in one round.
    nonlinear_round_lemmas: usize = 400,
    /// Nonlinear terms: most bits of a value that a lemma mentions.
    tangent_bits: u64 = 128,
    /// Nonlinear terms: the finest grid for tangent planes over the reals has a step of 2 to minus this.
    grid_bits: u64 = 24,
    /// Nonlinear terms: most products that one is compared with in a round.
    compared_products: usize = 64,
    /// Nonlinear terms: most monomials in an expansion.
    most_monomials: usize = 40,
    /// Nonlinear terms: the highest degree in an expansion.
    highest_degree: usize = 8,
    /// Nonlinear terms: rounds for each search for a model with fixed factors; 0 for none.
    repair_interval: u64 = 3,
    /// Nonlinear terms: the work of one such search.
    repair_work: u64 = 300_000,
    /// Nonlinear terms: most checks for one objective.
    nonlinear_objective_checks: u64 = 400,
    /// Nonlinear terms: one of those that ends undecided counts as so many.
    undecided_check_cost: u64 = 80,
    /// Simplifier: most values of a factor or divisor that is decided by cases.
    most_factor_values: usize = 16,
    /// Simplifier: most objects in a `distinct` that is written out in pairs.
most_paired: usize = 24,

}

#[cfg(test)]
mod tests {
    use super::Tuning;

    #[test]
    fn settings_are_parsed_or_refused() {
        let mut tuning = Tuning::default();
        assert_eq!(tuning.set("luby_unit=7"), Ok(()));
        assert_eq!(tuning, Tuning { luby_unit: 7, ..Tuning::default() });
        assert!(["luby_unit", "luby_unit=x", "nothing=1"].iter().all(|s| tuning.set(s).is_err()));
    }
}
