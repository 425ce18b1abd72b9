; Each count lies within the other pattern's.
(set-info :status unsat)
(declare-const s String)
(assert (str.in_re s ((_ re.loop 1 100) (re.++ ((_ re.loop 1 50) (re.range "a" "z")) (str.to_re ".")))))
(assert (not (str.in_re s ((_ re.loop 1 127) (re.++ ((_ re.loop 1 63) (re.range "a" "z")) (str.to_re "."))))))
(check-sat)
