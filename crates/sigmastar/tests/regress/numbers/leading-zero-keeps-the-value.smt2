; A zero in front changes nothing.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.+ (re.range "0" "9"))))
(assert (distinct (str.to_int (str.++ "0" s)) (str.to_int s)))
(check-sat)
