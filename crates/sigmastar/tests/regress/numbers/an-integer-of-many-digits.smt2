; The model has to hold j, which has over 100,000 digits.
(set-logic ALL)
(set-info :status sat)
(declare-const j Int)
(declare-const x String)
(assert (= (str.len x) 100000))
(assert (< (str.len x) (str.len (str.from_int j))))
(check-sat)
