; Each use of the definition needs a witness of its own.
(set-info :status sat)
(define-fun even ((n Int)) Bool (exists ((half Int)) (= n (* 2 half))))
(assert (and (even 4) (even 6)))
(check-sat)
(set-info :status unsat)
(assert (even 7))
(check-sat)
