; Past its last gap, every length is a sum of 997s and 1009s.
(set-info :status sat)
(declare-const s String)
(assert (str.in_re s (re.* (re.union (re.++ (str.to_re "A") ((_ re.loop 996 996) (re.range "0" "9"))) (re.++ (str.to_re "B") ((_ re.loop 1008 1008) (re.range "0" "9")))))))
(assert (= (str.len s) 1003968))
(check-sat)
