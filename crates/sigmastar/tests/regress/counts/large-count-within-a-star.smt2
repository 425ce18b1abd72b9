; A count of 100,000 adds no word to the star.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s ((_ re.loop 1 100000) (re.union (re.range "a" "z") (re.++ (str.to_re "%") (re.range "0" "9") (re.range "0" "9"))))))
(assert (not (str.in_re s (re.* (re.union (re.range "a" "z") (re.range "0" "9") (str.to_re "%"))))))
(check-sat)
