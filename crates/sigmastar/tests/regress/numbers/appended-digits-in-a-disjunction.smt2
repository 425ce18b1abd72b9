; Decimal notation, with other constants and the sides exchanged.
(set-info :status unsat)
(declare-const n Int)
(assert (> n 0))
(assert (or (distinct (str.++ (str.from_int n) "07") (str.from_int (+ (* 100 n) 7))) (< n 0)))
(check-sat)
