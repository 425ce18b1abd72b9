; A doubled word has an even length.
(set-info :status unsat)
(declare-const x String)
(assert (str.in_re (str.++ x x) (re.++ (re.* (str.to_re "ab")) (str.to_re "a"))))
(check-sat)
