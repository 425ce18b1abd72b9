; x has twice as many a's as b's, and z half as many.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (= (str.++ x y) (str.++ y z)))
(assert (str.in_re x (re.+ (str.to_re "aab"))))
(assert (str.in_re z (re.+ (str.to_re "abb"))))
(check-sat)
