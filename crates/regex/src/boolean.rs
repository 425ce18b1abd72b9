//! Constructors for union, intersection and complement.
//!
//! Invariant: members are flattened, sorted and distinct. That alone makes the set of
//! derivatives finite; the other rules only make it smaller.

use smallvec::SmallVec;

use crate::arena::Node;
use crate::{Class, Identity, Re, Regexes, Rule, UNBOUNDED};

pub(crate) type Members = SmallVec<[Re; 8]>;

impl Regexes {
    /// The words of any member.
    pub fn union(&mut self, members: &[Re]) -> Re {
        if let [only] = *members {
            return only;
        }
        let mut flat = Members::new();
        for &member in members {
            match member {
                Re::ALL => return self.by(Identity::UnionAll, Re::ALL),
                Re::EMPTY => {}
                _ => flat.extend_from_slice(self.alternatives(&member)),
            }
        }
        self.by(Identity::UnionSet, ());
        self.merge_classes(&mut flat);
        self.merge_counts(&mut flat);
        flat.sort_unstable();
        flat.dedup();
        if flat.first() == Some(&Re::EPSILON)
            && flat[1..].iter().any(|&m| self.nullable(m))
            && self.applies(Rule::UnionEpsilon)
        {
            flat.remove(0);
        }
        match flat[..] {
            [] => Re::EMPTY,
            [only] => only,
            _ if flat.binary_search(&Re::ALL).is_ok() => self.by(Identity::UnionAll, Re::ALL),
            _ if self.has_opposites(&flat, Self::conjuncts)
                && self.applies(Rule::UnionOpposites) =>
            {
                Re::ALL
            }
            _ => self.intern(Node::Union(flat[..].into())),
        }
    }

    /// The words of every member.
    pub fn inter(&mut self, members: &[Re]) -> Re {
        let mut flat = Members::new();
        for &member in members {
            match member {
                Re::EMPTY => return self.by(Identity::InterZero, Re::EMPTY),
                Re::ALL => {}
                _ => flat.extend_from_slice(self.conjuncts(&member)),
            }
        }
        self.by(Identity::InterSet, ());
        self.meet_class_loops(&mut flat);
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Re::ALL,
            [only] => only,
            [Re::EMPTY, ..] => self.by(Identity::InterZero, Re::EMPTY),
            [Re::EPSILON, ..] => {
                let shared = flat.iter().all(|&m| self.nullable(m));
                self.by(Identity::InterEpsilon, if shared { Re::EPSILON } else { Re::EMPTY })
            }
            _ if self.has_opposites(&flat, Self::alternatives)
                && self.applies(Rule::InterOpposites) =>
            {
                Re::EMPTY
            }
            _ => match self.class_difference(&flat) {
                Some(class) if self.applies(Rule::ClassDifference) => self.class(class),
                _ => self.intern(Node::Inter(flat[..].into())),
            },
        }
    }

    /// All words outside `re`.
    pub fn not(&mut self, re: Re) -> Re {
        let any_word = match *self.node(re) {
            Node::Empty => return self.by(Identity::NotConstant, Re::ALL),
            _ if re == Re::ALL => return self.by(Identity::NotConstant, Re::EMPTY),
            Node::Not(inner) => return self.by(Identity::NotNot, inner),
            Node::Epsilon => Some((1, UNBOUNDED)),
            Node::Loop { body: Re::ANY, lo, hi: UNBOUNDED } => Some((0, lo - 1)),
            Node::Loop { body: Re::ANY, lo: 0, hi } if hi < UNBOUNDED - 1 => {
                Some((hi + 1, UNBOUNDED))
            }
            _ => None,
        };
        if let Some((lo, hi)) = any_word
            && self.applies(Rule::NotLength)
        {
            return self.repeat(Re::ANY, lo, hi);
        }
        // Words without a character of a class are words over the other characters.
        if let (Re::ALL, rest) = self.uncons(re)
            && let (middle, Re::ALL) = self.uncons(rest)
            && let Some(class) = self.as_class(middle)
            && self.applies(Rule::NotContaining)
        {
            let others = self.classes.not(class);
            let others = self.class(others);
            return self.star(others);
        }
        self.intern(Node::Not(re))
    }

    /// The words of `left` outside `right`.
    pub fn difference(&mut self, left: Re, right: Re) -> Re {
        let outside = self.not(right);
        self.inter(&[left, outside])
    }

    /// The members of a union; anything else is its own one alternative.
    pub(crate) fn alternatives<'a>(&'a self, re: &'a Re) -> &'a [Re] {
        match self.node(*re) {
            Node::Union(members) => members,
            _ => std::slice::from_ref(re),
        }
    }

    /// The members of an intersection; anything else is its own one conjunct.
    pub fn conjuncts<'a>(&'a self, re: &'a Re) -> &'a [Re] {
        match self.node(*re) {
            Node::Inter(members) => members,
            _ => std::slice::from_ref(re),
        }
    }

    /// What `re` is the complement of, if it is written as one.
    pub fn as_complement(&self, re: Re) -> Option<Re> {
        if let Node::Not(inner) = *self.node(re) { Some(inner) } else { None }
    }

    /// Whether a member is the complement of something that has another member among its `parts`.
    fn has_opposites(
        &self,
        sorted: &[Re],
        parts: for<'a> fn(&'a Self, &'a Re) -> &'a [Re],
    ) -> bool {
        sorted.iter().any(|&member| match self.node(member) {
            Node::Not(inner) => parts(self, inner).iter().any(|p| sorted.binary_search(p).is_ok()),
            _ => false,
        })
    }

    fn merge_classes(&mut self, members: &mut Members) {
        if members.iter().filter(|&&m| self.as_class(m).is_some()).count() < 2
            || !self.applies(Rule::UnionClasses)
        {
            return;
        }
        let mut merged = Class::EMPTY;
        members.retain(|&mut member| match self.as_class(member) {
            Some(class) => {
                merged = self.classes.or(merged, class);
                false
            }
            None => true,
        });
        members.push(self.class(merged));
    }

    /// `r{a,b}t | r{c,d}t` is one loop when the counts touch. This keeps the subsets under a
    /// complement small.
    fn merge_counts(&mut self, members: &mut Members) {
        let counted = |regexes: &Self, member: Re| {
            let (head, tail) = regexes.uncons(member);
            let (body, lo, hi) = regexes.as_loop(head);
            (body != head).then_some((body, tail, lo, hi, member))
        };
        let mut loops: SmallVec<[_; 4]> =
            members.iter().filter_map(|&m| counted(self, m)).collect();
        if loops.len() < 2 {
            return;
        }
        members.retain(|&mut member| counted(self, member).is_none());
        loops.sort_unstable();
        let mut loops = loops.into_iter().peekable();
        while let Some((body, tail, lo, first_hi, member)) = loops.next() {
            let mut hi = first_hi;
            while let Some(next) = loops.next_if(|next| {
                (next.0, next.1) == (body, tail)
                    && next.2 <= hi.saturating_add(1)
                    && self.applies(Rule::UnionLoops)
            }) {
                hi = hi.max(next.3);
            }
            if hi == first_hi {
                members.push(member);
            } else {
                let head = self.repeat(body, lo, hi);
                let merged = self.concat(head, tail);
                members.extend_from_slice(self.alternatives(&merged));
            }
        }
    }

    /// `A{a,b} & B{c,d}` is one loop when `A` and `B` are classes.
    fn meet_class_loops(&mut self, members: &mut Members) {
        let class_loop = |regexes: &Self, member: Re| {
            let (body, lo, hi) = regexes.as_loop(member);
            regexes.as_class(body).map(|class| (class, lo, hi))
        };
        if members.iter().filter_map(|&m| class_loop(self, m)).count() < 2
            || !self.applies(Rule::InterClassLoops)
        {
            return;
        }
        let (mut class, mut lo, mut hi) = (self.classes.all(), 0, UNBOUNDED);
        members.retain(|&mut member| match class_loop(self, member) {
            Some(next) => {
                (class, lo, hi) = (self.classes.and(class, next.0), lo.max(next.1), hi.min(next.2));
                false
            }
            None => true,
        });
        let body = self.class(class);
        members.push(self.repeat(body, lo, hi));
    }

    /// The class that `members` leave, if they are classes and complements of classes.
    fn class_difference(&mut self, members: &[Re]) -> Option<Class> {
        let mut class = members.iter().find_map(|&member| self.as_class(member))?;
        for &member in members {
            match *self.node(member) {
                Node::Class(own) => class = self.classes.and(class, own),
                Node::Not(inner) => class = self.classes.minus(class, self.as_class(inner)?),
                _ => return None,
            }
        }
        Some(class)
    }
}
