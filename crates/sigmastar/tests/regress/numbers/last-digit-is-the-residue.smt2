; The last digit of a number is its residue modulo 10.
(set-info :status unsat)
(declare-const n Int)
(assert (>= n 0))
(assert (distinct (str.to_int (str.at (str.from_int n) (- (str.len (str.from_int n)) 1))) (mod n 10)))
(check-sat)
