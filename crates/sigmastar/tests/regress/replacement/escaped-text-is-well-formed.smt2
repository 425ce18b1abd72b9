; After four passes, & starts only entities.
(set-info :status unsat)
(declare-const s String)
(assert (not (str.in_re (str.replace_all (str.replace_all (str.replace_all (str.replace_all s "&" "&amp;") "<" "&lt;") ">" "&gt;") """" "&quot;") (re.* (re.union (re.diff re.allchar (re.union (str.to_re "&") (str.to_re "<") (str.to_re ">"))) (str.to_re "&amp;") (str.to_re "&lt;") (str.to_re "&gt;") (str.to_re "&quot;"))))))
(check-sat)
