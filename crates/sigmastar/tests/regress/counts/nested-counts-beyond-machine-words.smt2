; Three or four letters a round give every length from 6 on.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 0 18446744073709551617) ((_ re.loop 0 18446744073709551617) ((_ re.loop 3 4) (str.to_re "a"))))))
(assert (= (str.len x) 340282366920938463500268095579187314689))
(check-sat)
