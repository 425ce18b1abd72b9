; A body of varying width, repeated 15000 times. Each repetition holds a "&", and the second regex allows one too few.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x (re.++ (re.++ (re.* re.allchar) (re.++ (str.to_re "&") (re.+ (re.range "0" "9")) (str.to_re "="))) ((_ re.loop 15000 15000) (re.++ (str.to_re "&") (str.to_re "=") (re.+ re.allchar))) (str.to_re "::"))))
(assert (str.in_re x (re.++ ((_ re.loop 0 14999) (re.++ (re.* (re.inter re.allchar (re.comp (str.to_re "&")))) (str.to_re "&"))) (re.* (re.inter re.allchar (re.comp (str.to_re "&")))))))
(check-sat)
