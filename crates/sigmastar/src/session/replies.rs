//! The replies to the commands that ask about the assertions and the last query.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use sigmastar_formula::{Model, Node, Sort, Term};
use sigmastar_smtlib::print::{self, PrintError, Values};
use sigmastar_smtlib::{Labelled, Script};

use super::{Outcome, Reply, Session, literal};
use crate::engine::answer_name;

fn symbol(name: &str) -> String {
    let mut out = String::new();
    print::symbol(&mut out, name);
    out
}

impl Session {
    /// Why there is no model or no core, in Z3's words and then ours.
    fn unavailable(&self, what: &str) -> String {
        match self.engine.verdict().map(answer_name) {
            Some(answer) => format!("{what} is not available: the last answer was {answer}"),
            None => format!("{what} is not available: the assertions have not been checked"),
        }
    }

    fn with_values(
        &mut self,
        write: impl FnOnce(&mut String, &mut Values<'_>, &Script) -> Result<(), PrintError>,
    ) -> Outcome {
        let Some(model) = self.engine.model() else { return Err(self.unavailable("model")) };
        let (script, mut out) = (&self.engine.script, String::new());
        self.limits
            .follow_up(|budget| {
                write(&mut out, &mut Values::new(&script.terms, model, budget), script)
            })
            .map_err(|error| error.to_string())?;
        Ok(Reply::Text(out))
    }

    pub(super) fn model(&mut self) -> Outcome {
        self.with_values(|out, values, script| values.model(out, script.constants()))
    }

    pub(super) fn values(&mut self, terms: &[Labelled]) -> Outcome {
        self.with_values(|out, values, _| {
            out.push('(');
            for (index, Labelled { term, text }) in terms.iter().enumerate() {
                out.extend([if index == 0 { "(" } else { " (" }, text, " "]);
                values.value(out, *term)?;
                out.push(')');
            }
            out.push(')');
            Ok(())
        })
    }

    pub(super) fn objectives(&mut self) -> Outcome {
        let unbounded = self.engine.unbounded().unwrap_or(usize::MAX);
        self.with_values(|out, values, script| {
            out.push_str("(objectives\n");
            for (index, objective) in script.objectives.iter().enumerate() {
                out.extend([" (", &objective.text, " "]);
                match index.cmp(&unbounded) {
                    Ordering::Less => values.value(out, objective.term)?,
                    Ordering::Equal if objective.maximise => out.push_str("oo"),
                    Ordering::Equal => out.push_str("(* (- 1) oo)"),
                    Ordering::Greater => out.push_str("(interval (* (- 1) oo) oo)"),
                }
                out.push_str(")\n");
            }
            out.push(')');
            Ok(())
        })
    }

    pub(super) fn eval(&mut self, term: Term) -> Outcome {
        self.with_values(|out, values, _| values.value(out, term))
    }

    /// Only a term that has one value in all models is simplified.
    pub(super) fn simplify(&mut self, term: Term) -> Outcome {
        let (script, mut out) = (&self.engine.script, String::new());
        let reply = self.limits.follow_up(|budget| {
            if script.ground_value(term, budget)?.is_none() {
                return Ok(Reply::Unsupported);
            }
            Values::new(&script.terms, &Model::default(), budget).value(&mut out, term)?;
            Ok(Reply::Text(out))
        });
        reply.map_err(|error: PrintError| error.to_string())
    }

    pub(super) fn assignment(&mut self) -> Outcome {
        let script = &self.engine.script;
        let formulas = script.named().filter(|&(_, term)| script.terms.sort(term) == Sort::Bool);
        let formulas: Vec<_> =
            formulas.map(|(name, term)| Labelled { term, text: symbol(&name) }).collect();
        self.values(&formulas)
    }

    pub(super) fn assertions(&self) -> Reply {
        let script = &self.engine.script;
        // A character is a term over one variable.
        let variable = |constant| {
            script
                .terms
                .subterms(&[constant])
                .into_iter()
                .find(|&term| matches!(script.terms.node(term), Node::Var(_)))
        };
        let names: FxHashMap<_, _> = script
            .constants()
            .chain(script.recursive())
            .filter_map(|(name, term)| Some((variable(term)?, name)))
            .collect();
        let mut out = String::from("(");
        for (index, &assertion) in script.assertions().iter().enumerate() {
            out.push_str(if index == 0 { "" } else { "\n " });
            print::term(&mut out, &script.terms, assertion, &mut |out, var| match names
                .get(&var.term())
            {
                Some(name) => print::symbol(out, name),
                None => out.push_str(&format!("@skolem{}", var.term().index())),
            });
        }
        Reply::Text(out + ")")
    }

    /// The assumptions in the core, after the named assertions if `with_names`.
    pub(super) fn core(&mut self, with_names: bool) -> Outcome {
        let core = self.limits.follow_up(|budget| self.engine.core(budget).cloned());
        let core = core.ok_or_else(|| self.unavailable("unsat core"))?;
        let names = core.names.iter().filter(|_| with_names).map(|name| symbol(name));
        let assumed = core.assumptions.iter().map(|&index| self.assumed[index].clone());
        Ok(Reply::Text(format!("({})", names.chain(assumed).collect::<Vec<_>>().join(" "))))
    }

    pub(super) fn proof(&mut self) -> Outcome {
        let text =
            |certificate: Result<&str, _>| certificate.map(|text| text.trim_end().to_owned());
        match self.limits.follow_up(|budget| self.engine.certificate(budget).map(text)) {
            Some(Ok(text)) => Ok(Reply::Text(text)),
            Some(Err(failure)) => Err(format!("proof is not available: {failure}")),
            None => Err(self.unavailable("proof")),
        }
    }

    pub(super) fn info(&self, name: &str) -> Reply {
        let value = match name {
            "name" => literal("sigmastar"),
            "version" => literal(env!("CARGO_PKG_VERSION")),
            "authors" => literal("the sigmastar developers"),
            "error-behavior" => "continued-execution".into(),
            "assertion-stack-levels" => self.engine.script.depth().to_string(),
            "status" => self.engine.verdict().map_or("unknown", answer_name).into(),
            "reason-unknown" => literal(&self.engine.reason_unknown().unwrap_or_default()),
            "all-statistics" => return Reply::Text(self.statistics()),
            _ => return Reply::Unsupported,
        };
        Reply::Text(format!("(:{name} {value})"))
    }

    pub(super) fn statistics(&self) -> String {
        let mut counters = self.engine.statistics();
        counters.insert(0, ("check-sat-calls", self.engine.queries as u64));
        let counters = counters.iter().map(|(name, n)| format!(":{} {n} ", name.replace(' ', "-")));
        let seconds = self.limits.started.elapsed().as_secs_f64();
        format!("({}:total-time {seconds:.3})", counters.collect::<String>())
    }
}
