; A Pythagorean triple with a side over 20.
(set-info :status sat)
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(assert (< 20 a b c))
(assert (= (+ (* a a) (* b b)) (* c c)))
(check-sat)
