; The value is at least 525000, so x has over a million digits, and then a far larger value.
(set-logic ALL)
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.++ (str.to_re "525") (re.* (str.to_re "0")) ((_ re.loop 3 6) (re.range "0" "5")))))
(assert (= (- (* 5 (str.to_int x)) (str.len x)) 1275999))
(assert (str.in_re (str.from_int (+ (str.len x) (str.to_int y))) (re.+ (re.union (str.to_re "25") (str.to_re "051")))))
(check-sat)
