; 211*223-211-223 is no sum of 211s and 223s.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.* (re.union (re.++ (str.to_re "A") ((_ re.loop 210 210) (re.range "0" "9"))) (re.++ (str.to_re "B") ((_ re.loop 222 222) (re.range "0" "9")))))))
(assert (= (str.len s) 46619))
(check-sat)
