; The one word of the first regex is one character too long for the second.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 18446744073709551617 18446744073709551617) (str.to_re "ab"))))
(assert (str.in_re x ((_ re.loop 0 36893488147419103233) (re.range "a" "z"))))
(check-sat)
