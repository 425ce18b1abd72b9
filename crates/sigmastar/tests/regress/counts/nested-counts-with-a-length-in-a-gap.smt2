; 5,000 rounds are too short, and 5,001 too long.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 0 1000000) ((_ re.loop 100000 100001) (str.to_re "a")))))
(assert (= (str.len x) 500005001))
(check-sat)
