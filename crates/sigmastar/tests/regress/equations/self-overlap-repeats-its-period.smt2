; x overlaps itself after "ab", so it is a prefix of "ababab..." and holds no "bb".
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (= (str.++ "ab" x y) (str.++ x z)))
(assert (str.contains x "bb"))
(assert (> (str.len y) (str.len x)))
(check-sat)
