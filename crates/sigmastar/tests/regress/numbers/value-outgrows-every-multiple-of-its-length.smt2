; No length meets it, and none from 6 on comes near.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x (re.+ (str.to_re "352"))))
(assert (= (str.to_int x) (+ (* 900 (str.len x)) 11)))
(check-sat)
