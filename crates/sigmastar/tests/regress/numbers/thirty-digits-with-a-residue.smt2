; A numeral of 30 digits, without 0, that is 1 modulo 97.
(set-info :status sat)
(declare-const s String)
(assert (str.in_re s (re.++ (str.to_re "9") ((_ re.loop 29 29) (re.range "0" "9")))))
(assert (= (mod (str.to_int s) 97) 1))
(assert (not (str.contains s "0")))
(check-sat)
