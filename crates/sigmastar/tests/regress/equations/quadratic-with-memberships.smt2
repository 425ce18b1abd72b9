; Every solution of the equation violates one of the memberships.
(set-info :status unsat)
(declare-const u String)
(declare-const x String)
(declare-const y String)
(assert (= (str.++ y y "bb") (str.++ "bb" u x x u)))
(assert (str.in_re y (re.+ (re.++ (re.comp re.allchar) (re.+ (str.to_re "a"))))))
(assert (str.in_re x (re.++ (str.to_re "b") (re.* (str.to_re "a")))))
(check-sat)
