; A body of varying width, repeated 5000 times. Each repetition holds a ";", and the second regex allows one too few.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x (re.++ (re.++ (re.* re.allchar) (re.++ (re.+ re.allchar) (str.to_re "<a") (str.to_re "-"))) ((_ re.loop 5000 5000) (re.++ (str.to_re ";") (re.+ (re.range "a" "z")) (re.+ re.allchar))) (re.inter (re.++ (re.++ (re.+ re.allchar) (str.to_re "-")) (re.+ re.allchar)) (re.comp (re.++ (re.* re.allchar) (str.to_re "z")))))))
(assert (str.in_re x (re.++ ((_ re.loop 0 4999) (re.++ (re.* (re.inter re.allchar (re.comp (str.to_re ";")))) (str.to_re ";"))) (re.* (re.inter re.allchar (re.comp (str.to_re ";")))))))
(check-sat)
