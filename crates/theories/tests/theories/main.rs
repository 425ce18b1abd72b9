//! The theories beyond strings, from the text of a script to the answer.

mod bits;
mod cells;
mod lemmas;
mod models;
mod positions;
mod recursion;

use sigmastar_base::Budget;
use sigmastar_smtlib::{Reader, Script};
use sigmastar_solver::{Answer, Solver};
use sigmastar_theories::{Goal, Theories};

const STEPS: u64 = 200_000_000;

const PRELUDE: &str = "(declare-sort U 0)
    (declare-datatypes ((List 1) (Colour 0))
        ((par (T) ((nil) (cons (head T) (tail (List T))))) ((red) (green) (grey (dark Bool)))))
    (declare-datatypes ((Json 0)) (((null) (text (string String)) (object (members (Array String Json))))))
    (declare-const o Json) (declare-const o2 Json)
    (declare-const x String) (declare-const y String) (declare-const i Int) (declare-const j Int)
    (declare-const u U) (declare-const v U) (declare-const c Colour) (declare-const d Colour)
    (declare-const l (List String)) (declare-const m (List String))
    (declare-const a (Array Int String)) (declare-const b (Array Int String))
    (declare-const s (_ BitVec 8)) (declare-const t (_ BitVec 8))
    (declare-fun f (String) String) (declare-fun name (U) String)
    (define-fun-rec joined ((l (List String))) String
        (match l ((nil '') ((cons first rest) (str.++ first (joined rest))))))";

/// The prelude and then `commands`, in which `'` stands for `"`.
fn script(commands: &str) -> Script {
    let text = format!("{PRELUDE} {commands}").replace('\'', "\"");
    let (mut script, mut reader) = (Script::default(), Reader::new(text.into_bytes()));
    while let Some(command) = reader.next(&mut script, &Budget::unlimited()) {
        command.unwrap_or_else(|error| panic!("{error} in {commands}"));
    }
    script
}

fn check(theories: &mut Theories, script: &Script) -> Answer {
    let goals = script.objectives.iter().map(|it| Goal { term: it.term, maximise: it.maximise });
    let (goals, budget, solver) =
        (Vec::from_iter(goals), Budget::unlimited(), &mut Solver::default());
    let work = || Ok(theories.check(solver, &script.terms, script.assertions(), &goals, &budget));
    budget.turn(STEPS, work).unwrap().unwrap()
}

fn word(answer: &Answer) -> &'static str {
    match answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

/// The answer to the conjunction of `conjuncts`.
fn answer(conjuncts: &str) -> &'static str {
    word(&check(&mut Theories::default(), &script(&format!("(assert (and {conjuncts}))"))))
}
