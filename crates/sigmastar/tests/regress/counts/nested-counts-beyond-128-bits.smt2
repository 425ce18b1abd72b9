; No word is longer than four times the product of the counts.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 0 10000000000000000000000000000000000000000) ((_ re.loop 0 10000000000000000000000000000000000000000) ((_ re.loop 3 4) (str.to_re "a"))))))
(assert (> (str.len x) 400000000000000000000000000000000000000000000000000000000000000000000000000000000))
(check-sat)
