; The characters of a string cannot all differ.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s ((_ re.loop 17 17) (re.range "a" "p"))))
(assert (distinct (str.at s 0) (str.at s 1) (str.at s 2) (str.at s 3) (str.at s 4) (str.at s 5) (str.at s 6) (str.at s 7) (str.at s 8) (str.at s 9) (str.at s 10) (str.at s 11) (str.at s 12) (str.at s 13) (str.at s 14) (str.at s 15) (str.at s 16)))
(check-sat)
