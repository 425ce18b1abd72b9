; Only longer words are left.
(set-info :status unsat)
(declare-const x String)
(assert (not (str.in_re x ((_ re.loop 0 18446744073709551617) re.allchar))))
(assert (<= (str.len x) 18446744073709551617))
(check-sat)
