; The length of a word that is no numeral has its residues too.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (str.in_re x (re.++ (re.* (re.range "0" "9")) (str.to_re "7"))))
(assert (str.in_re y (re.* (str.to_re "ab"))))
(assert (= (str.to_int x) (str.len y)))
(check-sat)
