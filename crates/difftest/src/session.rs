//! Scripts with `push`, `pop`, names and assumptions, run as text through the public interface.
//!
//! The tester keeps a stack of its own. Each answer, model and core of the long-lived solver is held
//! against what is on that stack, by the evaluator and by a new solver.
//!
//! Invariant: any list of steps is a valid script, so shrinking may drop any step.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use sigmastar_base::IBig;
use sigmastar_formula::{Model, Op, Value};
use sigmastar_solver::Solver;

use crate::case::{MAX_WORD, holds};
use crate::certificate;
use crate::exhaust::satisfies;
use crate::judge::inspect;
use crate::{Assignment, Built, Case, Expr, Finding, Limits, Profile, Report, Verdict, find_model};

/// A command. A variable is declared where it is first needed, and again once that scope is gone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// Opens a scope.
    Push,
    /// Closes a scope, if one is open.
    Pop,
    /// Asserts a formula.
    Assert(Expr),
    /// Asserts a formula that a core may name.
    Name(Expr),
    /// Asks for an answer under these assumptions.
    Check(Vec<Expr>),
}

/// A script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Session {
    /// Its commands.
    pub steps: Vec<Step>,
}

#[derive(Clone, Default)]
struct Scope {
    declared: BTreeSet<char>,
    assertions: Vec<(Option<String>, Expr)>,
}

/// What is declared and asserted. A scope holds all that the scopes around it hold.
#[derive(Default)]
struct Stack {
    top: Scope,
    outer: Vec<Scope>,
}

impl Stack {
    /// Carries out `step`, and returns its text.
    fn apply(&mut self, step: &Step) -> String {
        let built = query(step.formulas().to_vec()).built();
        let new = built.vars.keys().filter(|&&name| self.top.declared.insert(name));
        let declarations: String = new.map(|&name| built.declaration(name)).collect();
        let text = Vec::from_iter(built.assertions.iter().map(|&term| built.text(term))).join(" ");
        let command = match step {
            Step::Push => {
                self.outer.push(self.top.clone());
                "(push 1)".into()
            }
            Step::Pop => {
                let Some(outer) = self.outer.pop() else { return String::new() };
                self.top = outer;
                "(pop 1)".into()
            }
            Step::Assert(formula) => {
                self.top.assertions.push((None, formula.clone()));
                format!("(assert {text})")
            }
            Step::Name(formula) => {
                // So a name comes back after a `pop`, for another formula.
                let name = format!("a{}", self.top.assertions.len());
                self.top.assertions.push((Some(name.clone()), formula.clone()));
                format!("(assert (! {text} :named {name}))")
            }
            Step::Check(assumed) if assumed.is_empty() => "(check-sat)".into(),
            Step::Check(_) => format!("(check-sat-assuming ({text}))"),
        };
        format!("{declarations}{command}\n")
    }

    /// The unnamed assertions, those whose name is `chosen`, and `assumed`.
    fn query(&self, chosen: impl Fn(&String) -> bool, assumed: Vec<Expr>) -> Built {
        let kept = self.top.assertions.iter().filter(|(name, _)| name.as_ref().is_none_or(&chosen));
        query(kept.map(|(_, formula)| formula.clone()).chain(assumed).collect()).built()
    }
}

fn query(assertions: Vec<Expr>) -> Case {
    Case { profile: Profile::Sessions, seed: 0, assertions, planted: Assignment::new() }
}

impl Step {
    fn formulas(&self) -> &[Expr] {
        match self {
            Self::Push | Self::Pop => &[],
            Self::Assert(formula) | Self::Name(formula) => std::slice::from_ref(formula),
            Self::Check(assumed) => assumed,
        }
    }
}

impl Session {
    /// A script that asserts, retracts and assumes the assertions of `case` and their negations.
    pub fn over(case: &Case) -> Self {
        let mut rng = Rng::with_seed(!case.seed);
        let formula = |rng: &mut Rng| {
            let formula = rng.choice(&case.assertions).cloned().unwrap_or(Expr::Bool(true));
            if rng.u8(..5) == 0 { holds(Op::Not, [formula]) } else { formula }
        };
        let mut steps = Vec::new();
        for round in 0..rng.usize(2..=4) {
            steps.extend(std::iter::repeat_n(Step::Pop, rng.usize(..=round.min(2))));
            for _ in 0..rng.usize(1..=3) {
                steps.extend((rng.u8(..3) > 0).then_some(Step::Push));
                let kind = if rng.u8(..4) == 0 { Step::Assert } else { Step::Name };
                steps.push(kind(formula(&mut rng)));
            }
            let assumed = rng.usize(..5).saturating_sub(2);
            steps.push(Step::Check((0..assumed).map(|_| formula(&mut rng)).collect()));
        }
        Self { steps }
    }

    /// The script as SMT-LIB.
    pub fn script(&self) -> String {
        let mut stack = Stack::default();
        let commands: String = self.steps.iter().map(|step| stack.apply(step)).collect();
        format!("(set-option :produce-unsat-cores true)\n(set-logic ALL)\n{commands}")
    }

    pub(crate) fn is_well_sorted(&self) -> bool {
        self.steps.iter().all(|step| query(step.formulas().to_vec()).build().is_ok())
    }

    /// Runs the script up to its first finding. The answer is that of the last query.
    pub(crate) fn judge(&self, limits: &Limits, models: usize, certify: bool) -> Report {
        let mut solver = sigmastar::Solver::new();
        solver.set_timeout(limits.time);
        solver.set_memory_limit(limits.memory);
        let report = Report::new(Verdict::Unknown, None, "a script".into());
        let mut run = Run { solver, stack: Stack::default(), limits, models, certify, report };
        if let Err((finding, note)) = self.steps.iter().try_for_each(|step| run.step(step)) {
            run.report.find(finding);
            run.report.notes.push(note);
        }
        run.report
    }
}

type Fault = (Finding, String);

struct Run<'l> {
    solver: sigmastar::Solver,
    stack: Stack,
    limits: &'l Limits,
    models: usize,
    certify: bool,
    report: Report,
}

impl Run<'_> {
    /// Calls the long-lived solver, which has no reason to fail.
    fn call<T>(
        &mut self,
        work: impl FnOnce(&mut sigmastar::Solver) -> Result<T, sigmastar::Error>,
    ) -> Result<T, Fault> {
        let result = self.limits.watched(|| work(&mut self.solver));
        let result = result.map_err(|panic| (Finding::Panic, format!("panic: {panic}")))?;
        result.map_err(|error| (Finding::Panic, format!("error: {error}")))
    }

    /// The answer of a new solver.
    fn afresh(&self, built: &Built) -> Result<Verdict, Fault> {
        let check = |budget: &_| Solver::default().check(&built.terms, &built.assertions, budget);
        let (report, _) = inspect(built, self.limits.run(check));
        let fault = |finding| Err((finding, format!("a new {}", report.notes.concat())));
        report.finding.map_or(Ok(report.answer), fault)
    }

    fn step(&mut self, step: &Step) -> Result<(), Fault> {
        let text = self.stack.apply(step);
        let Step::Check(assumed) = step else { return self.call(|solver| solver.read(&text)) };
        self.report.certified = false;
        let built = self.stack.query(|_| true, assumed.clone());
        let expected = self.afresh(&built)?;
        // The public interface counts no steps, so it gets only the queries that are known to end.
        if expected == Verdict::Unknown {
            self.report.answer = expected;
            self.report.notes.push("query: left out".into());
            return self.call(|solver| solver.read(&text));
        }
        self.report.answer = match self.call(|solver| solver.run(&text))?[..] {
            [sigmastar::Answer::Sat] => Verdict::Sat,
            [sigmastar::Answer::Unsat] => Verdict::Unsat,
            _ => Verdict::Unknown,
        };
        self.report.notes.push(format!("query: {}; a new solver: {expected}", self.report.answer));
        let answer = self.report.answer;
        match answer {
            Verdict::Sat if self.is_model_wrong(&built)? => {
                Err((Finding::BadModel, "the evaluator rejects the model".into()))
            }
            Verdict::Unknown => match self.solver.reason_unknown() {
                Some(why) if why.contains("internal error") => Err((Finding::Panic, why)),
                _ => Ok(()),
            },
            _ if answer != expected => Err((Finding::WrongUnsat, "they differ".into())),
            Verdict::Sat => Ok(()),
            Verdict::Unsat => {
                self.check_certificate(&built).and_then(|()| self.check_core(assumed))
            }
        }
    }

    /// The long-lived solver counts no steps, so it is asked only for a certificate that exists.
    fn check_certificate(&mut self, built: &Built) -> Result<(), Fault> {
        if self.certify {
            certificate::judge(built, self.limits, false, &mut self.report);
        }
        if self.report.certified {
            match self.call(|solver| Ok(solver.certificate()))? {
                Err(sigmastar::Error::NoCertificate(why)) if why.contains("rejected") => {
                    return Err((Finding::Rejected, why));
                }
                certificate => self.report.certified = certificate.is_ok(),
            }
        }
        Ok(())
    }

    fn is_model_wrong(&mut self, built: &Built) -> Result<bool, Fault> {
        let mut model = Model::default();
        for (name, value) in self.call(|solver| solver.model())? {
            let Some(&var) = name.parse().ok().and_then(|name| built.vars.get(&name)) else {
                continue;
            };
            let value = match value {
                sigmastar::Value::Bool(value) => Some(Value::Bool(value)),
                sigmastar::Value::Int(n) => n.to_string().parse::<IBig>().ok().map(Value::Int),
                sigmastar::Value::String(word) => {
                    let word: Vec<u32> = word.code_points().take(MAX_WORD).collect();
                    (word.len() < MAX_WORD).then(|| Value::String(word.into()))
                }
                _ => None,
            };
            let Some(value) = value else { return Ok(false) };
            model.set(var, value);
        }
        Ok(satisfies(built, &model) == Some(false))
    }

    fn check_core(&mut self, assumed: &[Expr]) -> Result<(), Fault> {
        let (names, positions) =
            self.call(|solver| Ok((solver.unsat_core()?, solver.unsat_assumptions()?)))?;
        let fault = |why| (Finding::BadCore, format!("the core {names:?} {positions:?} {why}"));
        let is_live = |name| self.stack.top.assertions.iter().any(|a| a.0.as_ref() == Some(name));
        let assumed: Option<_> = positions.iter().map(|&at| assumed.get(at).cloned()).collect();
        let assumed = assumed.filter(|_| names.iter().all(is_live));
        let assumed = assumed.ok_or_else(|| fault("names what is not there"))?;
        let core = self.stack.query(|name| names.contains(name), assumed);
        if self.afresh(&core)? == Verdict::Sat || find_model(&core, self.models).is_some() {
            return Err(fault("has a model"));
        }
        Ok(())
    }
}
