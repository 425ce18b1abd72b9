; Each pair of equal digits is a multiple of 11.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s (re.+ (re.union (str.to_re "00") (str.to_re "11") (str.to_re "22") (str.to_re "33") (str.to_re "44") (str.to_re "55") (str.to_re "66") (str.to_re "77") (str.to_re "88") (str.to_re "99")))))
(assert (> (mod (str.to_int s) 11) 0))
(check-sat)
