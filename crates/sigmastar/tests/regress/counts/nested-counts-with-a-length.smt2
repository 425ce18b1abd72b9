; Three levels of counts reach an exact length.
(set-info :status sat)
(declare-const s String)
(assert (str.in_re s ((_ re.loop 10 50) (re.++ ((_ re.loop 10 20) (re.++ ((_ re.loop 10 20) (re.range "a" "z")) (str.to_re "-"))) (str.to_re ";")))))
(assert (= (str.len s) 12345))
(check-sat)
