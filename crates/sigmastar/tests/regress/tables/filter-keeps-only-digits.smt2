; A filter that drops all else leaves digits.
(set-info :status unsat)
(declare-const s String)
(define-fun d ((c String)) String (ite (and (str.<= "0" c) (str.<= c "9")) c ""))
(define-fun digits ((s String)) String (str.++ (d (str.at s 0)) (d (str.at s 1)) (d (str.at s 2)) (d (str.at s 3)) (d (str.at s 4)) (d (str.at s 5)) (d (str.at s 6)) (d (str.at s 7)) (d (str.at s 8)) (d (str.at s 9)) (d (str.at s 10)) (d (str.at s 11))))
(assert (< (str.len s) 13))
(assert (not (str.in_re (digits s) (re.* (re.range "0" "9")))))
(check-sat)
