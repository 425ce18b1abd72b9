//! All that the solver knows, by name: its rewrite rules and its lemma schemas.
//!
//! In a statement `x y z s t` are strings, `u v w` constant words, `c d` characters, `a b i j n`
//! integers, `k` a constant, `p q` formulas and `R S` languages. `tests/rules.rs` tests each row.
//!
//! Invariant: a rewrite is an identity and a lemma is a valid clause, under every assignment and
//! with the values that `semantics` gives the core functions.

use sigmastar_base::{Ledger, Named, rules};

use crate::expr::Id;

rules! {
    /// The rules of `rewrite`, `translate` and `procedures::regular`.
    pub enum Rewrite "rewrite-" {
        Evaluate "evaluate" "a function of constants is its value";

        And "and" "a conjunction is flat, sorted and without units; with false, or p and ¬p, it is false";
        Iff "iff" "(p ⇔ p) = true, (p ⇔ true) = p, (¬p ⇔ q) = ¬(p ⇔ q)";
        Ite "ite" "ite(true, a, b) = ite(¬true, b, a) = ite(p, a, a) = a";
        IteNested "ite-nested" "ite(p, ite(p, a, _), ite(p, _, b)) = ite(p, a, b)";
        IteConnective "ite-connective" "ite(p, q, false) = p ∧ q, and likewise for any constant branch";

        Comparison "comparison" "a comparison has coprime coefficients, the first of them positive";
        CompareInterval "compare-interval" "the intervals of its atoms decide a comparison, or one side of an equation";
        CompareIte "compare-ite" "(ite(p, k, b) ≤ 0) = ite(p, k ≤ 0, b ≤ 0), and likewise for =";
        ProductLinear "product-linear" "a product with a constant is a sum";
        ProductMonomial "product-monomial" "a product of monomials is a constant times a product of ascending atoms";
        DivSign "div-sign" "a div -k = -(a div k), and the core's a div 0 = 0";
        DivExact "div-exact" "(k·a + k') div k = a + k' div k";

        Concat "concat" "a concatenation is flat, without empty parts, and with adjacent words joined";
        LenConcat "len-concat" "|x·y| = |x| + |y|";
        LenIte "len-ite" "|ite(p, x, y)| = ite(p, |x|, |y|)";
        LenSubstr "len-substr" "|substr(x, i, n)| = ite(0 ≤ i < |x| ∧ 0 < n, min(n, |x| - i), 0)";
        LenCut "len-cut" "|prefix(x, n)| = |suffix(x, n)| = n, if n is never negative";
        LenMap "len-map" "|lower(x)| = |upper(x)| = |rev(x)| = |x|";
        LenFromCode "len-from-code" "|from_code(n)| = ite(n is a character, 1, 0)";

        EqualSame "equal-same" "(x = x) = true";
        EqualCancel "equal-cancel" "(x·y = x·z) = (y = z), (c·y = d·z) = false, and mirrored";
        EqualEmpty "equal-empty" "(x = ε) = (|x| ≤ 0)";
        EqualLengths "equal-lengths" "(x = y) = false, if one is always longer";
        EqualIte "equal-ite" "(ite(p, u, y) = w) = ite(p, u = w, y = w)";
        EqualFromInt "equal-from-int" "(from_int(n) = w) = (w is canonical ∧ n = to_int(w)), for w ≠ ε";
        EqualFromCode "equal-from-code" "(from_code(n) = c) = (n = to_code(c))";
        EqualConjugate "equal-conjugate" "(w·x = x·v) = (x ∈ r*·u), where r is the root of w = u·t and v = t·u";

        ContainsPart "contains-part" "contains(x·y·z, y) = true";
        ContainsSlice "contains-slice" "contains(x, substr(x, i, n)) = true, and likewise for before and after";
        ContainsChar "contains-char" "contains(x·y, c) = contains(x, c) ∨ contains(y, c)";
        ContainsWhole "contains-whole" "contains(x, y) = (x = y), if y is never shorter";
        ContainsFactor "contains-factor" "contains(w, x) = (x ∈ factors of w)";
        AffixCancel "affix-cancel" "prefixof(x·y, x·z) = prefixof(y, z), prefixof(c·y, d·z) = false, and mirrored";
        AffixWord "affix-word" "prefixof(w, x) = (x ∈ w·Σ*), and mirrored";
        AffixOfWord "affix-of-word" "prefixof(x, w) = (x ∈ prefixes of w), and mirrored";
        AffixPeriod "affix-period" "prefixof(x, w·x·y) = (x ∈ prefixes of w·w·w…), and mirrored";
        AffixWindow "affix-window" "prefixof(x, y) = (x = substr(y, 0, |x|)), and mirrored";
        LessCancel "less-cancel" "(x·y < x·z) = (y < z), (c·y < d·z) = (c < d)";
        LessWord "less-word" "(x < w) = (x ∈ words below w), (w < x) = (x ∉ words up to w)";

        SubstrEmpty "substr-empty" "substr(x, i, n) = ε, if always n ≤ 0, i < 0 or |x| ≤ i";
        SubstrToEnd "substr-to-end" "substr(x, i, n) = substr(x, i, |x| - i), if it always reaches the end; x, if also i = 0";
        SubstrSplit "substr-split" "substr(x, 0, |before(x, y)|) = before(x, y), and likewise for after";
        SubstrConcat "substr-concat" "a window skips the parts outside it, and takes a first part inside it";
        SubstrSubstr "substr-substr" "substr(substr(x, i, n), j, m) = substr(x, i + j, min(m, n - j)), for natural i, j";
        SplitAtStart "split-at-start" "before(y·z, y) = ε, after(y·z, y) = z";
        SplitInWord "split-in-word" "before(u·w·v·z, w) = u, after(u·w·v·z, w) = v·z, at the first w";
        SplitAbsent "split-absent" "before(x, y) = x, after(x, y) = ε, if x is empty or never contains y";

        ReplaceNullable "replace-nullable" "replace(x, R, y) = y·x, if R has the empty word";
        ReplaceNothing "replace-nothing" "replace(x, ∅, y) = replace_all(x, ε, y) = x, replace_all(ε, R, y) = ε";
        ReplaceChars "replace-chars" "replace_all(x·y, R, z) = replace_all(x, R, z)·replace_all(y, R, z), for single characters";
        ReplaceSame "replace-same" "replace(x, y, y) = x";
        ReplaceSplit "replace-split" "replace(x, y, z) = ite(contains(x, y), before(x, y)·z·after(x, y), x)";

        MapConcat "map-concat" "lower(x·y) = lower(x)·lower(y), likewise for upper, and rev(x·y) = rev(y)·rev(x)";
        MapTwice "map-twice" "rev(rev(x)) = x, lower(upper(x)) = lower(x), rev(lower(x)) = lower(rev(x)), and likewise for upper";
        ReverseShort "reverse-short" "rev(x) = x, if always |x| ≤ 1";
        Mirror "mirror" "(rev(x) = y) = (x = rev(y)), if that has fewer reversals, and likewise for contains";
        SubstrMap "substr-map" "substr(lower(x), i, n) = lower(substr(x, i, n)), at(rev(x), i) = at(x, |x| - 1 - i)";
        CodeMap "code-map" "to_code(lower(x)) = to_code(x) + ite(it is a capital, 32, 0), to_code(rev(x)) = to_code(x)";
        MemberReverse "member-reverse" "(rev(x) ∈ R) = (x ∈ the mirror image of R)";

        CodeName "code-name" "to_code(x·y) = to_code(name(x·y))";
        CodeFromCode "code-from-code" "to_code(from_code(n)) = ite(n is a character, n, -1)";
        ValueFromInt "value-from-int" "to_int(from_int(n)) = ite(n ≥ 0, n, -1)";
        ValueZeros "value-zeros" "to_int(0·x) = ite(x = ε, 0, to_int(x))";

        MemberTrivial "member-trivial" "(x ∈ ∅) = false, (x ∈ Σ*) = true";
        MemberWord "member-word" "(x ∈ to_re(y)) = (x = y)";
        MemberCounted "member-counted" "(x·y ∈ C{i,j}) = (x ∈ C* ∧ y ∈ C* ∧ i ≤ |x·y| ≤ j), for a class C";
        MemberBoolean "member-boolean" "membership distributes over union, intersection, complement and ite";
        MemberRange "member-range" "(x ∈ range(y, z)) = (0 ≤ to_code(y) ≤ to_code(x) ≤ to_code(z))";
        MemberRounds "member-rounds" "(x ∈ R{i,j}) = (x ∈ R* ∧ i·w ≤ |x| ≤ j·w), for terms i and j, if all words of R have length w > 0";
        MemberPattern "member-pattern" "(x ∈ Σ*·to_re(y)·Σ*) = contains(x, y), and likewise for a prefix, a suffix or all";
        SameLanguage "same-language" "(R = R) = true";

        HugeCount "huge-count" "R{k·q + r} = R{k}{q}·R{r}, for a count beyond the regex engine's";
        DistinctSpread "distinct-spread" "of n distinct integers, two lie n - 1 apart";

        RegularFormula "regular-formula" "a formula over memberships of x is one membership of x";
        RegularBound "regular-bound" "a constant bound on the length, code or value of t is a membership of t";
        RegularConcat "regular-concat" "(u·t·v ∈ R) = (t ∈ u⁻¹·R·v⁻¹)";
        RegularSubstr "regular-substr" "a membership of a window with constant margins is one of the whole";
        RegularSplit "regular-split" "a membership of before(t, w) or after(t, w) is one of t";
        RegularReplace "regular-replace" "(replace(t, S, w) ∈ R) = (t ∈ the pre-image of R), and likewise for a change of case";
    }
}

impl Rewrite {
    /// Whether it may be switched off. The others make the normal form that the search relies on.
    pub fn is_optional(self) -> bool {
        use Rewrite::*;
        !matches!(
            self,
            Evaluate
                | And
                | Iff
                | Ite
                | Comparison
                | ProductLinear
                | ProductMonomial
                | DivSign
                | Concat
                | LenConcat
                | LenIte
                | LenSubstr
                | LenMap
                | LenFromCode
                | EqualSame
                | AffixWindow
                | CodeName
                | HugeCount
        )
    }
}

rules! {
    /// The lemmas of `preprocess`, `axioms` and `procedures`.
    pub enum Schema "lemma-" {
        Substitution "substitution" "an asserted fact holds with definitions substituted and asserted atoms true";
        CommonCases "common-cases" "what holds in every case of a disjunction or an ite holds";
        Characters "characters" "a string of bounded length is a row of codes, and a table is a function of a code in linear pieces";

        Interval "interval" "lengths, counts and squares are natural, values are at least -1, codes are characters or -1";
        DefineName "define-name" "name(x) = x";
        DefineIte "define-ite" "p → ite(p, x, y) = x, ¬p → ite(p, x, y) = y";
        DefineSubstr "define-substr" "t = substr(x, i, n) ≠ ε → x = prefix(x, i)·t·suffix(x, |x| - i - |t|) ∧ |prefix(x, i)| = i";
        DefineSplit "define-split" "contains(x, y) → x = before·y·after at the first y; otherwise before = x, after = ε";
        DefineReplace "define-replace" "replace(x, y, z) = ite(contains(x, y), before(x, y)·z·after(x, y), x)";
        DefineLastIndex "define-last-index" "contains(x, y) → y stands at last_index(x, y) and nowhere later; otherwise that is -1";
        DefineFirstMatch "define-first-match" "a match starts at first_match(x, R), and none lies before it; without one that is -1";
        DefineFromCode "define-from-code" "from_code(n) ≠ ε → to_code(from_code(n)) = n";
        DefineFromInt "define-from-int" "n ≥ 0 → from_int(n) is canonical and has the value n; otherwise it is ε";
        DefineCode "define-code" "to_code(x) ≥ 0 ⇔ |x| = 1";
        DefineValue "define-value" "to_int(x) ≥ 0 ⇔ x is a numeral";
        DefineProduct "define-product" "a product of sums is the sum of the products of their terms";
        DefineDiv "define-div" "b ≠ 0 → 0 ≤ a - b·(a div b) < |b|";

        EqualLengths "equal-lengths" "x = y → |x| = |y|";
        ContainsLengths "contains-lengths" "contains(x, y) → |y| ≤ |x|, ¬contains(x, y) → |y| ≥ 1";
        MemberLengths "member-lengths" "x ∈ R → |x| lies between the least and greatest length of R";
        RoundsLengths "rounds-lengths" "x ∈ R{i,j} → 0 ≤ j ∧ i ≤ j ∧ i·min(R) ≤ |x| ≤ j·max(R), for terms i and j";
        ReplaceLengths "replace-lengths" "each match takes its characters from the input, and gives the substitute to the output";
        LessRanks "less-ranks" "x < y ⇔ rank(x) < rank(y)";
        Ranks "ranks" "x = y ⇔ rank(x) = rank(y), an ite has the rank of its branch, and prefixes and words rank as they sort";
        OrderRoom "order-room" "along a chain of comparisons, the least words of finite languages do not run out";
        ProductSigns "product-signs" "a ≥ 0 ∧ b ≥ 0 → a·b ≥ 0, for sums a and b, with the product in normal form";
        ProductOrder "product-order" "k ≤ a ≤ i ∧ b ≤ j ∧ k' ≤ j → i·j - a·b ≥ k'·(i - a) + k·(j - b), for natural k and k'";
        ProductDivisors "product-divisors" "a·b = k ≠ 0 → a does not lie between two neighbouring divisors of k, or beyond all";
        ProductResidue "product-residue" "a mod k = k' → a·b = k·(a div k)·b + k'·b";

        ContainsFirst "contains-first" "contains(x, w) → x = before·w·after at the first w";
        ContainsSomewhere "contains-somewhere" "contains(x, y) → x = piece·y·piece";
        LessMismatch "less-mismatch" "x < y → they agree before their mismatch, where x has the smaller code";
        LessTotal "less-total" "¬(x < y) → x = y ∨ y < x";
        MemberPieces "member-pieces" "x ∈ R·S → x = piece·piece, the one in R and the other in S";
        DistinctMismatch "distinct-mismatch" "x ≠ y → their lengths differ, or their codes at their mismatch";
        DistinctCases "distinct-cases" "x ≠ y → x ≠ w ∨ y ≠ w";
        UnfoldWord "unfold-word" "replace_all(x, y, z) = before·z·replace_all(after, y, z), if x contains y ≠ ε";
        UnfoldRegex "unfold-regex" "no match is left, or a shortest one starts the input, or its first character stays";
        UnfoldLoop "unfold-loop" "x ∈ R{i,j} → x = ε, or x = piece·piece with a non-empty round of R at its start, or its end";
        UnfoldReverse "unfold-reverse" "|x| ≥ 2 → rev(x) = last·rev(middle)·first";
        PowerLengths "power-lengths" "x ∈ R → |x| lies within what the unknowns in R allow, and x ∈ y* → |y| divides |x|";
        OutputChange "output-change" "without a match replace_all(x, y, z) = x; with one it contains z, and |z| - |y| says how the length moves";
        OutputFactor "output-factor" "a factor of replace_all(x, y, z) is one of x without y, or of z, or meets an end of z";
        OutputKeeps "output-keeps" "a character of x is one of y or of replace_all(x, y, z)";
        OutputLetters "output-letters" "a replacement, a reversal or a regex over unknowns brings only the characters that it is given";

        Congruence "congruence" "equal arguments give equal results";
        Regular "regular" "these equations and memberships clash, whatever the lengths are";
        Lengths "lengths" "under these literals, some length or code is one that its language has";
        Alignment "alignment" "these literals clash under all lengths that align them in this way";
        Digits "digits" "these literals clash with the one numeral of this value and length";
        Position "position" "equations carry two different characters to one position";
        Unrolled "unrolled" "no characters at the start and the end of each string satisfy these facts";
        Pigeonhole "pigeonhole" "pairwise different strings need as many words as there are strings";
        Superstring "superstring" "a string is as long as its factors are when they overlap most";
        WindowLetters "window-letters" "a string has room for the letters of all windows into it";
        Occurrence "occurrence" "equations carry y to position i of x → contains(x, y) ∧ |before(x, y)| ≤ i";
        Inclusion "inclusion" "with each unknown as one more letter, the languages of the parts of x lie within R → x ∈ R";
        SamePower "same-power" "x, y ∈ z* ∧ |x| = |y| → x = y";
        Nielsen "nielsen" "every sequence of Nielsen transformations ends in a clash";
        Transduction "transduction" "no run of the replacements side by side satisfies these literals and bounds";
        SameOutput "same-output" "two routes of replacements from the same strings always give the same word";
        Period "period" "x·y = w·x·z → x is a prefix of w·w·w…, and mirrored";
        CountEqual "count-equal" "equal words have equal letter counts";
        CountMember "count-member" "x ∈ R → each letter count of x lies within the bounds of R";
        CountFlow "count-flow" "x ∈ R → the letter counts of x follow from how often each part of R is used";
        CountReplace "count-replace" "each match takes the letters of the pattern, and brings those of the substitute";
        CountLength "count-length" "the letter counts of x add up to at most |x|";
        Numerals "numerals" "no numerals of these languages have values and lengths within these bounds";
        DigitBound "digit-bound" "a constant bound on to_int(x) is a membership of x";
        Magnitude "magnitude" "without a leading zero, to_int(x) lies above each tangent of base^(|x| - 1)";
        SameNumeral "same-numeral" "equal values are written in one way, but for leading zeros";
        NumeralOrder "numeral-order" "numerals of one length sort as their values do";
        Instance "instance" "where its parameters have these values, a function is the one with those constants";
        AvoidInstance "avoid-instance" "¬contains(x, y) → substr(x, i, |y|) ≠ y";
        MatchInstance "match-instance" "substr(x, k, |x|) ∈ R·Σ* → first_match(x, R) ≤ k";
        ReplaceInstance "replace-instance" "x = w → replace(x, R, v) is what the transducer makes of w";
    }
}

/// The coarser counters that statistics give beside those of single schemas.
pub const FAMILIES: [(&str, &[Schema]); 11] = {
    use Schema::*;
    [
        ("lemmas-regular", &[Regular, Pigeonhole]),
        ("lemmas-lengths", &[Lengths, Alignment, Digits, Superstring]),
        ("lemmas-position", &[Position]),
        ("lemmas-nielsen", &[Nielsen]),
        ("lemmas-period", &[Period]),
        (
            "lemmas-letter-count",
            &[CountEqual, CountMember, CountFlow, CountReplace, CountLength, WindowLetters],
        ),
        ("lemmas-numerals", &[Numerals]),
        ("lemmas-magnitude", &[DigitBound, Magnitude]),
        ("lemmas-same-numeral", &[SameNumeral, NumeralOrder]),
        ("lemmas-expansion", &[DistinctMismatch, DistinctCases, UnfoldWord, UnfoldRegex]),
        ("lemmas-instance", &[Instance, AvoidInstance, ReplaceInstance]),
    ]
};

impl Schema {
    /// Whether it may be switched off. The others say what the core functions mean, or keep a
    /// proposal from coming back.
    pub fn is_optional(self) -> bool {
        use Schema::*;
        !(self.is_between(Interval, EqualLengths)
            || self.is_between(ContainsSomewhere, DistinctMismatch)
            || self.is_between(Regular, Digits)
            || self.is_between(Instance, ReplaceInstance))
    }

    /// Whether a procedure's lemma brings new string atoms, which the procedures must see when
    /// they are what makes the clause true. The others only prune.
    pub fn is_constraint(self) -> bool {
        use Schema::*;
        self.is_between(SameOutput, Period)
            || self.is_between(DistinctMismatch, Congruence)
            || self.is_between(DigitBound, ReplaceInstance)
    }

    fn is_between(self, first: Schema, last: Schema) -> bool {
        (first..=last).contains(&self)
    }
}

/// One use of a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// `from` is an application as it was asked for, which no rule has seen.
    Rewrite { rule: Rewrite, from: Id, to: Id },
    /// Where all premises hold, one of the conclusions does.
    Lemma { schema: Schema, premises: Vec<Id>, conclusions: Vec<Id> },
}

/// The counters and switches of all rules. They outlive a query.
#[derive(Default)]
pub struct Rules {
    pub rewrites: Ledger<Rewrite>,
    pub lemmas: Ledger<Schema>,
}

impl Rules {
    /// The name and statement of every rule, and whether it is optional.
    pub fn table() -> impl Iterator<Item = (&'static str, &'static str, bool)> {
        let rewrites = Rewrite::ALL.iter().map(|r| (r.name(), r.statement(), r.is_optional()));
        rewrites.chain(Schema::ALL.iter().map(|s| (s.name(), s.statement(), s.is_optional())))
    }

    /// Switches off the rule called `name`. False if no optional rule has that name.
    pub fn switch_off(&mut self, name: &str) -> bool {
        let rewrite = Rewrite::ALL.iter().find(|rule| rule.name() == name && rule.is_optional());
        let schema = Schema::ALL.iter().find(|rule| rule.name() == name && rule.is_optional());
        rewrite.inspect(|&&rule| self.rewrites.switch(rule, false));
        schema.inspect(|&&rule| self.lemmas.switch(rule, false));
        rewrite.is_some() || schema.is_some()
    }
}
