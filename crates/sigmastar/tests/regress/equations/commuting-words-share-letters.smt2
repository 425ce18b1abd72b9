; Words that commute are powers of one word.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (= (str.++ x y) (str.++ y x)))
(assert (str.in_re x (re.++ re.all (str.to_re "a") re.all)))
(assert (str.in_re y (re.+ (str.to_re "b"))))
(check-sat)
