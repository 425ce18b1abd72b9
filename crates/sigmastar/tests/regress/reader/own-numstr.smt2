; A script's own numstr hides the built-in one, by which "abc" has no value.
(set-info :status sat)
(define-fun numstr ((n Int) (s String)) Bool (= n (str.len s)))
(assert (numstr 3 "abc"))
(check-sat)
