; A single character is replaced part by part.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (distinct (str.replace_all (str.++ x y) "a" "bb") (str.++ (str.replace_all x "a" "bb") (str.replace_all y "a" "bb"))))
(check-sat)
