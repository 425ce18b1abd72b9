; Escaping & and unescaping it is the identity.
(set-info :status unsat)
(declare-const s String)
(assert (distinct (str.replace_all (str.replace_all s "&" "&amp;") "&amp;" "&") s))
(check-sat)
