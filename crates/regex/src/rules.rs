//! Everything that the engine knows, by name: how it normalises expressions, and how it finds a
//! word or shows that there is none.
//!
//! In a statement `r`, `s` and `t` are expressions, `A` and `B` are classes, and `.` is any character.
//!
//! Invariant: both sides of an identity or rule have the same words, so a switch changes no answer.

use sigmastar_base::{Ledger, Named, rules};

use crate::Regexes;

rules! {
    /// The identities of the normal form. The other modules rely on it, and it keeps the
    /// derivatives of an expression finite, so they have no switch.
    pub enum Identity "regex-" {
        ConcatUnit "concat-unit" "ε·r = r·ε = r";
        ConcatZero "concat-zero" "∅·r = r·∅ = ∅";
        ConcatAssoc "concat-assoc" "(r·s)·t = r·(s·t)";
        LoopZero "loop-zero" "r{a,b} = ∅ if a > b, or if r = ∅ and a > 0";
        LoopUnit "loop-unit" "r{0,0} = ∅{0,b} = ε{a,b} = ε";
        LoopOnce "loop-once" "r{1,1} = r, and r{0,1} = r if ε ∈ r";
        LoopNullable "loop-nullable" "r{a,b} = r{0,b} if ε ∈ r";
        UnionSet "union-set" "| is associative, commutative and idempotent, with the unit ∅";
        UnionAll "union-all" ".* | r = .*";
        InterSet "inter-set" "& is associative, commutative and idempotent, with the unit .*";
        InterZero "inter-zero" "∅ & r = ∅";
        InterEpsilon "inter-epsilon" "ε & r = ε if ε ∈ r, else ∅";
        NotConstant "not-constant" "~∅ = .* and ~.* = ∅";
        NotNot "not-not" "~~r = r";
        Facts "facts" "r = ∅ if no length, or no first or last character, suits all its parts";
    }
}

rules! {
    /// The rules that only make expressions and their automata smaller.
    pub enum Rule "regex-" {
        AllAbsorbs "all-absorbs" ".*·r = r·.* = .* if ε ∈ r";
        AdjacentLoops "adjacent-loops" "r{a,b}·r{c,d} = r{a+c,b+d}";
        NestedLoops "nested-loops" "(r{a,b}){c,d} = r{ac,bd} if c = d or a(c+1) ≤ bc+1";
        UnionClasses "union-classes" "A | B = A∪B";
        UnionLoops "union-loops" "r{a,b}·t | r{c,d}·t = r{a,max(b,d)}·t if a ≤ c ≤ b+1";
        UnionEpsilon "union-epsilon" "ε | r = r if ε ∈ r";
        UnionOpposites "union-opposites" "r | ~(r & s) = .*";
        InterClassLoops "inter-class-loops" "A{a,b} & B{c,d} = (A∩B){max(a,c),min(b,d)}";
        InterOpposites "inter-opposites" "r & ~(r | s) = ∅";
        ClassDifference "class-difference" "A & ~B = A∖B";
        NotLength "not-length" "~.{0,b} = .{b+1,} and ~.{a,} = .{0,a-1}";
        NotContaining "not-containing" "~(.*·A·.*) = (.∖A)*";
        Subsumption "subsumption" "a search that has met r & ~s needs no r & ~(s | t)";
    }
}

rules! {
    /// The ways to find a word of an intersection or complement, or to show that it has none, in
    /// the order of their turns. `Search` alone is complete, and has no switch.
    pub enum Strategy "strategy-" {
        Search "search" "walk the automaton, the states nearest to acceptance first";
        Superstring "superstring" "the required factors do not fit, however they overlap";
        Letters "letters" "a word needs more characters of a class than it may have";
        Inclusion "inclusion" "a complement takes away, by its syntax, all of another conjunct";
        Narrowing "narrowing" "put the conjuncts that may match anywhere in a row";
        Lengths "lengths" "turn large counts among fixed lengths into stars and a set of lengths";
        Composition "composition" "square the relation that a counted body sets between the states of the rest";
        Rounds "rounds" "solve for how often each part is used, where all other conjuncts only bound the length";
        Counters "counters" "count the rounds of large loops along a path through the product of their stars";
        Widening "widening" "there is no word even with the large counts left open";
        Mirror "mirror" "walk the automaton of the mirrored words";
        Refinement "refinement" "solve a few conjuncts, and add one that their word violates";
        Tracking "tracking" "walk the automaton with only those subtracted states that have taken a word away";
    }
}

rules! {
    /// The ways to find a word of one given length, in the order of their turns. `Pumping` alone is
    /// complete, and has no switch.
    pub enum LengthStrategy "strategy-length-" {
        Descent "descent" "walk the automaton depth first, as deep as the length";
        Superstring "superstring" "the required factors do not fit, however they overlap";
        Narrowing "narrowing" "put the conjuncts that may match anywhere in a row";
        Pumping "pumping" "compute all lengths, and build the word along that computation";
        Composition "composition" "square the relation, with lengths, that a counted body sets between states";
        Rounds "rounds" "solve for how often each part of the expression is used";
        Counters "counters" "count the characters, and the rounds of large loops, along a path";
        Lasso "lasso" "pump a cycle among the first states of the automaton";
    }
}

/// The counters and switches of one arena. A strategy counts when it gives the verdict.
#[derive(Default)]
pub(crate) struct Ledgers {
    pub identities: Ledger<Identity>,
    pub rules: Ledger<Rule>,
    pub strategies: Ledger<Strategy>,
    pub length_strategies: Ledger<LengthStrategy>,
}

fn switch<R: Named>(ledger: &mut Ledger<R>, name: &str, on: bool) -> bool {
    R::ALL.iter().find(|row| row.name() == name).map(|&row| ledger.switch(row, on)).is_some()
}

impl Regexes {
    /// The name of every identity, rule and strategy, in a fixed order, with how often it was used.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        let Ledgers { identities, rules, strategies, length_strategies } = &self.ledgers;
        let normalising = identities.counts().chain(rules.counts());
        normalising.chain(strategies.counts()).chain(length_strategies.counts())
    }

    /// Allows or forbids the rule or strategy of this name. False if there is none with a switch.
    pub fn switch(&mut self, name: &str, on: bool) -> bool {
        let Ledgers { rules, strategies, length_strategies, .. } = &mut self.ledgers;
        ![Strategy::Search.name(), LengthStrategy::Pumping.name()].contains(&name)
            && (switch(rules, name, on)
                || switch(strategies, name, on)
                || switch(length_strategies, name, on))
    }

    /// Counts a use of `identity`, whose result is `result`.
    #[inline]
    pub(crate) fn by<T>(&mut self, identity: Identity, result: T) -> T {
        self.ledgers.identities.fire(identity);
        result
    }

    /// Whether `rule` is on, in which case it is counted. So it is the last condition of its use.
    #[inline]
    pub(crate) fn applies(&mut self, rule: Rule) -> bool {
        let on = self.ledgers.rules.is_on(rule);
        if on {
            self.ledgers.rules.fire(rule);
        }
        on
    }
}
