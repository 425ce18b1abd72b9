; The language has one word of each length.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.* (str.to_re "abc"))))
(assert (str.in_re y (re.* (str.to_re "abc"))))
(assert (= (str.len x) (str.len y)))
(assert (distinct x y))
(check-sat)
