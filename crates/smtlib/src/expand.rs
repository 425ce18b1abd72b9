//! What is expanded away while reading: defined functions.

use rustc_hash::FxHashMap;
use sigmastar_formula::{Mark, Node, Term};

use crate::error::{Parsed, invalid, unsupported};
use crate::lexer::quote;
use crate::parser::Parser;

/// The terms that one command may copy out of definitions. Each definition can double the count.
const MAX_EXPANDED: usize = 1 << 21;

/// A function with parameters.
#[derive(Debug)]
pub struct Definition {
    name: Vec<u8>,
    parameters: Vec<Term>,
    /// The variables of its quantifiers. Each application needs its own.
    skolems: Vec<Term>,
    /// The applications in the body that hold a parameter or a skolem, arguments first.
    template: Vec<Term>,
    body: Term,
}

impl Parser<'_> {
    /// The definition of a function whose parameters were made after `before`.
    pub fn definition(
        &mut self,
        name: &[u8],
        before: Mark,
        parameters: Vec<Term>,
        body: Term,
    ) -> Definition {
        let (terms, skolems) = (&self.script.terms, std::mem::take(&mut self.skolems));
        let mut template: Vec<Term> = terms.since(before).collect();
        let (count, first) = (template.len(), terms.len() - template.len());
        let slot = |term: &Term| term.index().checked_sub(first);
        let (mut in_body, mut open) = (vec![false; count], vec![false; count]);
        slot(&body).into_iter().for_each(|index| in_body[index] = true);
        for (index, &term) in template.iter().enumerate().rev() {
            if in_body[index] {
                terms.args(term).iter().filter_map(slot).for_each(|arg| in_body[arg] = true);
            }
        }
        parameters.iter().chain(&skolems).filter_map(slot).for_each(|index| open[index] = true);
        template.retain(|&term| {
            let index = term.index() - first;
            let keep = in_body[index] && terms.args(term).iter().filter_map(slot).any(|a| open[a]);
            open[index] |= keep;
            keep
        });
        Definition { name: name.to_vec(), parameters, skolems, template, body }
    }

    /// The body of `function` with `args` in place of its parameters.
    pub fn apply(&mut self, function: &Definition, args: Vec<Term>, at: usize) -> Parsed<Term> {
        self.check_arguments(function, &args, at)?;
        let key = (function.parameters[0].index(), args);
        if let Some(&term) = self.expansions.get(&key) {
            return Ok(term);
        }
        self.expanded += function.template.len() + function.skolems.len();
        if self.expanded > MAX_EXPANDED {
            let name = quote(&function.name);
            return Err(unsupported(
                at,
                format!("expanding {name} takes over {MAX_EXPANDED} terms"),
            ));
        }
        let mut copies: FxHashMap<Term, Term> =
            function.parameters.iter().copied().zip(key.1.iter().copied()).collect();
        copies.reserve(function.template.len());
        for &skolem in &function.skolems {
            let copy = self.script.terms.fresh_var(self.script.terms.sort(skolem)).term();
            self.skolems.push(copy);
            copies.insert(skolem, copy);
        }
        let mut args = Vec::new();
        for &term in &function.template {
            let Node::App(op, originals) = self.script.terms.node(term) else { continue };
            args.clear();
            args.extend(originals.iter().map(|arg| copies.get(arg).unwrap_or(arg)));
            self.spend(args.len())?;
            copies.insert(term, self.script.terms.app(op, &args).map_err(|e| invalid(at, e))?);
        }
        let term = copies.get(&function.body).copied().unwrap_or(function.body);
        self.expansions.insert(key, term);
        Ok(term)
    }

    fn check_arguments(&self, function: &Definition, args: &[Term], at: usize) -> Parsed<()> {
        let (terms, name) = (&self.script.terms, || quote(&function.name));
        let (expected, found) = (function.parameters.len(), args.len());
        if expected != found {
            let plural = if expected == 1 { "" } else { "s" };
            let message = format!("{} takes {expected} argument{plural}, not {found}", name());
            return Err(invalid(at, message));
        }
        for (number, (&parameter, &arg)) in (1..).zip(function.parameters.iter().zip(args)) {
            let (expected, found) = (terms.sort(parameter), terms.sort(arg));
            if expected != found {
                let [expected, found] = [expected, found].map(|sort| terms.sorts.name(sort));
                let message =
                    format!("argument {number} of {} must be {expected}, not {found}", name());
                return Err(invalid(at, message));
            }
        }
        Ok(())
    }
}
