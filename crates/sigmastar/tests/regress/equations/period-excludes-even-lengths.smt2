; x·ab = ba·x makes x a word of b(ab)*.
(set-info :status unsat)
(declare-const x String)
(assert (= (str.++ x "ab") (str.++ "ba" x)))
(assert (str.in_re x (re.* ((_ re.loop 2 2) re.allchar))))
(check-sat)
