; No sum of two squares leaves 3 modulo 4.
(set-info :status unsat)
(declare-const a Int)
(declare-const b Int)
(assert (= (+ (* a a) (* b b)) 1000003))
(check-sat)
