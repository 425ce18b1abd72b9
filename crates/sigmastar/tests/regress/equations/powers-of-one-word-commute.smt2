; Words that commute with "ab" are powers of it, and so commute with each other.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (= (str.++ x "ab") (str.++ "ab" x)))
(assert (= (str.++ y "ab") (str.++ "ab" y)))
(assert (distinct (str.++ x y) (str.++ y x)))
(check-sat)
