; The mirror image: x = "", y = "a", i = 0 is a model.
(set-info :status sat)
(declare-const x String)
(declare-const y String)
(declare-const i Int)
(assert (= (str.++ y x) (str.++ x "a")))
(assert (or (= (str.at x i) "b") (>= i (str.len x))))
(assert (or (= (str.at x (+ i 1)) "b") (>= i (str.len x))))
(check-sat)
