//! The lemmas of the other theories, by name. `tests/theories/lemmas.rs` has a case for each.
//!
//! In a statement `a b` are arrays, `x y` trees, `i j` indices, `C` a constructor and `q` a quantifier.
//!
//! Invariant: a lemma is valid, except that a fresh variable in it stands for a witness.

use sigmastar_base::rules;

rules! {
    /// None has a rule in the kernel of certificates.
    pub enum Schema "theory-" {
        Congruence "congruence" "equal arguments give equal results";
        Unfold "unfold" "a call of a recursive function is its body";

        ReadWritten "read-written" "store(a, i, v)[i] = v";
        ReadOverWrite "read-over-write" "i = j ∨ store(a, i, v)[j] = a[j]";
        ReadConstant "read-constant" "const(v)[j] = v";
        Extensionality "extensionality" "a = b, or they differ at some index";
        Element "element" "a[j] is less than a in the order of all trees, if it may hold an array of that sort";
        Unwritten "unwritten" "an index differs from all that are written, if the sort has more";

        Constructor "constructor" "C(y, …) has that constructor and those fields, and is greater than each in an order of all trees";
        SomeConstructor "some-constructor" "x has one of the constructors of its sort";
        Expand "expand" "x has the constructor C → x = C(the fields of x)";

        BitRange "bit-range" "a vector of n bits is a number from 0 to 2^n - 1";
        Bits "bits" "a number of n bits is the sum of its bits times their powers of 2";
        NoWrap "no-wrap" "0 ≤ i < 2^n → i mod 2^n = i";

        Witness "witness" "∃x. p(x) → p(w), and ¬∀x. p(x) → ¬p(w)";
        Instance "instance" "∀x. p(x) → p(t), and ¬∃x. p(x) → ¬p(t)";
        Positions "positions" "(∀i. m ≤ i ≤ n → s[i..] ∉ R) → s[m..n + w] ∉ Σ* (R ∩ Σ^w Σ*), if R looks at w letters and 0 ≤ m";
        Difference "difference" "one of two strings is a prefix of the other, or they differ at a position within both";
    }
}
