; The quoted input cannot end the literal.
(set-info :status unsat)
(declare-const s String)
(declare-const t String)
(assert (= t (str.++ "name='" (str.replace_all s "'" "''") "'")))
(assert (not (str.in_re t (re.++ (str.to_re "name='") (re.* (re.union (re.diff re.allchar (str.to_re "'")) (str.to_re "''"))) (str.to_re "'")))))
(check-sat)
