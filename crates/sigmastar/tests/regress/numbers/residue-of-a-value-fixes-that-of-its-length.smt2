; 7 divides a run of ones only if 6 divides its length.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x (re.+ (str.to_re "1"))))
(assert (= (mod (str.to_int x) 7) 0))
(assert (= (mod (str.len x) 3) 1))
(check-sat)
