; One side has an a more, whatever the variables are.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (= (str.++ x y z "a") (str.++ z "b" y x)))
(check-sat)
