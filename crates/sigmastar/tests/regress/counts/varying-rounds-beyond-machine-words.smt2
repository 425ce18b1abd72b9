; Any round can take the extra characters.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re x ((_ re.loop 9223372036854775808 9223372036854775808) (re.++ (str.to_re "&") (re.+ re.allchar)))))
(assert (= (str.len x) 46116860184273879041))
(check-sat)
