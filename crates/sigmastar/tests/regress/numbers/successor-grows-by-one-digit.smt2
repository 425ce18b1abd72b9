; Adding one adds at most one digit.
(set-info :status unsat)
(declare-const n Int)
(assert (>= n 0))
(assert (> (str.len (str.from_int (+ n 1))) (+ 1 (str.len (str.from_int n)))))
(check-sat)
