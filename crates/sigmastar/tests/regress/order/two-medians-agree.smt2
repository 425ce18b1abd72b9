; Two formulas for the median agree.
(set-info :status unsat)
(declare-const a String)
(declare-const b String)
(declare-const c String)
(define-fun mn ((a String) (b String)) String (ite (str.< a b) a b))
(define-fun mx ((a String) (b String)) String (ite (str.< a b) b a))
(assert (distinct (mx (mn a b) (mn (mx a b) c)) (mn (mx a b) (mn (mx b c) (mx a c)))))
(check-sat)
