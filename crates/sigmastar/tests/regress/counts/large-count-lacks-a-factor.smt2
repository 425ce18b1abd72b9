; No count of rounds puts two a's side by side.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s ((_ re.loop 1000000 1000000) (re.union (str.to_re "ab") (str.to_re "c")))))
(assert (str.contains s "aa"))
(check-sat)
