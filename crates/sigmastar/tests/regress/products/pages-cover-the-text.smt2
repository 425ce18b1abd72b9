; Rounding up gives enough pages.
(set-info :status unsat)
(declare-const n Int)
(declare-const s String)
(assert (> n 0))
(assert (< (* n (div (+ (str.len s) n (- 1)) n)) (str.len s)))
(check-sat)
