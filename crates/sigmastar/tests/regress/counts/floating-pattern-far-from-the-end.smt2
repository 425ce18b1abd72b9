; An a is a small letter, however far from the end.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.++ re.all (str.to_re "a") ((_ re.loop 100000 100000) re.allchar))))
(assert (not (str.in_re s (re.++ re.all (re.range "a" "z") ((_ re.loop 100000 100000) re.allchar)))))
(check-sat)
