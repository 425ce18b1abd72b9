; Numerals of one width that do not sort as text do not sort as numbers.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (= (str.len x) (str.len y)))
(assert (str.<= y x))
(assert (< (- 1) (str.to_int x) (str.to_int y)))
(check-sat)
