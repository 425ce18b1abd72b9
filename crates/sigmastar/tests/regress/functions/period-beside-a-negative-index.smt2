; x = "", y = "a", i = -1 is a model: the period of x says nothing of a window that lies outside it.
(set-info :status sat)
(declare-const x String)
(declare-const y String)
(declare-const i Int)
(assert (= (str.++ x y) (str.++ "a" x)))
(assert (or (= (str.at x i) "b") (< i 0)))
(check-sat)
