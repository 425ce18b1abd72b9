; The empty word is no model, and x = "a" is one.
(set-info :status sat)
(declare-const x String)
(assert (distinct x "11"))
(assert (distinct (str.++ x "0") (str.from_int (* 10 (str.len x)))))
(check-sat)
