; A numeral that ends in an even digit has an even value, however long it is.
(set-logic QF_SLIA)
(set-info :status unsat)
(declare-const numeral String)

(define-fun even-digit () RegLan
  (re.union (str.to_re "0") (str.to_re "2") (str.to_re "4") (str.to_re "6") (str.to_re "8")))

(assert (str.in_re numeral (re.++ (re.* (re.range "0" "9")) even-digit)))
(assert (= (mod (str.to_int numeral) 2) 1))
(check-sat)
