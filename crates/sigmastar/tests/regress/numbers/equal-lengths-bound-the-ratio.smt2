; A numeral that starts with 1 is less than twice one as long.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.++ (str.to_re "1") (re.* (re.range "0" "9")))))
(assert (str.in_re y (re.++ (re.range "1" "9") (re.* (re.range "0" "9")))))
(assert (= (str.len x) (str.len y)))
(assert (> (str.to_int x) (* 2 (str.to_int y))))
(check-sat)
