; At one length, the two orders agree.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x ((_ re.loop 8 8) (re.range "0" "9"))))
(assert (str.in_re y ((_ re.loop 8 8) (re.range "0" "9"))))
(assert (< (str.to_int x) (str.to_int y)))
(assert (str.< y x))
(check-sat)
