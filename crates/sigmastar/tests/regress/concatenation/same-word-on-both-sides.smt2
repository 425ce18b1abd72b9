; The same position of one word cannot be both a and b.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re (str.++ x "#" x) (re.++ (re.* (re.range "a" "b")) (str.to_re "a") ((_ re.loop 12 12) (re.range "a" "b")) (str.to_re "#") (re.* (re.range "a" "b")) (str.to_re "b") ((_ re.loop 12 12) (re.range "a" "b")))))
(check-sat)
