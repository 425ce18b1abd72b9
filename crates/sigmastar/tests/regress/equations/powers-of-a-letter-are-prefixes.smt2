; Of two runs of one letter, one starts the other.
(set-info :status unsat)
(declare-const s String)
(declare-const t String)
(assert (str.in_re s (re.+ (str.to_re "a"))))
(assert (str.in_re t (re.+ (str.to_re "a"))))
(assert (not (str.prefixof s t)))
(assert (not (str.prefixof t s)))
(check-sat)
