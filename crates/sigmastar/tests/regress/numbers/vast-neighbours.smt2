; Two numerals of 10^15 digits that differ by 1.
(set-info :status sat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.+ (str.to_re "9"))))
(assert (str.in_re y (re.++ (str.to_re "1") (re.* (str.to_re "0")))))
(assert (>= (str.len x) 1000000000000000))
(assert (= (str.to_int y) (+ (str.to_int x) 1)))
(check-sat)
