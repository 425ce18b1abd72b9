; A disequation must hold at the lengths that the numerals choose, not only at those first proposed.
(set-info :status sat)
(declare-const x String)
(declare-const z String)
(assert (not (= z x)))
(assert (not (str.prefixof "0" (str.from_int (str.len z)))))
(check-sat)
