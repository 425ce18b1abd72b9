; The word needs no more than one "&" a round.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x (re.++ re.all ((_ re.^ 1000000000) (re.inter (re.++ (str.to_re "&") (re.+ re.allchar)) (re.++ re.all (re.range "a" "z")))) (re.diff (re.+ (re.range "0" "9")) (re.++ re.all (str.to_re "0"))))))
(assert (not (str.in_re x (re.++ ((_ re.^ 1000000001) (re.++ re.all (str.to_re "&"))) re.all))))
(check-sat)
