; As many a's as b's make an even length.
(set-info :status unsat)
(declare-const k Int)
(declare-const s String)
(assert (= (str.len s) (+ 1 (* 2 k))))
(assert (= (str.len (str.replace_all s "a" "")) (str.len (str.replace_all s "b" ""))))
(assert (str.in_re s (re.* (re.range "a" "b"))))
(check-sat)
