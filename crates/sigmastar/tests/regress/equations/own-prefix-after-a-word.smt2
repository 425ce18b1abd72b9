; x starts ab·x exactly if it is a prefix of ababab...
(set-info :status unsat)
(declare-const x String)
(assert (xor (str.prefixof x (str.++ "ab" x)) (str.in_re x (re.++ (re.* (str.to_re "ab")) (re.opt (str.to_re "a"))))))
(check-sat)
