//! The state that a script builds: names, terms, and the stack of assertions.
//!
//! Invariant: popping a scope frees all that it made, unless declarations are global.

use std::borrow::Cow;
use std::sync::Arc;

use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Evaluator, Mark, Model, Node, Op, Sort, Term, Terms, Theory, Value, Var};

use crate::abbreviation::{Abbreviation, Builder};
use crate::bits::BitOp;
use crate::datatype::{Family, Member};
use crate::error::Fault;
use crate::expand::Definition;
use crate::lexer::{Lexer, Token};
use crate::literal::decode_text;
use crate::parser::{Parser, State};
use crate::sort::{SortName, built_in};
use crate::symbols::Symbols;
use crate::term::application;
use crate::{Error, ErrorKind, names};

/// What a name stands for.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Declared(Var),
    /// Declared with the sort of characters.
    Character(Term),
    /// By `define-fun` or `let`, or a parameter.
    Defined(Term),
    /// By `:named`.
    Named(Term),
    Function(Arc<Definition>),
    /// A declared or recursive function.
    Callable(Var),
    Member(Member),
    /// Its declaration was refused as outside the logic.
    Refused,
}

/// The sizes of the tables that hold declarations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    terms: Mark,
    symbols: usize,
    sorts: usize,
    families: usize,
    instances: usize,
    doubtful: usize,
}

/// `levels` pushes with nothing between them.
#[derive(Clone, Copy, Debug)]
struct Scope {
    levels: usize,
    extent: Extent,
    assertions: usize,
    objectives: usize,
    loss: Option<ErrorKind>,
    dropped: usize,
}

/// An integer or bit-vector that is to be as small or as large as the assertions allow.
#[derive(Clone, Debug)]
pub struct Objective {
    /// The term, as an integer.
    pub term: Term,
    /// The term as the script has it.
    pub text: String,
    /// Whether it is to be large.
    pub maximise: bool,
}

/// Declarations and assertions, in scopes.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// The arena of all terms.
    pub terms: Terms,
    /// Whether names outlive the scope that made them.
    pub global_declarations: bool,
    /// What reads the regexes that are given as text.
    pub patterns: Option<crate::Translator>,
    pub(crate) symbols: Symbols<Meaning>,
    pub(crate) sorts: Symbols<SortName>,
    /// The names that a failed command would have given a meaning that we cannot hold.
    pub(crate) doubtful: Symbols<()>,
    /// Ascending: the regexes that must span a whole string.
    pub(crate) anchored: Vec<Term>,
    pub(crate) families: Vec<Arc<Family>>,
    /// Each sort of a family, with that family and its arguments.
    pub(crate) instances: Vec<(Sort, usize, Vec<Sort>)>,
    /// Those of all open scopes, the most important first.
    pub objectives: Vec<Objective>,
    /// Whether a function has ever been given the name of an operator.
    pub(crate) hides_operator: bool,
    pub(crate) loss: Option<ErrorKind>,
    pub(crate) dropped: usize,
    assertions: Vec<Term>,
    labels: Vec<(usize, String)>,
    scopes: Vec<Scope>,
    depth: usize,
}

impl Script {
    /// The formulas asserted in all open scopes.
    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// The named assertions: their ascending positions, and their names.
    pub fn labels(&self) -> &[(usize, String)] {
        &self.labels
    }

    /// Why an assertion that may be valid SMT-LIB is missing, if one is. A model of the others
    /// then proves nothing.
    pub fn loss(&self) -> Option<ErrorKind> {
        self.loss
    }

    /// How many assertions of the open scopes were left out as invalid.
    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// What a model lists: the declared constants and functions, oldest first.
    pub fn constants(&self) -> impl Iterator<Item = (Cow<'_, str>, Term)> {
        self.symbols.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Declared(var) => Some((decode_text(name), var.term())),
            Meaning::Character(term) => Some((decode_text(name), *term)),
            Meaning::Callable(var) if self.terms.recursion(var.term()).is_none() => {
                Some((decode_text(name), var.term()))
            }
            _ => None,
        })
    }

    /// The declared constants that are variables, which a character is not, oldest first.
    pub fn declared(&self) -> impl Iterator<Item = (Cow<'_, str>, Var)> {
        self.symbols.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Declared(var) => Some((decode_text(name), *var)),
            _ => None,
        })
    }

    /// The recursive functions, oldest first.
    pub fn recursive(&self) -> impl Iterator<Item = (Cow<'_, str>, Term)> {
        self.symbols.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Callable(var) => {
                self.terms.recursion(var.term()).map(|_| (decode_text(name), var.term()))
            }
            _ => None,
        })
    }

    /// The terms that `:named` has named, oldest first.
    pub fn named(&self) -> impl Iterator<Item = (Cow<'_, str>, Term)> {
        self.symbols.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Named(term) => Some((decode_text(name), *term)),
            _ => None,
        })
    }

    /// The term that `name` stands for.
    pub fn lookup(&self, name: &str) -> Option<Term> {
        match self.symbols.get(name.as_bytes())? {
            Meaning::Declared(var) => Some(var.term()),
            Meaning::Defined(term) | Meaning::Named(term) | Meaning::Character(term) => Some(*term),
            _ => None,
        }
    }

    /// Whether `name` is that of a constant or function.
    pub fn knows(&self, name: &str) -> bool {
        self.symbols.get(name.as_bytes()).is_some()
    }

    /// Whether `name` has been given to a sort.
    pub fn knows_sort(&self, name: &str) -> bool {
        self.sorts.get(name.as_bytes()).is_some()
    }

    /// Declares a constant; `None` if the name is taken.
    pub fn declare(&mut self, name: &[u8], sort: Sort) -> Option<Var> {
        self.symbols.get(name).is_none().then(|| {
            let var = self.terms.fresh_var(sort);
            self.symbols.bind(name, Meaning::Declared(var));
            var
        })
    }

    /// The operator or abbreviation called `name` in any dialect, applied to `args`. An error has
    /// no place. A formula that holds the result must pass [`Script::check_places`].
    pub fn apply(&mut self, name: &str, args: &[Term], budget: &Budget) -> Result<Term, Error> {
        if let Some(Meaning::Callable(_) | Meaning::Member(_) | Meaning::Function(_)) =
            self.symbols.get(name.as_bytes()).filter(|_| !names::is_built_in(name.as_bytes()))
        {
            let mut state = State::standard();
            let mut parser = Parser::new(Lexer::new(&[], 0), self, &mut state, budget);
            return parser.apply_named(name.as_bytes(), args).map_err(|fault| unplaced(*fault));
        }
        let bytes = name.as_bytes();
        match (names::operator(bytes), Abbreviation::named(bytes), BitOp::named(bytes)) {
            (Some(op), ..) => application(&mut self.terms, op, args, 0),
            (_, Some(known), _) => known.apply(&mut Builder { script: self, budget, at: 0 }, args),
            (.., Some(op)) => op.apply(&mut Builder { script: self, budget, at: 0 }, args),
            _ => {
                let hint = names::hint(name.as_bytes(), names::functions());
                Err(crate::error::invalid(0, format!("unknown operator '{name}'{hint}")))
            }
        }
        .map_err(|fault| unplaced(*fault))
    }

    /// The one term that `text` holds, in the standard's spelling, where the `bound` names hide
    /// the script's. As for [`Script::apply`], an error has no place, and places are not checked.
    pub fn parse(
        &mut self,
        text: &str,
        bound: &[(String, Term)],
        budget: &Budget,
    ) -> Result<Term, Error> {
        let (mut state, outer) = (State::standard(), self.symbols.len());
        for (name, term) in bound {
            self.symbols.bind(name.as_bytes(), Meaning::Defined(*term));
        }
        let mut parser = Parser::new(Lexer::new(text.as_bytes(), 0), self, &mut state, budget);
        let term = parser.term().and_then(|term| parser.expect(Token::End).map(|()| term));
        self.symbols.truncate(outer);
        term.map_err(|fault| unplaced(*fault))
    }

    /// Carries out one declaration. If it fails, no assertion counts as missing.
    pub fn execute(&mut self, command: &str, budget: &Budget) -> Result<(), Error> {
        let (loss, read) = (self.loss, crate::Reader::new(command.as_bytes()).next(self, budget));
        self.loss = loss;
        read.transpose().map(drop)
    }

    /// The one sort that `text` holds. An error has no place.
    pub fn parse_sort(&mut self, text: &str, budget: &Budget) -> Result<Sort, Error> {
        if let Some(sort) = built_in(text.as_bytes()).or_else(|| self.terms.sorts.named(text)) {
            return Ok(sort);
        }
        let mut state = State::standard();
        let mut parser = Parser::new(Lexer::new(text.as_bytes(), 0), self, &mut state, budget);
        let sort = parser.inner_sort().and_then(|sort| parser.expect(Token::End).map(|()| sort));
        sort.map_err(|fault| unplaced(*fault))
    }

    /// The term for `exists`, or else `forall`, over fresh `variables`.
    pub fn quantify(
        &mut self,
        exists: bool,
        variables: &[Term],
        body: Term,
    ) -> Result<Term, Error> {
        let op = Op::Theory(if exists { Theory::Exists } else { Theory::Forall });
        application(&mut self.terms, op, &[variables, &[body]].concat(), 0)
            .map_err(|fault| unplaced(*fault))
    }

    /// The value of `term`, if it has no variable and rests on nothing unspecified.
    pub fn ground_value(&self, term: Term, budget: &Budget) -> Result<Option<Value>, Stop> {
        let subterms = self.terms.subterms(&[term]);
        budget.spend(subterms.len())?;
        if subterms.iter().any(|&term| matches!(self.terms.node(term), Node::Var(_))) {
            return Ok(None);
        }
        let model = Model::default();
        let mut evaluator = Evaluator::new(&self.terms, &model, budget);
        let value = evaluator.eval(term)?;
        Ok((!evaluator.met_unspecified()).then_some(value))
    }

    /// Asserts a term of sort Bool, under a name for unsat cores if `label` is one.
    pub fn assert(&mut self, formula: Term, label: Option<String>) {
        self.labels.extend(label.map(|label| (self.assertions.len(), label)));
        let formula = self.skolemised(formula);
        self.assertions.push(formula);
    }

    /// Adds an objective, which is less important than those before it.
    pub fn aim(&mut self, term: Term, text: String, maximise: bool) -> Result<(), &'static str> {
        let term = match self.terms.sort(term) {
            Sort::Int => Ok(term),
            _ => self.terms.app(Op::Theory(Theory::FromBits), &[term]),
        };
        let term = term.map_err(|_| "an objective must be an integer or a bit-vector")?;
        self.objectives.push(Objective { term, text, maximise });
        Ok(())
    }

    /// The number of open scopes.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Opens `levels` scopes.
    pub fn push(&mut self, levels: usize) {
        let (extent, assertions) = (self.extent(), self.assertions.len());
        let scope = Scope {
            levels,
            extent,
            assertions,
            objectives: self.objectives.len(),
            loss: self.loss,
            dropped: self.dropped,
        };
        self.scopes.extend((levels > 0).then_some(scope));
        self.depth += levels;
    }

    /// Closes `levels` scopes; false, with no effect, if fewer are open.
    #[must_use]
    pub fn pop(&mut self, mut levels: usize) -> bool {
        let Some(depth) = self.depth.checked_sub(levels) else { return false };
        self.depth = depth;
        while levels > 0
            && let Some(mut scope) = self.scopes.pop()
        {
            let closed = levels.min(scope.levels);
            levels -= closed;
            scope.levels -= closed;
            self.scopes.extend((scope.levels > 0).then_some(scope));
            self.return_to(scope);
        }
        true
    }

    /// Closes all scopes and drops all assertions. Names declared outside any scope stay, as
    /// they do in Z3.
    pub fn reset_assertions(&mut self) {
        let extent = self.scopes.first().map_or(self.extent(), |scope| scope.extent);
        (self.scopes, self.depth) = (Vec::new(), 0);
        self.return_to(Scope {
            levels: 0,
            extent,
            assertions: 0,
            objectives: 0,
            loss: None,
            dropped: 0,
        });
    }

    fn return_to(&mut self, scope: Scope) {
        self.assertions.truncate(scope.assertions);
        self.objectives.truncate(scope.objectives);
        self.labels.truncate(self.labels.partition_point(|label| label.0 < scope.assertions));
        (self.loss, self.dropped) = (scope.loss, scope.dropped);
        if !self.global_declarations {
            self.truncate(scope.extent);
        }
    }

    /// Runs `work`, which may declare names and make terms, and takes those back if it fails.
    pub fn attempt<T, E>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let extent = self.extent();
        work(self).inspect_err(|_| self.truncate(extent))
    }

    /// The present moment, for [`Script::truncate`].
    pub fn extent(&self) -> Extent {
        Extent {
            terms: self.terms.mark(),
            symbols: self.symbols.len(),
            sorts: self.sorts.len(),
            families: self.families.len(),
            instances: self.instances.len(),
            doubtful: self.doubtful.len(),
        }
    }

    /// Forgets the names and terms made since `extent`, none of which may be asserted.
    pub fn truncate(&mut self, extent: Extent) {
        self.terms.truncate(extent.terms);
        self.symbols.truncate(extent.symbols);
        self.sorts.truncate(extent.sorts);
        self.doubtful.truncate(extent.doubtful);
        self.families.truncate(extent.families);
        self.instances.truncate(extent.instances);
        self.anchored.truncate(self.anchored.partition_point(|&term| extent.terms.covers(term)));
    }
}

fn unplaced(fault: Fault) -> Error {
    Error { line: 0, column: 0, kind: fault.kind, message: fault.message }
}
