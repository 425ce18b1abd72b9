; 5,000 rounds reach this length.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 0 1000000) ((_ re.loop 100000 100001) (str.to_re "a")))))
(assert (= (str.len x) 500004321))
(check-sat)
