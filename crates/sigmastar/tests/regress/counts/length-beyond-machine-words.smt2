; The model has more than 10^20 characters, and is never written out.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x (re.* (str.to_re "abc"))))
(assert (str.in_re x (re.* ((_ re.loop 7 7) (re.range "a" "c")))))
(assert (> (str.len x) 100000000000000000000))
(check-sat)
