; The last separator fixes the last length.
(set-info :status unsat)
(declare-const a String)
(declare-const b String)
(declare-const c String)
(declare-const d String)
(assert (= (str.++ a "#" (str.from_int (str.len a)) b "#" (str.from_int (str.len b))) (str.++ c "#" (str.from_int (str.len c)) d "#" (str.from_int (str.len d)))))
(assert (distinct b d))
(check-sat)
