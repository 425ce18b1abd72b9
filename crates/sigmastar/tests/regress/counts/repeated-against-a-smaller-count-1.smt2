; A body of varying width, repeated 100000 times. Each repetition holds a ",", and the second regex allows one too few.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x (re.++ (re.++ (re.* re.allchar) (re.++ (re.+ (re.range "a" "z")) (re.* (re.union (str.to_re " ") (str.to_re "\u{9}"))))) ((_ re.loop 100000 100000) (re.inter (re.++ (str.to_re ",") (re.++ (re.+ re.allchar) (re.+ (re.range "a" "z"))) (re.+ re.allchar)) (re.+ re.allchar) (re.++ (re.* re.allchar) (re.+ re.allchar)))) (re.++ (re.+ (re.range "0" "9")) (re.+ (re.range "0" "9"))))))
(assert (str.in_re x (re.++ ((_ re.loop 0 99999) (re.++ (re.* (re.inter re.allchar (re.comp (str.to_re ",")))) (str.to_re ","))) (re.* (re.inter re.allchar (re.comp (str.to_re ",")))))))
(check-sat)
