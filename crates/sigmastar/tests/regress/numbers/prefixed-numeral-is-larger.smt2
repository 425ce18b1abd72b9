; A 6 in front at least triples a numeral of any length.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (= y (str.++ "6" x)))
(assert (>= (str.to_int x) 0))
(assert (<= (str.to_int y) (* 3 (str.to_int x))))
(check-sat)
