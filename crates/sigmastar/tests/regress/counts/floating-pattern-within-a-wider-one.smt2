; Two letters 60 apart are two small letters 60 apart.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.++ re.all (str.to_re "a") ((_ re.loop 60 60) re.allchar) (str.to_re "b") re.all)))
(assert (not (str.in_re s (re.++ re.all (re.range "a" "z") ((_ re.loop 60 60) re.allchar) (re.range "a" "z") re.all))))
(check-sat)
