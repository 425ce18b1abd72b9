; Neither replacement writes what the other reads.
(set-info :status unsat)
(declare-const s String)
(assert (distinct (str.replace_all (str.replace_all s "a" "x") "b" "y") (str.replace_all (str.replace_all s "b" "y") "a" "x")))
(check-sat)
