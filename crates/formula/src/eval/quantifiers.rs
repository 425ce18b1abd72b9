//! The values of quantifiers, where finitely many cases settle them.
//!
//! A variable is run through a small sort, or through the integers between its bounds. A string in
//! memberships alone is a language. One that is only looked up or compared is run through the points
//! that it meets, and then left generic: it stands for all others at once, and has no value.
//!
//! Invariant: `None` is returned only if no value makes the body come out as wanted.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop, deep};

use super::Evaluator;
use super::language::Re;
use crate::{Node, Op, Sort, Term, Theory, Value};

/// `a + gap <= b`.
type Order = (Term, u8, Term);

impl Evaluator<'_> {
    pub(super) fn quantified(&mut self, term: Term) -> Result<bool, Stop> {
        let is_forall = self.terms.quantifier(term).is_some_and(|quantifier| quantifier.0);
        Ok(self.witness(term)?.is_some() != is_forall)
    }

    /// Values that make the body of `exists` true, or that of `forall` false. The model's own are
    /// tried first. A last variable that was read as a language gets none.
    pub fn witness(&mut self, quantifier: Term) -> Result<Option<Vec<Value>>, Stop> {
        let Some((is_forall, variables, body)) = self.terms.quantifier(quantifier) else {
            return Ok(None);
        };
        let mut inner = self.inner()?;
        variables.iter().for_each(|variable| _ = inner.bindings.remove(variable));
        match inner.holds(body) {
            Ok(holds) if holds != is_forall => {
                variables.iter().map(|&v| inner.eval(v).map(Some)).collect()
            }
            Ok(_) | Err(Stop::Undecided) => inner.search(variables, body, !is_forall),
            Err(stop) => Err(stop),
        }
    }

    pub(super) fn is_generic(&self, term: Term) -> bool {
        !self.bindings.is_empty() && matches!(self.bindings.get(&term), Some(None))
    }

    fn search(
        &mut self,
        variables: &[Term],
        body: Term,
        wanted: bool,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let Some((&variable, rest)) = variables.split_first() else {
            return Ok((self.holds(body)? == wanted).then(Vec::new));
        };
        let (sort, open) = (self.terms.sort(variable), self.open_terms(variables, body)?);
        if sort == Sort::RegLan {
            return Err(Stop::Undecided);
        }
        if rest.is_empty()
            && sort == Sort::String
            && let Some(re) = self.language_of(variable, body, &open, &mut FxHashMap::default())?
        {
            let never = if wanted { Re::NONE } else { Re::ALL };
            return Ok((!self.languages.equal(re, never)?).then(Vec::new));
        }
        let cases: Box<dyn Iterator<Item = Option<Value>>> = match self.universe().all(sort)? {
            Some(all) => Box::new(all.into_iter().map(Some)),
            None => match self.range(variables, body, wanted, &open)? {
                Some([lo, hi]) => {
                    let numbers = std::iter::successors(Some(lo), |n| Some(n + IBig::ONE));
                    Box::new(numbers.take_while(move |n| *n <= hi).map(|n| Some(Value::Int(n))))
                }
                None => Box::new(
                    self.points_met(variable, body, &open)?.into_iter().map(Some).chain([None]),
                ),
            },
        };
        let mut settled = Ok(None);
        for value in cases {
            let mut inner = self.inner()?;
            inner.bindings.insert(variable, value.clone());
            match (deep(|| inner.search(rest, body, wanted)), value) {
                (Ok(None), _) => {}
                (Ok(Some(others)), Some(value)) => return Ok(Some([vec![value], others].concat())),
                (Ok(Some(_)) | Err(Stop::Undecided), _) => settled = Err(Stop::Undecided),
                (Err(stop), _) => return Err(stop),
            }
        }
        settled
    }

    /// The subterms of `body` that hold one of `variables`, or a variable that is bound within it.
    fn open_terms(&self, variables: &[Term], body: Term) -> Result<FxHashSet<Term>, Stop> {
        let (subterms, mut open) =
            (self.terms.subterms(&[body]), FxHashSet::from_iter(variables.iter().copied()));
        self.budget.spend(4 * subterms.len())?;
        open.extend(
            subterms.iter().filter_map(|&term| self.terms.quantifier(term)).flat_map(|q| q.1),
        );
        for term in subterms {
            if self.is_generic(term) || self.terms.args(term).iter().any(|arg| open.contains(arg)) {
                open.insert(term);
            }
        }
        Ok(open)
    }

    /// The words for `variable` that satisfy `formula`, if it stands only in memberships.
    fn language_of(
        &mut self,
        variable: Term,
        formula: Term,
        open: &FxHashSet<Term>,
        known: &mut FxHashMap<Term, Re>,
    ) -> Result<Option<Re>, Stop> {
        if let Some(&re) = known.get(&formula) {
            return Ok(Some(re));
        }
        let (Node::App(op, args), true) = (self.terms.node(formula), open.contains(&formula))
        else {
            let is_closed = !open.contains(&formula);
            return is_closed
                .then(|| Ok(if self.holds(formula)? { Re::ALL } else { Re::NONE }))
                .transpose();
        };
        let re = match (op, args) {
            (Op::InRe, &[string, language]) if string == variable && !open.contains(&language) => {
                self.regex(language)?
            }
            (Op::Eq, &[a, word] | &[word, a]) if a == variable && !open.contains(&word) => {
                self.text(word).and_then(|text| self.languages.text(&text))?
            }
            _ if args.iter().any(|&arg| self.terms.sort(arg) != Sort::Bool) => return Ok(None),
            _ => {
                let each =
                    args.iter().map(|&arg| deep(|| self.language_of(variable, arg, open, known)));
                let Some(mut res) = each.collect::<Result<Option<Vec<Re>>, Stop>>()? else {
                    return Ok(None);
                };
                let languages = &mut self.languages;
                let mut denied: Vec<Re> = res.iter().map(|&re| languages.not(re)).collect();
                match (op, res.len()) {
                    (Op::Not, _) => denied[0],
                    (Op::And, _) => languages.and(&res),
                    (Op::Or, _) => languages.or(&res),
                    (Op::Implies, count) => {
                        denied[count - 1] = res[count - 1];
                        languages.or(&denied)
                    }
                    (Op::Eq, _) | (Op::Xor | Op::Distinct, 2) | (Op::Ite, _) => {
                        match op {
                            Op::Ite => {
                                (res, denied) = (vec![res[0], res[1]], vec![denied[0], res[2]])
                            }
                            Op::Eq => {}
                            _ => std::mem::swap(&mut res[1], &mut denied[1]),
                        }
                        let cases = [languages.and(&res), languages.and(&denied)];
                        languages.or(&cases)
                    }
                    _ => return Ok(None),
                }
            }
        };
        known.insert(formula, re);
        Ok(Some(re))
    }

    /// Bounds on the first of `variables` that hold wherever the body comes out as `wanted`.
    fn range(
        &mut self,
        variables: &[Term],
        body: Term,
        wanted: bool,
        open: &FxHashSet<Term>,
    ) -> Result<Option<[IBig; 2]>, Stop> {
        let (orders, mut bounds) = (self.orders(body, wanted)?, [None, None]);
        for (bound, upwards) in bounds.iter_mut().zip([false, true]) {
            let (mut stack, mut seen) = (vec![(variables[0], IBig::ZERO)], FxHashSet::default());
            while let Some((term, gap)) = stack.pop() {
                self.budget.spend(1 + orders.len())?;
                if !open.contains(&term) {
                    let value = if upwards { self.int(term)? - gap } else { self.int(term)? + gap };
                    *bound =
                        bound.take().filter(|other| (*other < value) == upwards).or(Some(value));
                } else if seen.insert(term) {
                    let steps = orders
                        .iter()
                        .map(|&(a, step, b)| if upwards { (a, step, b) } else { (b, step, a) });
                    stack.extend(
                        steps.filter(|step| step.0 == term).map(|step| (step.2, &gap + step.1)),
                    );
                }
            }
        }
        let [lo, hi] = bounds;
        Ok(lo.zip(hi).map(Into::into))
    }

    /// Comparisons that hold wherever `body` is `truth`.
    fn orders(&self, body: Term, truth: bool) -> Result<Vec<Order>, Stop> {
        let (mut orders, mut stack, mut seen) =
            (Vec::new(), vec![(body, truth)], FxHashSet::default());
        while let Some((term, truth)) = stack.pop() {
            let (Node::App(op, args), true) = (self.terms.node(term), seen.insert((term, truth)))
            else {
                continue;
            };
            self.budget.spend(args.len())?;
            match (op, truth) {
                (Op::Not, _) => stack.push((args[0], !truth)),
                (Op::And, true) | (Op::Or, false) => {
                    stack.extend(args.iter().map(|&arg| (arg, truth)))
                }
                (Op::Implies, false) => {
                    stack.extend((1..).zip(args).map(|(at, &arg)| (arg, at < args.len())))
                }
                (Op::Le | Op::Lt | Op::Ge | Op::Gt, _) if truth || args.len() == 2 => {
                    let (rises, gap) = (
                        matches!(op, Op::Le | Op::Lt) == truth,
                        matches!(op, Op::Lt | Op::Gt) == truth,
                    );
                    let order = |pair: &[Term]| {
                        (pair[usize::from(!rises)], u8::from(gap), pair[usize::from(rises)])
                    };
                    orders.extend(args.windows(2).map(order));
                }
                _ => {}
            }
        }
        Ok(orders)
    }

    /// The points at which a table that `variable` indexes has an entry, the values that it is
    /// compared with, and some value that is likely to be none of these.
    fn points_met(
        &mut self,
        variable: Term,
        body: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Vec<Value>, Stop> {
        let mut points = FxHashSet::default();
        for term in self.terms.subterms(&[body]) {
            let Node::App(op, args) = self.terms.node(term) else { continue };
            for at in (0..args.len()).filter(|&at| args[at] == variable) {
                let others: Vec<Term> = match op {
                    Op::Theory(Theory::Select)
                        if at > 0 && self.terms.recursion(args[0]).is_none() =>
                    {
                        vec![args[0]]
                    }
                    Op::Eq => args.iter().copied().filter(|&arg| arg != variable).collect(),
                    _ => continue,
                };
                for other in others {
                    match op {
                        _ if open.contains(&other) => return Err(Stop::Undecided),
                        Op::Eq => _ = points.insert(self.eval(other)?),
                        _ => points.extend(
                            self.table(other)?.entries.keys().map(|key| key[at - 1].clone()),
                        ),
                    }
                }
            }
        }
        for number in 0..=points.len() {
            if points.insert(self.universe().sample(self.terms.sort(variable), number)?) {
                break;
            }
        }
        Ok(points.into_iter().collect())
    }
}
