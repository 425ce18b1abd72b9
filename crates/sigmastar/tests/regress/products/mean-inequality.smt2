; A sum of three squares is natural.
(set-info :status unsat)
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(assert (< (+ (* a a) (* b b) (* c c)) (+ (* a b) (* b c) (* a c))))
(check-sat)
