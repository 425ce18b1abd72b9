; Each round holds one "&", and the second regex allows just that many.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x (re.++ re.all ((_ re.^ 1000000000) (re.inter (re.++ (str.to_re "&") (re.+ re.allchar)) (re.++ re.all (re.range "a" "z")))) (re.diff (re.+ (re.range "0" "9")) (re.++ re.all (str.to_re "0"))))))
(assert (str.in_re x (re.++ ((_ re.loop 0 1000000000) (re.++ (re.* (re.diff re.allchar (str.to_re "&"))) (str.to_re "&"))) (re.* (re.diff re.allchar (str.to_re "&"))))))
(check-sat)
