; The order is transitive and strict.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (str.< x y))
(assert (str.< y z))
(assert (str.<= z x))
(check-sat)
