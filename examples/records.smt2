; Records are 6 or 10 characters long. Which buffers can they fill exactly?
(set-logic QF_SLIA)
(declare-const buffer String)
(assert (! (str.in_re buffer (re.* (re.union ((_ re.^ 6) re.allchar) ((_ re.^ 10) re.allchar))))
           :named records))

(push 1)
(set-info :status sat)
(assert (= (str.len buffer) 1000000))
(check-sat)
(pop 1)

(set-info :status unsat)
(assert (! (= (str.len buffer) 14) :named fourteen))
(assert (! (str.prefixof "#" buffer) :named header))
(check-sat)
(get-unsat-core)
