; xy = yz gives x and z the same letters.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (= (str.++ x y) (str.++ y z)))
(assert (str.in_re x (re.++ (re.* (re.range "a" "z")) (str.to_re ",") (re.* (re.range "a" "z")))))
(assert (str.in_re z (re.* (re.range "a" "z"))))
(check-sat)
