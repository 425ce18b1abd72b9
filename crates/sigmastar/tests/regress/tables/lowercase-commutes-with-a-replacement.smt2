; The table leaves spaces and hyphens alone.
(set-info :status unsat)
(declare-const s String)
(define-fun l ((c String)) String (ite (= c "A") "a" (ite (= c "B") "b" (ite (= c "C") "c" (ite (= c "D") "d" (ite (= c "E") "e" (ite (= c "F") "f" (ite (= c "G") "g" (ite (= c "H") "h" (ite (= c "I") "i" (ite (= c "J") "j" (ite (= c "K") "k" (ite (= c "L") "l" (ite (= c "M") "m" (ite (= c "N") "n" (ite (= c "O") "o" (ite (= c "P") "p" (ite (= c "Q") "q" (ite (= c "R") "r" (ite (= c "S") "s" (ite (= c "T") "t" (ite (= c "U") "u" (ite (= c "V") "v" (ite (= c "W") "w" (ite (= c "X") "x" (ite (= c "Y") "y" (ite (= c "Z") "z" c)))))))))))))))))))))))))))
(define-fun lo ((s String)) String (str.++ (l (str.at s 0)) (l (str.at s 1)) (l (str.at s 2)) (l (str.at s 3)) (l (str.at s 4)) (l (str.at s 5)) (l (str.at s 6)) (l (str.at s 7))))
(assert (<= (str.len s) 8))
(assert (distinct (str.replace_all (lo s) " " "-") (lo (str.replace_all s " " "-"))))
(check-sat)
