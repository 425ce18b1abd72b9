; Four periods, each one short, and no letter twice in a row.
(set-info :status sat)
(declare-const s String)
(assert (str.in_re s (re.++ (re.* ((_ re.loop 31 31) (re.range "a" "z"))) ((_ re.loop 30 30) (re.range "a" "z")))))
(assert (str.in_re s (re.++ (re.* ((_ re.loop 37 37) (re.range "a" "z"))) ((_ re.loop 36 36) (re.range "a" "z")))))
(assert (str.in_re s (re.++ (re.* ((_ re.loop 41 41) (re.range "a" "z"))) ((_ re.loop 40 40) (re.range "a" "z")))))
(assert (str.in_re s (re.++ (re.* ((_ re.loop 43 43) (re.range "a" "z"))) ((_ re.loop 42 42) (re.range "a" "z")))))
(assert (not (str.contains s "aa")))
(check-sat)
