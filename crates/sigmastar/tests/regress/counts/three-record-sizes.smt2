; 4300 is no sum of 600s, 900s and 2000s.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.* (re.union ((_ re.loop 600 600) (str.to_re "a")) ((_ re.loop 900 900) (str.to_re "b")) ((_ re.loop 2000 2000) (str.to_re "c"))))))
(assert (= (str.len s) 4300))
(check-sat)
