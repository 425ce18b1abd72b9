; The second pass finds nothing.
(set-info :status unsat)
(declare-const s String)
(assert (distinct (str.replace_all (str.replace_all s "a" "b") "a" "b") (str.replace_all s "a" "b")))
(check-sat)
