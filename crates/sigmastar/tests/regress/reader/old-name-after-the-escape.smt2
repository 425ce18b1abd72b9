; The old name comes after the literal whose escapes it decides.
(set-info :status sat)
(declare-const x String)
(assert (= x "\x41\n\101\\"))
(assert (str.in.re x (re.++ (str.to.re "A\u{a}") (re.loop re.allchar 2 2))))
(check-sat)
