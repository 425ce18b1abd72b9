; The two lengths are the factors of 391, which only instances of the product can find.
(set-info :status sat)
(declare-const x String)
(declare-const y String)
(assert (= (* (str.len x) (str.len y)) 391))
(assert (> (str.len x) 1))
(assert (> (str.len y) 1))
(check-sat)
