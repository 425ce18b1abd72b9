; Uppercasing forgets an earlier lowercasing.
(set-info :status unsat)
(declare-const s String)
(define-fun l ((c String)) String (ite (and (<= 65 (str.to_code c)) (<= (str.to_code c) 90)) (str.from_code (+ (str.to_code c) 32)) c))
(define-fun u ((c String)) String (ite (str.in_re c (re.range "a" "z")) (str.from_code (- (str.to_code c) 32)) c))
(define-fun lo ((s String)) String (str.++ (l (str.at s 0)) (l (str.at s 1)) (l (str.at s 2)) (l (str.at s 3)) (l (str.at s 4)) (l (str.at s 5)) (l (str.at s 6)) (l (str.at s 7)) (l (str.at s 8)) (l (str.at s 9)) (l (str.at s 10)) (l (str.at s 11)) (l (str.at s 12)) (l (str.at s 13)) (l (str.at s 14)) (l (str.at s 15)) (l (str.at s 16)) (l (str.at s 17)) (l (str.at s 18)) (l (str.at s 19))))
(define-fun up ((s String)) String (str.++ (u (str.at s 0)) (u (str.at s 1)) (u (str.at s 2)) (u (str.at s 3)) (u (str.at s 4)) (u (str.at s 5)) (u (str.at s 6)) (u (str.at s 7)) (u (str.at s 8)) (u (str.at s 9)) (u (str.at s 10)) (u (str.at s 11)) (u (str.at s 12)) (u (str.at s 13)) (u (str.at s 14)) (u (str.at s 15)) (u (str.at s 16)) (u (str.at s 17)) (u (str.at s 18)) (u (str.at s 19))))
(assert (distinct (up (lo s)) (up s)))
(check-sat)
