; The longest word is the one model.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 0 10000000000000000000000000000000000000001) (str.to_re "a"))))
(assert (not (str.in_re x ((_ re.loop 0 10000000000000000000000000000000000000000) (str.to_re "a")))))
(check-sat)
