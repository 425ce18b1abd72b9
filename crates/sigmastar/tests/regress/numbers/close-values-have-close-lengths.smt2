; Without leading zeros, one is at most a digit longer.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.+ (re.range "1" "9"))))
(assert (str.in_re y (re.+ (re.range "1" "9"))))
(assert (<= (str.to_int x) (+ (* 3 (str.to_int y)) (str.len y))))
(assert (> (str.len x) (* 2 (str.len y)) 0))
(check-sat)
