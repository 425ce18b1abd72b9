; One of two neighbours is even.
(set-info :status unsat)
(declare-const n Int)
(assert (= (mod (* n (+ n 1)) 2) 1))
(check-sat)
