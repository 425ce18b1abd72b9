; Any non-empty x tells the two apart.
(set-info :status sat)
(declare-const x String)
(assert (distinct (str.replace_re_all x re.all "a") (str.replace_re_all x re.all "")))
(check-sat)
